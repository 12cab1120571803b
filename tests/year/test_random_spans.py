"""Periods and one piece agree on short random spans in order. GTEP_SEEDS=100:140 tries others."""

import os

import numpy as np
import pytest

from gtep_cli import InfeasibleError, evaluate, solve, verify
from gtep_cli.solver.year.periods import coarse_steps
from tests.solver.random_cases import RandomCase

GAP = 1e-3
CHOSEN = os.environ.get("GTEP_SEEDS")
SEEDS = range(*map(int, CHOSEN.split(":"))) if CHOSEN else (pytest.param(0, marks=pytest.mark.thorough), 2, 8)
DAYS = 4


def random_span(seed, root):
    """Four days of steps, which are hours or of uneven lengths."""
    draws = RandomCase(seed)
    draws.days = dict.fromkeys(range(DAYS), 1)
    case = draws.case()
    lengths = [draws.pick(*choices) for choices in [draws.pick([1], [1], [0.5, 1, 2])] * 24 * DAYS]
    for stem, rows in case.files.items():
        for row in rows if stem.startswith("profiles") else ():
            row["step"] = 24 * row.pop("day") + row.pop("hour")
    weight = 8760 / sum(lengths)
    case.files["steps"] = [{"step": n, "hours": h, "weight": h * weight} for n, h in enumerate(lengths, 1)]
    case.days = {"day": 365}
    return case.write(root)


def drawn_links(first, year, random):
    """A plan, followed by links for the year's second period."""
    low, high = (end[year.year] for end in first.reach)
    plan = random.uniform(low, np.minimum(high, low + 50))
    lower, upper = year.rules.bounds(plan)
    lower, upper = np.maximum(lower, -1e4), np.minimum(upper, 1e4)
    return np.append(plan, random.uniform(lower, np.maximum(lower, upper))[year.links_of[1]])


def minimised(summary):
    return summary["risk"]["relaxed_objective"] if summary["risk"] else summary["relaxed_cost"]


def failures(result):
    return [family for family in verify(result)["families"] if not family["passed"]]


def assert_periods_agree(case, replay):
    """Gives the optimum, which is infinite if there is no plan."""
    options = {"commitment": "relaxed", "workers": 1}
    try:
        whole = solve(case, method="extensive", gap=1e-6, **options)
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            solve(case, gap=GAP, **options)
        return float("inf")
    optimum, size = minimised(whole.summary), max(abs(minimised(whole.summary)), 1)
    cut = solve(case, gap=GAP, **options)
    assert failures(cut) == []
    assert cut.summary["lower_bound"] <= optimum + 1e-7 * size
    assert whole.summary["lower_bound"] <= minimised(cut.summary) + 1e-7 * size
    assert (cut.summary["status"], cut.summary["gap"]) == ("optimal", pytest.approx(0, abs=GAP))
    if replay:
        again = evaluate(case, whole, gap=GAP, **options)
        assert failures(again) == []
        assert again.summary["lower_bound"] <= optimum + 1e-7 * size
        assert minimised(again.summary) == pytest.approx(optimum, abs=1.01 * GAP * size)
    return optimum


@pytest.mark.parametrize("seed", SEEDS)
def test_periods_and_one_piece_agree(tmp_path, daily_periods, monkeypatch, seed):
    monkeypatch.setattr(coarse_steps, "RESOLUTIONS", [coarse_steps.Resolution(4, 0.005, 0, correct=False)])
    assert_periods_agree(random_span(seed, tmp_path), replay=True)
