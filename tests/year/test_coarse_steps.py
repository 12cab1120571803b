"""The search on coarse steps only relaxes the real ones, and keeps what starts cost."""

import numpy as np
import pytest

from gtep_cli import load_case, solve
from gtep_cli.cli.progress import listener
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year import coarse_steps
from gtep_cli.solver.year.build import build_years
from gtep_cli.solver.year.coarse_steps import Resolution
from gtep_cli.solver.year.loop import YearBenders
from tests.year.made_up import CLOSE, assert_proven
from tests.year.test_random_spans import SEEDS, assert_periods_agree, random_span


@pytest.fixture
def coarse_bounds(monkeypatch):
    """Called with the hours of the coarse steps, it gives the list of the bounds found on them."""
    bounds, relax = [], YearBenders._relax

    def recorded(self, target):
        relax(self, target)
        bounds.append(self.search.lower)

    def on(*hours):
        monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [Resolution(each, 1e-4, 0) for each in hours])
        return bounds

    monkeypatch.setattr(YearBenders, "_relax", recorded)
    return on


# A start in the middle of a coarse step raises the mean by half in that step, and by half in the next.
@pytest.mark.parametrize(("day", "starts_seen"), [([0, 0, 10, 10], 1), ([0, 0, 0, 10], 0.5)])
def test_coarse_steps_pay_for_the_starts_that_their_means_show(
    span_case, periods_only, coarse_bounds, day, starts_seen
):
    bounds = coarse_bounds(12)
    case = span_case(
        steps={"load": day * 4},
        overgeneration=1000,
        zones="zone,demand_mw\nA,load",
        thermal="name,zone,units,min_mw,max_mw,variable_cost,startup_cost,initial_online\nplant,A,1,10,10,1,500,0",
    )
    fuel, starts = 8760 * sum(day) / 4, 365 * 500
    assert_proven(solve(case, commitment="relaxed", **CLOSE), fuel + starts)
    assert bounds == [pytest.approx(fuel + starts_seen * starts, rel=2e-4)]


def test_a_log_shows_the_gap_on_coarse_steps_apart_from_the_rounds(
    span_case, periods_only, coarse_bounds, capsys
):
    coarse_bounds(12)
    case = span_case(
        steps={"load": [0, 0, 0, 10] * 4},
        zones="zone,demand_mw\nA,load",
        thermal="name,zone,units,min_mw,max_mw,variable_cost\nplant,A,1,0,10,1",
    )
    with listener(quiet=False) as tell:
        solve(case, commitment="relaxed", progress=tell, **CLOSE)
    log = capsys.readouterr().err
    assert log.rindex("Starting on coarse steps of 12 h: gap ") < log.index("round   1 ")


def test_a_coarse_period_finds_its_links_where_the_real_one_has_them(tmp_path, daily_periods):
    case = load_case(random_span(8, tmp_path))
    years = build_years(case, build_first_stage(case).reach, Clock())
    for real, coarse in zip(
        years.blocks[0].periods, coarse_steps.coarse_years(years, 4)[0].periods, strict=True
    ):
        assert len(coarse.block.columns) < len(real.block.columns)
        assert (coarse.block.columns[coarse.levels[1]] == real.block.columns[real.levels[1]]).all()
        assert not (
            coarse.block.plan_rows[-real.links :] - real.block.plan_rows[-real.links :]
        ).count_nonzero()


@pytest.mark.thorough
@pytest.mark.parametrize("seed", SEEDS)
def test_each_level_bounds_the_one_piece_optimum(tmp_path, daily_periods, coarse_bounds, seed):
    bounds = coarse_bounds(8, 4, 2)
    optimum = assert_periods_agree(random_span(seed, tmp_path), replay=False)
    # Any further searches are for scenarios that have no weight in the plan.
    assert max(bounds[:3], default=-np.inf) <= optimum + 1e-7 * max(abs(optimum), 1)
