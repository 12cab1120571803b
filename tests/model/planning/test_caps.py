"""CO2 caps that some plans, or all, cannot keep."""

import pytest

from gtep_cli import InfeasibleError, evaluate, solve
from tests.model.worked import BOTH_METHODS, near

PLANTS = "name,zone,units,max_mw,variable_cost,co2_t_per_mwh,capex_per_kw\nt,A,1,200,10,0.4,\n"
NEGATIVE = {"zones": "zone,demand_mw\nA,100", "areas": "area,zones,max_co2_t\nx,A,-500000"}
MISSED = "year 2030, scenario base: area x cannot keep to its max_co2_t of -500,000 t: the least possible is "
# A limit on rounds makes even a small case go through them.
each_method = pytest.mark.parametrize(
    "how", [{"max_iterations": 100}, {"method": "extensive"}], ids=BOTH_METHODS
)


@each_method
def test_a_negative_cap_is_met_by_building(make_case, how):
    result = solve(make_case(**NEGATIVE, thermal=PLANTS + "beccs,A,0,50,90,-1,100"), **how)
    capturing = (40 + 500_000 / 8760) / 1.4
    assert result.summary["total_cost"] == near(2 * 50 * 100_000 + 8760 * (100 * 10 + capturing * 80))


@each_method
def test_a_cap_out_of_reach_is_named_with_the_least_possible(make_case, how):
    with pytest.raises(InfeasibleError, match=MISSED + "-438,000 t"):
        solve(make_case(**NEGATIVE, thermal=PLANTS + "beccs,A,1,50,90,-1,"), **how)


def test_a_given_plan_is_told_the_cap_that_it_misses(make_case, tmp_path):
    (tmp_path / "plan.csv").write_text("year,kind,name,units\n2030,thermal,beccs,1\n")
    with pytest.raises(InfeasibleError, match=MISSED + "-438,000 t"):
        evaluate(make_case(**NEGATIVE, thermal=PLANTS + "beccs,A,0,50,90,-1,100"), tmp_path / "plan.csv")


def test_a_negative_cap_holds_where_there_are_no_plants(make_case):
    with pytest.raises(InfeasibleError, match=MISSED + "0 t"):
        solve(make_case(**NEGATIVE))


@each_method
def test_a_cap_that_stops_gas_from_being_burnt_is_named_with_the_gas(make_case, how):
    case = make_case(
        zones="zone,gas_zone,demand_mw\nA,G,100",
        gas_zones="gas_zone,price,min_supply_mw,max_supply_mw\nG,10,200,200",
        areas="area,zones,max_co2_t\nx,A,1000",
        thermal="name,zone,fuel,heat_rate,units,max_mw,co2_t_per_mwh\nt,A,gas,2,1,200,0.4",
    )
    with pytest.raises(InfeasibleError, match=r"of 1,000 t: the least possible is 350,400 t\n.*gas zone G"):
        solve(case, **how)
