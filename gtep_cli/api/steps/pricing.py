"""Give a result its long-run prices, and say how near they are to the true ones."""

from contextlib import suppress

import numpy as np

from gtep_cli.results.prices import with_long_run
from gtep_cli.results.result import Result
from gtep_cli.solver.planning import Found
from gtep_cli.solver.prices import long_run
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.planning import FoundInOrder

# A search that stopped further than this from its bound, and from its target, has no prices worth the name.
_WIDEST_GAP = 0.01


def add_long_run_prices(result: Result, first: FirstStage, found: Found | FoundInOrder, run: Run) -> None:
    summary, best = result.summary, found.search.best
    assert best is not None
    with suppress(OutOfTimeError):
        if (multipliers := long_run(first, found, run)) is None:
            return
        cost = summary["risk"]["relaxed_objective"] if summary["risk"] else summary["relaxed_cost"]
        if (reached := max(gap(cost, multipliers.bound), 0.0)) > max(_WIDEST_GAP, run.settings.target_gap):
            return
        spent = _continuous_cost(first, best.point)
        result.dataset = with_long_run(result.dataset, first, multipliers)
        summary["prices"] = {
            "basis": "long_run",
            "gap": reached,
            "break_even_gap": multipliers.shortfall / spent if spent > 0 else None,
        }


def _continuous_cost(first: FirstStage, point: np.ndarray) -> float:
    """What the assets that come in any size cost. Every first-stage variable lies over (year, asset)."""
    if not (assets := first.assets.sizes["asset"]):
        return 0.0
    whole, cost = (part.reshape(-1, assets) for part in (first.program.whole, first.program.cost * point))
    return float(np.abs(cost[:, ~whole.any(axis=0)]).sum())
