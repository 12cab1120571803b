"""Stores of any length, and the reserve that stores and hydro hold."""

import numpy as np
import pytest

from tests.model.worked import BACKUP, BOTH_METHODS, TWO_DAYS, Case, at, guards, near

CASE = Case(days=TWO_DAYS, methods=BOTH_METHODS)
# 53 MW for 100 days make 20 MW for the other 265.
WINDY = {"existing_mw": 53, "capacity_factor": {"a": 1, "b": 0}}
SEASONS = {"zone": {"demand_mw": {"a": 0, "b": 20}}, "renewable": WINDY}
PRICED = {"capex_per_kwh": 0.01, "charge_capex_per_kw": 2, "discharge_capex_per_kw": 3}
PEAK = {
    "zone": {"demand_mw": at(10, 2)},
    "renewable": {"existing_mw": 100, "capacity_factor": at(1, 1), "curtailable": True},
}


@guards("dated_calendar")
@CASE.part(**SEASONS, store=PRICED)
def test_energy_charging_and_discharging_are_sized_apart(part):
    assert (part.store_mwh, part.store_charge_mw, part.store_discharge_mw) == (
        near(53 * 2400),
        near(53),
        near(20),
    )
    assert (part.store_opening_level, part.store_level[99]) == (near(0), near(53 * 2400))
    assert part.store_build_cost == near(53 * 2400 * 10)


@CASE.part(**SEASONS, store=PRICED | {"initial_level": 0.75})
def test_a_set_level_leaves_less_room(part):
    assert part.store_mwh == near(53 * 2400 / 0.25)
    assert part.store_level[-1] == near(0.75 * part.store_mwh)


@CASE.part(
    zone={"demand_mw": {"a": 53, "b": 0}},
    renewable={"existing_mw": 20, "capacity_factor": {"a": 0, "b": 1}},
    store=PRICED,
)
def test_a_free_level_opens_the_year_full_if_that_pays(part):
    assert part.store_opening_level == near(53 * 2400)


@CASE.part(**PEAK, store=PRICED | {"self_discharge": 0.2, "discharge_efficiency": 0.5})
def test_a_standing_loss_counts_by_the_hour(part):
    assert part.store_mwh == near(10 / 0.5 / 0.8)


@CASE.part(thermal=BACKUP, store={"existing_mwh": 1000, "initial_level": 1, "self_discharge": 1e-4})
def test_a_standing_loss_runs_on_through_the_calendar(part):
    # It is full when the year ends, and so again after each of the 265 like days that lead up to that.
    assert part.store_level[-1] == near(1000)
    gained = part.store_charge @ 0.9999 ** np.arange(23, -1, -1)
    assert part.store_level[0] == near(1000 * 0.9999**24 + gained[0])
    assert 0 < part.annual("thermal_output") < 1000 * 1e-4 * 8760


@CASE.part(**PEAK, store={"discharge_capex_per_kw": 1, "storage_hours": 0.5, "charge_ratio": 0.25})
def test_energy_and_charging_may_come_with_discharging(part):
    assert part.store_discharge_mw == near(10 / 0.25)


@CASE.part(
    zone={"demand_mw": {"a": 0, "b": 50}},
    thermal=BACKUP,
    store={"existing_mwh": 6360, "charge_max_mw": 0, "inflow_mw": {"a": 10, "b": 0}},
)
def test_inflow_that_finds_no_room_is_spilt_or_passed(part):
    assert part.annual("store_spill") == near(24_000 - 6360)
    assert part.annual("thermal_output") == near(6360 * 49)


@CASE.part(
    gas_zone={"demand_mw": {"a": 0, "b": 73}, "price": 10, "max_supply_mw": 53},
    store={"node": "gas_zone:0", "existing_mwh": 1000, "capex_per_kwh": 0.01},
)
def test_gas_storage_can_be_expanded(part):
    assert (part.store_mwh, part.unserved_gas) == (near(53 * 2400), near(0))


RESERVE = {"zone": {"reserve_mw": 50}, "renewable": {"existing_mw": 1, "capacity_factor": 0}}


@guards("store_reserve_backing")
@CASE.part(
    **RESERVE,
    battery={"existing_mw": 40, "storage_hours": 1, "reserve_hours": 2, "discharge_efficiency": 0.8},
)
def test_a_battery_holds_the_reserve_that_its_level_backs(part):
    assert part.battery_reserve == near(40 * 0.8 / 2)


@CASE.part(**RESERVE, store={"existing_mwh": 1000, "discharge_existing_mw": 30, "reserve_hours": 2})
def test_a_store_holds_no_more_reserve_than_it_can_discharge(part):
    assert part.unserved_reserve == near(50 - 30)


@CASE.part(**RESERVE, hydro={"kind": "reservoir", "turbine_mw": 40, "storage_hours": 2, "reserve_hours": 4})
def test_a_reservoir_holds_the_reserve_that_its_level_backs(part):
    assert part.hydro_reserve == near(40 * 2 * 0.5 / 4)


@CASE.part(
    zone={"demand_mw": 10, "reserve_mw": 50},
    hydro={"kind": "run_of_river", "turbine_mw": 40, "inflow_mw": 25, "reserve_hours": 1},
)
def test_a_river_holds_what_its_inflow_leaves(part):
    assert (part.hydro_output, part.hydro_reserve) == (near(10), near(15))


@guards("dated_max_spill")
@CASE.part(
    hydro={
        "kind": "reservoir",
        "turbine_mw": 40,
        "storage_hours": 1,
        "inflow_mw": 30,
        "max_spill_mw": 20,
        "reserve_hours": 1,
    }
)
def test_a_reservoir_that_is_followed_by_the_hour_keeps_its_spill_limit(part):
    assert part.annual("overgeneration") == near(10 * 8760)


@pytest.mark.thorough
def test_every_way_agrees(tmp_path):
    CASE.check_every_way(tmp_path)
