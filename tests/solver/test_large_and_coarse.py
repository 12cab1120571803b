"""Shortcuts that must be left out, or taken, on cases of a certain shape."""

import pytest

from gtep_cli import solve
from gtep_cli.solver.operate import plain
from gtep_cli.solver.year.periods import coarse_steps
from tests.year.conftest import daily_periods, periods_only, span_case  # noqa: F401


def test_a_store_with_no_power_limit_may_earn_by_charging(span_case, periods_only, monkeypatch):  # noqa: F811
    # On coarse steps it could trade without end between the two halves of a step.
    monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [coarse_steps.Resolution(12, 0.005, 0, correct=True)])
    case = span_case(
        steps={"price": [10, 30] * 8, "rebate": [-10, -30] * 8},
        zones="zone,demand_mw\nA,2",
        thermal="name,zone,max_mw,units,variable_cost\nplant,A,5,1,50",
        stores="name,node,existing_mwh,variable_cost,charge_cost\ntank,A,6,price,rebate",
    )
    # It moves 1 MW in every step, and gains 20 for each MWh that it charges in half of them.
    assert solve(case).summary["total_cost"] == pytest.approx(8760 * (2 * 50 - 20 / 2), rel=1e-3)


def test_the_flows_of_a_large_meshed_grid_are_not_moved_to_remove_loops(make_case, monkeypatch):
    sizes, optimum = [], plain._optimum
    monkeypatch.setattr(plain, "_optimum", lambda p, *rest: sizes.append(len(p.cost)) or optimum(p, *rest))
    case = make_case(
        zones="zone,demand_mw\nA,0\nB,0\nC,9\nD,1",
        thermal="name,zone,max_mw,units,variable_cost\nplant,A,20,1,10",
        lines="name,from,to,forward_mw,reactance\nab,A,B,20,1\nbc,B,C,20,1\nac,A,C,20,1\nad,A,D,20,1",
    )
    for most in (3 * 24, 3 * 24 - 1):
        monkeypatch.setattr(plain, "_MOST_BOUND_FLOWS", most)
        result = solve(case, workers=1)
        assert result.dataset.line_flow.values.reshape(-1, 4)[0] == pytest.approx([3, 3, 6, 1])
    # Each of the cycle's three flows takes two columns in each hour.
    assert sizes[0] - sizes[1] == 3 * 2 * 24
