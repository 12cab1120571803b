"""Milestone years, stress scenarios, and a CO2 budget across both."""

import pytest

from gtep_cli import evaluate, solve, verify
from tests.model.worked import BACKUP, BOTH_METHODS, Case, near

# 2031 stands for 2030 to 2032, and 2034 for 2033 and 2034.
MILESTONES = "operated_years = [2031, 2034]\ndiscount_rate = 0.25\ndiscount_operation = true\n"
WEIGHTS = [1 + 0.8 + 0.8**2, 0.8**3 + 0.8**4]
YEARLY = Case(MILESTONES, years=5, methods=BOTH_METHODS)
MOVED = Case(MILESTONES + 'investment = "operated_years"\n', years=5, methods=BOTH_METHODS)
STRESSED = Case(scenarios={"cold": 0, "mild": 1}, methods=BOTH_METHODS, commitment="integer")
LOAD = {"demand_mw": 100}
COAL = {"units": 1, "min_units": 1, "max_mw": 200, "variable_cost": 20, "co2_t_per_mwh": 1}
SLOW_WIND = {
    "zone": LOAD | {"demand_scale": (9, 0.2, 9, 9, 1)},
    "area": {},
    "renewable": {"capacity_factor": 1, "capex_per_kw": 100},
    "limit": {"technologies": "Renewable", "max_build_mw": 40},
}


@YEARLY.part(zone=LOAD, area={"co2_budget_t": 340 * 8760}, thermal=[COAL, BACKUP])
def test_an_operated_year_counts_for_its_neighbours(part):
    assert part.year_weight == near([3, 2])
    # A tonne saves more in the earlier years, whose costs are discounted less.
    assert part.emissions == near([100 * 8760, 20 * 8760])
    assert part.cost("thermal") == near([WEIGHTS[0] * 8760 * 2000, WEIGHTS[1] * 8760 * (400 + 80 * 50)])


@YEARLY.part(**SLOW_WIND)
def test_investment_stays_yearly(part):
    assert part.horizon_renewable_mw == near([0, 20, 20, 60, 100])
    assert part.summary["investment_cost"] == near(1e5 * (20 * 0.8 + 40 * 0.8**3 + 40 * 0.8**4))


@MOVED.part(**SLOW_WIND)
def test_investment_may_move_to_the_operated_years(part):
    assert part.horizon_renewable_mw == near([0, 20, 20, 20, 100])


@STRESSED.part(
    zone=LOAD | {"demand_scale": {"cold": 3, "mild": 1}},
    area={"co2_budget_t": 100 * 8760, "reserve_margin": 0},
    thermal={"min_mw": 10, "max_mw": 60, "capex_per_kw": 100, "variable_cost": 10, "co2_t_per_mwh": 1},
)
def test_a_stress_scenario_is_operated_and_has_no_weight(part):
    assert part.thermal_units == 2
    assert part.unserved_power[:, 0] == near([300 - 120, 0])
    assert part.summary["total_cost"] == near(2 * 60_000 * 100 + 100 * 10 * 8760)


@pytest.mark.parametrize("case", [YEARLY, MOVED, STRESSED], ids=["yearly", "moved", "stressed"])
@pytest.mark.thorough
def test_every_way_agrees(case, tmp_path):
    case.check_every_way(tmp_path)


def test_each_scenario_shares_out_the_budget_in_its_own_way(tmp_path):
    case = Case(years=2, scenarios={"early": 0.5, "late": 0.5})
    dear = {"variable_cost": {"early": (80, 50), "late": (50, 80)}}
    case.add(zone=LOAD, area={"co2_budget_t": 100 * 8760}, thermal=[COAL, BACKUP | dear])
    root = case.write(tmp_path)
    planned = solve(root, gap=1e-7)
    for result in (planned, solve(root, gap=1e-7, mean_value=True), evaluate(root, planned, gap=1e-7)):
        assert result.dataset.emissions.values.ravel() / 8760 == near([100, 0, 0, 100])
        assert verify(result)["passed"]
