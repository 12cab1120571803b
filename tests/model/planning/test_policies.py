"""Policies and investment options, over two years with no discounting."""

import pytest

from tests.model.worked import BACKUP, BOTH_METHODS, Case, guards, near

CASE = Case(years=2, methods=BOTH_METHODS)
LOAD = {"demand_mw": 100}
COAL = {"units": 1, "min_units": 1, "max_mw": 200, "variable_cost": 20, "co2_t_per_mwh": 1}
WIND = {"capacity_factor": 1, "capex_per_kw": (100, 90)}


@CASE.part(
    zone=LOAD,
    area={"max_co2_t": 50 * 8760},
    gas_zone={"demand_mw": 100, "price": 1, "max_supply_mw": 100, "co2_t_per_mwh": 0.2},
    thermal=[COAL, BACKUP],
)
def test_a_cap_counts_gas_burnt_outside_power_plants(part):
    assert part.annual("thermal_output")[0] == near((50 - 100 * 0.2) * 8760)
    assert (part.emissions, part.co2_shadow_price) == (near(50 * 8760), near(30))


@guards("co2_budget", "co2_allowance")
@CASE.part(zone=LOAD, area={"co2_budget_t": 130 * 8760}, thermal=[COAL, BACKUP | {"variable_cost": (50, 80)}])
def test_a_budget_goes_to_the_year_in_which_it_saves_most(part):
    assert part.emissions == near([30 * 8760, 100 * 8760])
    assert part.co2_shadow_price[0] == near(30)


@CASE.part(
    zone=LOAD,
    area={"co2_budget_t": 20 * 8760},
    thermal=[COAL, COAL | {"co2_t_per_mwh": -1, "variable_cost": (30, 200)}],
)
def test_a_removal_in_one_year_makes_room_in_another(part):
    assert part.emissions == near([-80 * 8760, 100 * 8760])


@guards("reserve_margin")
@CASE.part(
    zone={"demand_mw": [100] + [10] * 23, "demand_scale": (1, 2)},
    area={"reserve_margin": 0.15},
    thermal={"units": 1, "max_mw": 200, "capacity_credit": 0.5},
    renewable={"existing_mw": 50, "capacity_factor": 0, "capacity_credit": 0.1},
    battery={"storage_hours": 0, "capacity_credit": 0.5, "capex_per_kw": (100, 90)},
)
def test_credited_capacity_covers_the_peak_and_its_margin(part):
    assert part.battery_mw == near([(115 - 105) / 0.5, (230 - 105) / 0.5])


@guards("max_mw", "max_build_mw")
@CASE.part(
    zone=[LOAD, LOAD],
    area={},
    thermal=[BACKUP, BACKUP | {"zone": 1, "variable_cost": 60}],
    renewable=[WIND, WIND | {"zone": 1, "max_mw": 50}],
    limit={"technologies": "Renewable", "max_mw": 70, "max_build_mw": 40},
)
def test_a_technology_is_limited_in_all_and_in_each_year(part):
    assert part.renewable_mw == near([[0, 20], [40, 50]])


@guards("min_mw")
@CASE.part(
    area={},
    battery=[{"storage_hours": 1, "capex_per_kw": capex} for capex in ((100, 90), (100, 80))],
    limit={"technologies": "Battery", "min_mw": (0, 25)},
)
def test_a_least_capacity_is_met_by_the_cheapest_asset(part):
    assert part.battery_mw == near([[0, 0], [0, 25]])


@guards("net_share")
@CASE.part(
    zone=LOAD,
    area={"min_net_renewable_share": 0.7, "renewable_technologies": "Sun|Hydro"},
    thermal=BACKUP,
    hydro={"kind": "run_of_river", "turbine_mw": 10, "inflow_mw": 10},
    renewable={"technology": "Sun", "capacity_factor": [1] * 12 + [0.1] * 12, "capex_per_kw": 2000},
)
def test_the_net_share_counts_chosen_technologies_and_no_surplus(part):
    # Half the hours are all renewable, so the others must reach 40 MW, of which the river gives 10.
    assert part.renewable_mw == near(30 / 0.1)


@guards("order_years")
@CASE.part(
    zone=LOAD | {"demand_scale": (0, 1)}, renewable=WIND | {"last_order_year": 2030, "curtailable": True}
)
def test_nothing_is_ordered_after_the_last_year_for_orders(part):
    assert part.renewable_ordered == near([100, 0])


@CASE.part(
    zone=[{}, LOAD | {"demand_scale": (1, 0)}],
    renewable={
        "existing_mw": 100,
        "capacity_factor": 1,
        "curtailable": True,
        "fixed_cost_per_kw": 10,
        "retire_cost_per_kw": 4,
    },
    line={"forward_mw": 200, "fixed_cost_per_kw": 10, "retire_cost_per_kw": 1, "end_of_life_cost_per_kw": 2},
)
def test_any_asset_retires_early_to_save_its_fixed_cost(part):
    assert (part.renewable_mw, part.line_available) == (near([100, 0]), near([1, 0]))
    assert part.renewable_retirement_cost == near([0, 100_000 * 4])
    assert part.line_retirement_cost == near([0, 200_000 * (1 + 2)])


@CASE.part(
    zone=LOAD | {"demand_scale": (1, 0)}, renewable=WIND | {"lifetime_years": 1, "end_of_life_cost_per_kw": 7}
)
def test_an_asset_pays_as_its_life_ends(part):
    assert part.renewable_retirement_cost == near([0, 100_000 * 7])


@pytest.mark.thorough
def test_every_way_agrees(tmp_path):
    CASE.check_every_way(tmp_path)
