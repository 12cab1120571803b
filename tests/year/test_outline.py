"""An outline whose cuts set no lower limit chooses the links that can bring one."""

from dataclasses import replace

import numpy as np
import pytest

from gtep_cli import load_case
from gtep_cli.solver.benders.master_solver import NoBoundError
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.build import build_years
from gtep_cli.solver.year.periods.period_cut import PeriodAnswer, Tangent
from gtep_cli.solver.year.search.outline import Outline


def test_links_go_ever_further_where_the_cuts_promise_endless_gains(span_case, daily_periods):
    case = span_case(
        zones="zone,demand_mw\nA,100",
        areas="area,zones,max_co2_t\nAll,A,400",
        thermal="name,zone,units,max_mw,variable_cost,co2_t_per_mwh\ngas,A,1,200,50,1",
    )
    first, clock = build_first_stage(load_case(case)), Clock()
    year, plan = build_years(first.case, first.reach, clock).blocks[0], first.reach[0][0]
    # As where prices are negative, nothing but its cuts limits a period's share or its cost.
    year = replace(year, rules=replace(year.rules, lower=np.full(4, -np.inf)))
    vars(year)["floors"] = np.full(4, -np.inf)
    outline = Outline(year, np.ones(len(plan)))
    tangents = [Tangent(0, np.append(0 * plan, slope), b"") for slope in (0, -1, -9, -1)]
    outline.learn(
        [np.append(plan, 100)] * 4, [PeriodAnswer(each, None, *np.zeros((3, 0))) for each in tangents]
    )

    near, far = (outline.links(plan, np.inf, clock) for _ in range(2))
    assert far[0] < near[0] < 0 < near[2] < far[2]
    assert (near.sum(), far.sum()) == pytest.approx((400, 400))
    with pytest.raises(NoBoundError):
        for _ in range(30):
            outline.links(plan, np.inf, clock)
