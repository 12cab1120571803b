"""Rivers, reservoirs and pumps, over a day that stands for the whole year."""

from tests.model.worked import BACKUP, BOTH_METHODS, Case, at, guards, near

CASE = Case(methods=BOTH_METHODS)
RESERVOIR = {"kind": "reservoir", "turbine_mw": 50, "storage_hours": 100}


@guards("source_limit")
@CASE.part(
    zone={"demand_mw": 100},
    thermal=BACKUP,
    hydro={"kind": "run_of_river", "turbine_mw": 50, "inflow_mw": [10] * 12 + [40] * 12, "inflow_scale": 2},
)
def test_a_river_gives_the_smaller_of_inflow_and_turbine(part):
    assert part.hydro_output == near([2 * 10] * 12 + [50] * 12)


@guards("store_limit")
@CASE.part(zone={"demand_mw": at(100, 12)}, thermal=BACKUP, hydro=RESERVOIR | {"inflow_mw": 10})
def test_a_reservoir_spills_what_its_turbine_cannot_sell(part):
    assert part.hydro_output == near(at(50, 12))
    assert part.daily("hydro_spill") == near(24 * 10 - 50)


@guards("checked_max_spill")
@CASE.part(hydro=RESERVOIR | {"inflow_mw": 30, "max_spill_mw": 10})
def test_water_beyond_the_spill_limit_must_be_turbined(part):
    assert part.daily("overgeneration") == near(24 * (30 - 10))


@guards("store_charge_limit", "checked_balance")
@CASE.part(
    zone={"demand_mw": at(300, 24)},
    thermal=[{"units": 1, "max_mw": 100, "variable_cost": 10}, BACKUP],
    hydro=RESERVOIR | {"turbine_mw": 200, "pump_mw": 10, "pump_efficiency": 0.8, "turbine_efficiency": 0.5},
)
def test_pumping_is_limited_and_loses_energy_both_ways(part):
    # Pumped power costs 10 / (0.8 * 0.5) = 25, against the backup's 50.
    assert part.hydro_output == near(at(23 * 10 * 0.8 * 0.5, 24))


# 10 MW of inflow saves 10 * 50 * 8,760 = 4.38 M, which is 87.6 per kW of a 50 MW turbine.
@CASE.part(
    zone={"demand_mw": 100},
    thermal=BACKUP,
    hydro=[RESERVOIR | {"status": "candidate", "inflow_mw": 10, "capex_per_kw": capex} for capex in (87, 88)],
)
def test_a_candidate_reservoir_has_inflow_only_once_built(part):
    assert part.hydro_available == near([1, 0])
    assert part.daily("hydro_output") == near([24 * 10, 0])


@CASE.part(
    zone={"demand_mw": 100},
    thermal=BACKUP,
    hydro=RESERVOIR
    | {"status": "candidate", "initial_level": 1, "inflow_mw": 10, "max_spill_mw": 0, "capex_per_kw": 900},
    battery={"storage_hours": 4, "initial_level": 0.5, "self_discharge": 0.01, "capex_per_kw": 900},
)
def test_unbuilt_stores_with_an_initial_level_are_feasible_and_give_nothing(part):
    assert [part.hydro_available, part.battery_mw] == near([0, 0])
    assert part.thermal_output == near(100)
