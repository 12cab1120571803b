"""No trial pays more than its plan needs, on days or in periods."""

import numpy as np
import pytest

from gtep_cli import load_case, solve
from gtep_cli.solver.benders.search import Search
from gtep_cli.solver.problem.first_stage import build_first_stage

# A kW is cheaper in each later year, and only the last is operated.
YEARS = "first_year = 2030\nlast_year = 2033\noperated_years = [2033]\ndiscount_rate = 0"
TABLES = {
    "trajectories": "trajectory,scenario,2030,2033\ncapex,,400,100",
    "zones": "zone,demand_mw\nA,100",
    "renewables": "name,zone,capacity_factor,capex_per_kw\nfarm,A,wind,capex",
    "thermal": "name,zone,units,max_mw,variable_cost\nbackup,A,1,200,50",
}


@pytest.mark.parametrize("cut", [False, True], ids=["on days", "in periods"])
def test_every_trial_orders_in_the_cheapest_year(make_case, span_case, monkeypatch, request, cut):
    if cut:
        request.getfixturevalue("periods_only")
        case = span_case(YEARS, {"wind": np.linspace(0, 1, 16)}, **TABLES)
    else:
        case = make_case(
            f"{YEARS}\n[penalties]\novergeneration = 0", {"wind": np.linspace(0, 1, 24)}, **TABLES
        )
    trials, learn = [], Search.learn

    def recorded(search, tried, whole):
        trials.append(tried)
        learn(search, tried, whole)

    monkeypatch.setattr(Search, "learn", recorded)
    solve(case, gap=1e-4, commitment="relaxed", workers=1)
    first = build_first_stage(load_case(case))
    ordered = np.array([first.decisions(tried.point)["ordered"].sum(axis=1) for tried in trials])
    assert len(np.unique(ordered[:, -1])) > 3
    assert ordered[:, :-1].max() < 1e-6
