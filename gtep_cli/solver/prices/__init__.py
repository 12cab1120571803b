"""Long-run prices: the duals of the whole problem, investment included, with whole projects fixed."""

from gtep_cli.solver.planning import Found
from gtep_cli.solver.prices.from_cuts import from_blocks
from gtep_cli.solver.prices.from_outlines import from_periods
from gtep_cli.solver.prices.in_one_piece import in_one_piece
from gtep_cli.solver.prices.multipliers import Multipliers
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.events import Stage
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.planning import FoundInOrder


def long_run(first: FirstStage, found: Found | FoundInOrder, run: Run) -> Multipliers | None:
    """None if the cuts do not yet bound the cost."""
    run.tell(Stage("Finding the prices"))
    best = found.search.best
    assert best is not None
    if isinstance(found, FoundInOrder):
        return from_periods(found.rounds, best.point, run)
    if found.rounds is None:
        return in_one_piece(first, found.operations, best.point, found.outcome, run)
    return from_blocks(found.rounds, best.point, run)
