"""The search on coarse steps only relaxes the real ones, and learns from them what it misses."""

import numpy as np
import pytest

from gtep_cli import load_case, solve
from gtep_cli.cli.progress import listener
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.events import Stage
from gtep_cli.solver.year.periods import coarse_steps
from gtep_cli.solver.year.periods.build import build_years
from gtep_cli.solver.year.periods.coarse_steps import CoarseSteps, Resolution
from gtep_cli.solver.year.periods.period_cut import period_cut
from gtep_cli.solver.year.search import loop
from gtep_cli.solver.year.search.loop import YearBenders
from tests.year.made_up import CLOSE, assert_proven
from tests.year.test_random_spans import SEEDS, assert_periods_agree, drawn_links, random_span


@pytest.fixture
def coarse_bounds(monkeypatch):
    """Called with the hours of the coarse steps, it gives the list of the bounds found on them."""
    bounds, relax = [], YearBenders._relax

    def recorded(self, target):
        relax(self, target)
        bounds.append(self.search.lower)

    def on(hours):
        monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [Resolution(hours, 1e-4, 0, correct=False)])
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


@pytest.fixture
def looking_ahead(monkeypatch):
    """Every round but the first looks ahead, however small the case and its gap."""
    monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [Resolution(8, 0.02, 0, correct=True)])
    monkeypatch.setattr(loop, "_TOO_NEAR", 0)
    monkeypatch.setattr(loop, "_PAYING", np.inf)


@pytest.mark.parametrize("seed", [2, 8])
def test_corrected_steps_are_exact_at_their_reference_and_never_overstate(tmp_path, daily_periods, seed):
    case = load_case(random_span(seed, tmp_path))
    first, random = build_first_stage(case), np.random.default_rng(seed)
    years = build_years(case, first.reach, Clock())
    year, steps = years.blocks[0], CoarseSteps(years, Resolution(8, 0, 0, correct=True))

    def answer(given, coarse=None):
        basis = np.zeros(1, np.uint8)
        return period_cut(year.periods[1], given, year.sibling, year.penalties, basis, 0, coarse, Clock())

    drawn = [drawn_links(first, year, random) for _ in range(8)]
    points = [(given, found) for given in drawn if (found := answer(given)).cost]
    assert len(points) >= 3
    reference, real = points[0]
    plain, noise = steps.years(Clock())[0].coarse[1], 1e-7 * abs(real.cost.value)
    steps.note(0, [real.duals if number == 1 else None for number in range(len(year.periods))])
    corrected = steps.years(Clock())[0].coarse[1]
    assert plain.mean.shape[0] < corrected.mean.shape[0] < len(real.duals)
    assert answer(reference, plain).cost.value < real.cost.value - 100 * noise
    assert answer(reference, corrected).cost.value == pytest.approx(real.cost.value, abs=noise)
    for given, _ in points:
        cut = answer(given, corrected).cost
        for other, found in points:
            assert cut.value + cut.slopes @ (other - given) <= found.cost.value + noise


# Demand peaks in one step, which a mean over four hides.
PEAKY = {
    "steps": {"load": [4, 4, 4, 12, 4, 4, 5, 4, 3, 9, 4, 4, 4, 4, 4, 4]},
    "zones": "zone,demand_mw\nA,load",
    "thermal": "name,zone,units,max_mw,max_units,variable_cost,capex_per_kw\n"
    "base,A,0,1,20,10,300\npeaker,A,0,1,20,100,20",
}
# Four base units run all the time, but for one step; the peakers make 14 MW in all.
PEAKY_OPTIMUM = 4 * 300e3 + 8 * 20e3 + 8760 / 16 * (63 * 10 + 14 * 100)


def test_a_look_ahead_finds_the_peak_and_goes_on_the_same_after_a_stop(
    span_case, periods_only, looking_ahead, monkeypatch, tmp_path
):
    monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [Resolution(24, 0.02, 0, correct=True)])
    case, options = span_case(**PEAKY), CLOSE | {"commitment": "relaxed"}
    straight = solve(case, **options)
    assert_proven(straight, PEAKY_OPTIMUM)
    solve(case, tmp_path / "out", max_iterations=1, **options)
    events = []
    resumed = solve(case, tmp_path / "out", resume=True, progress=events.append, **options)
    stages = [event.name for event in events if isinstance(event, Stage)]
    assert stages.index("Looking ahead on coarse steps of 24 h") < stages.index("Subproblems")
    assert resumed.summary["iterations"] == straight.summary["iterations"]
    assert resumed.summary["total_cost"] == pytest.approx(straight.summary["total_cost"])


@pytest.mark.parametrize("stage", ["Starting", "Looking ahead"])
def test_a_stop_on_coarse_steps_loses_no_cut(
    span_case, periods_only, looking_ahead, monkeypatch, tmp_path, stage
):
    monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [Resolution(24, 0.02, 0, correct=True)])
    case, options = span_case(**PEAKY), CLOSE | {"commitment": "relaxed", "resume": True}
    stages, known, operate = [], [], YearBenders._operate

    def stopping(self, *arguments, **keywords):
        if stages[-1].startswith(stage):
            known.append(self.outlines.each[0].cuts.limit.tolist())
        operate(self, *arguments, **keywords)
        if len(known) == 1:
            known.append(self.outlines.each[0].cuts.limit.tolist())
            raise KeyboardInterrupt

    monkeypatch.setattr(YearBenders, "_operate", stopping)
    options["progress"] = lambda event: isinstance(event, Stage) and stages.append(event.name)
    with pytest.raises(KeyboardInterrupt):
        solve(case, tmp_path / "out", **options)
    assert_proven(solve(case, tmp_path / "out", **options), PEAKY_OPTIMUM)
    before, stopped, resumed = known[:3]
    assert before != stopped == resumed


@pytest.mark.parametrize(
    "seed", [pytest.param(8, marks=pytest.mark.thorough) if s == 8 else s for s in SEEDS]
)
def test_looking_ahead_and_one_piece_agree(tmp_path, daily_periods, looking_ahead, seed):
    assert_periods_agree(random_span(seed, tmp_path), replay=False)
