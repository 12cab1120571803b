"""Benders, the one-piece solve and `verify` agree on seeded random cases. GTEP_SEEDS=100:140 tries others."""

import os

import pytest

from gtep_cli import InfeasibleError, verify
from tests.solver.random_cases import RandomCase

GAP = 1e-4
SLOW = [pytest.param(seed, marks=pytest.mark.thorough) for seed in (0, 1)]
CHOSEN = os.environ.get("GTEP_SEEDS")
# On seed 2, HiGHS gives wrong duals. Only the last has cycles of lines with a reactance.
SEEDS = range(*map(int, CHOSEN.split(":"))) if CHOSEN else (*SLOW, 2, 3, 24)


def solved(case, root, method):
    """None if the case is infeasible."""
    try:
        return case.solve(root / method, method)
    except InfeasibleError:
        return None


def minimised(summary):
    return summary["risk"]["relaxed_objective"] if summary["risk"] else summary["relaxed_cost"]


@pytest.mark.parametrize("seed", SEEDS)
def test_benders_and_the_one_piece_solve_agree(tmp_path, seed):
    case = RandomCase(seed).case(gap=GAP)
    results = [solved(case, tmp_path, method) for method in ("benders", "extensive")]
    if None in results:
        assert results == [None, None]
        return
    benders, whole = (result.summary for result in results)
    size = max(abs(minimised(whole)), 1)
    assert (benders["status"], whole["status"]) == ("optimal", "optimal")
    assert benders["breaches"] == whole["breaches"] == []
    assert minimised(benders) == pytest.approx(minimised(whole), abs=1.01 * GAP * size)
    assert benders["lower_bound"] <= minimised(whole) + 1e-7 * size
    assert whole["lower_bound"] <= minimised(benders) + 1e-7 * size
    assert [family for family in verify(results[0])["families"] if not family["passed"]] == []
