"""What is ordered, retired and in service, over three years with no discounting."""

import pytest

from gtep_cli import evaluate
from tests.model.worked import BACKUP, Case, guards, near

CASE = Case(years=3)
LOAD = {"demand_mw": 100}
# A falling capex puts every order off until it is needed.
WIND = {"capacity_factor": 1, "capex_per_kw": (100, 90, 80)}


@guards("stock")
@CASE.part(zone=LOAD | {"demand_scale": (1, 2.5, 2.5)}, renewable=WIND | {"existing_mw": 40})
def test_capacity_adds_up_from_year_to_year(part):
    assert part.renewable_mw == near([100, 250, 250])
    assert part.renewable_build_cost == near([60_000 * 100, 150_000 * 90, 0])


@CASE.part(zone={"demand_mw": 110}, thermal={"max_mw": 100, "capex_per_kw": 100})
def test_thermal_units_are_built_whole(part):
    assert part.thermal_units == near([2, 2, 2])
    assert part.thermal_build_cost == near([2 * 100_000 * 100, 0, 0])


@CASE.part(
    zone=LOAD, thermal={"units": 3, "max_mw": 100, "max_units": (3, 1, 1), "retire_cost_per_kw": (6, 5, 4)}
)
def test_a_forced_retirement_pays_the_cost_of_its_year(part):
    assert part.thermal_units == near([3, 1, 1])
    assert part.thermal_retirement_cost == near([0, 2 * 100_000 * 5, 0])


@CASE.part(battery={"storage_hours": 1, "min_mw": (0, 30, 30), "capex_per_kw": (100, 90, 80)})
def test_a_minimum_forces_a_useless_build(part):
    assert part.battery_mw == near([0, 30, 30])


@CASE.part(zone=LOAD, thermal=BACKUP, renewable=WIND | {"existing_mw": 10, "max_mw": (40, 40, 70)})
def test_a_maximum_bounds_the_total_in_service(part):
    assert part.renewable_mw == near([40, 40, 70])


@CASE.part(zone=LOAD, thermal=BACKUP, renewable=WIND | {"capex_per_kw": (None, 90, 80)})
def test_nothing_is_built_before_it_has_a_capex(part):
    assert part.renewable_mw == near([0, 100, 100])


@guards("no_retirement", "expired:upper")
@CASE.part(zone=LOAD | {"demand_scale": (1, 0, 0)}, renewable=WIND)
def test_wind_cannot_be_retired_to_avoid_its_surplus(part):
    # Two years of overgeneration at 100 cost less than one of unserved power at 3,000.
    assert part.renewable_mw == near([100, 100, 100])


@CASE.part(
    gas_zone={"demand_mw": 20},
    renewable={"existing_mw": 100, "capacity_factor": 1},
    ptg={"efficiency": 0.5, "capex_per_kw": 100},
)
def test_power_to_gas_is_priced_by_its_output(part):
    assert part.ptg_build_cost == near([20_000 * 100, 0, 0])


@guards("renewable_share")
@CASE.part(
    zone=[{"demand_mw": 60}, {"demand_mw": 40}],
    area={"min_renewable_share": (0, 0.1, 0.25)},
    thermal=BACKUP,
    hydro={"zone": 1, "kind": "run_of_river", "turbine_mw": 40, "inflow_mw": 40},
    renewable={"capacity_factor": 0.5, "capex_per_kw": (3000, 2500, 2000)},
)
def test_the_renewable_share_counts_wind_and_not_hydro(part):
    assert part.renewable_mw == near([0, 0.1 * 100 / 0.5, 0.25 * 100 / 0.5])


@guards("closed_early")
@pytest.mark.parametrize("life", ["", 20])
def test_what_is_closed_before_its_time_is_not_closed_again(make_case, tmp_path, life):
    case = make_case(
        "first_year = 2030\nlast_year = 2033\n",
        zones="zone,demand_mw\nA,100",
        thermal="name,zone,units,max_mw,variable_cost\nt,A,1,200,10",
        renewables="name,zone,capacity_factor,existing_mw,capex_per_kw,lifetime_years\n"
        f"w,A,0.5,old,1000,{life}",
        trajectories="trajectory,interpolation,2030,2032\nold,step,100,0",
    )
    (tmp_path / "plan.csv").write_text("year,kind,name,capacity_mw\n2031,renewable,w,0\n")
    result = evaluate(case, tmp_path / "plan.csv")
    assert result.summary["total_cost"] == near((50 + 3 * 100) * 8760 * 10)
    assert result.dataset.renewable_retired.values.ravel() == near([0, 100, 0, 0])
    assert len(result.summary["breaches"]) == 1
    assert result.table("plan")[["built_mw", "retired_mw"]].sum().tolist() == [0, 100]
