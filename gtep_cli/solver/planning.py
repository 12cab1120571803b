"""Find the best plan for a set of scenarios, by whichever method the settings name."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gtep_cli.case import model_size
from gtep_cli.case.system import lower
from gtep_cli.errors import GtepError, InfeasibleError
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.benders.loop import Benders
from gtep_cli.solver.benders.master_solver import NoBoundError, NoPlanError
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.built import Built, build
from gtep_cli.solver.lp import Outcome
from gtep_cli.solver.one_piece import by_block, one_piece
from gtep_cli.solver.operate.final import dispatch
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.no_plan import why_no_plan
from gtep_cli.solver.problem.rounding import with_eased_limits
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import Notice, Stage
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.build import Years
from gtep_cli.solver.year.planning import FoundInOrder, find_in_order, in_periods

# With no more columns than this, one piece is quicker than any rounds.
SMALL_COLUMNS = 3000
# With no more variables than this, a year in order can be one subproblem if periods will not do.
UNCUT_VARIABLES = 250_000
_SEAMS = "ramp limits and minimum up and down times between periods"


@dataclass
class Found:
    """`relaxed_bound` differs from the search's bound only for `exact`, which also gives `dispatches`.

    A plan that was found in one piece has no `rounds`. If that was a linear program, it has its `outcome`.
    """

    search: Search
    operations: Operations
    plan: np.ndarray
    memories: list[Memory]
    relaxed_bound: float
    rounds: Benders | None
    dispatches: list[np.ndarray] | None
    outcome: Outcome | None

    @property
    def cost(self) -> float:
        return self.search.upper

    @property
    def stalled(self) -> bool:
        return self.rounds is not None and self.rounds.stalled


def find_plan(
    first: FirstStage, scenarios: xr.Dataset, run: Run, start: Tried | None = None, plain: bool = True
) -> Found | FoundInOrder:
    """The investment rules are always the real case's; `scenarios` may be its mean, or one of them.

    `start` is the best plan on other days, which is tried first. Unless `plain`, loop flows may remain.
    """
    return find_from(None, first, scenarios, run, start, plain)[0]


def find_from(
    learnt: Learnt | None,
    first: FirstStage,
    scenarios: xr.Dataset,
    run: Run,
    start: Tried | None = None,
    plain: bool = True,
) -> tuple[Found | FoundInOrder, Built]:
    """As `find_plan`, but from what an earlier search has `learnt`, if that holds here."""
    run.tell(Stage("Building the model"))
    learnt = learnt if run.settings.method == "benders" else None
    try:
        if in_periods(scenarios, run):
            return _cut(learnt, first, scenarios, run, start, plain)
        return _uncut(learnt, first, scenarios, run, start)
    except NoBoundError:
        count = scenarios.sizes["scenario"] * len(first.years)
        if count * model_size(scenarios).variables_per_operation > UNCUT_VARIABLES:
            raise
    run.tell(Notice("the rounds give no bound, so the case is now solved in one piece", warning=False))
    return _uncut(None, first, scenarios, run.part("one-piece", method="extensive"), None)


def _cut(
    learnt: Learnt | None,
    first: FirstStage,
    scenarios: xr.Dataset,
    run: Run,
    start: Tried | None,
    plain: bool,
) -> tuple[Found | FoundInOrder, Built]:
    built = build(first, scenarios, True, run, learnt)
    assert isinstance(built.horizon, Years)
    found = find_in_order(first, built.horizon, run, plain, built.learnt)
    if found.open and model_size(scenarios).variables_per_operation <= UNCUT_VARIABLES:
        run.tell(Notice(f"{_SEAMS} keep the gap open, so each year is now solved whole", warning=False))
        with suppress(OutOfTimeError):
            uncut, whole = _uncut(learnt, first, scenarios, run.part("uncut"), found.search.best)
            if uncut.cost <= found.cost or uncut.search.gap <= run.settings.target_gap:
                return uncut, whole
    remedy = "--method extensive solves the year in one piece"
    if stuck := found.passed.stuck:
        run.clock.check()
        raise GtepError(f"{_SEAMS} could not be kept in: {'; '.join(stuck)}; {remedy}")
    if found.open:
        run.tell(Notice(f"{_SEAMS} keep the gap open; {remedy}"))
    return found, built


def _uncut(
    learnt: Learnt | None, first: FirstStage, scenarios: xr.Dataset, run: Run, start: Tried | None
) -> tuple[Found, Built]:
    began = time.monotonic()
    built = build(first, scenarios, False, run, learnt)
    assert isinstance(built.horizon, Operations)
    finishing = _time_to_finish(first.case, scenarios, time.monotonic() - began)
    with suppress(NoPlanError):
        return search_uncut(first, built, run, start, finishing), built
    if first.is_given:
        eased = Built(with_eased_limits(built.horizon), built.reach)
        with suppress(NoPlanError):
            return search_uncut(first, eased, run.part("eased"), start, finishing), eased
    raise InfeasibleError(why_no_plan(first, built.horizon, run))


def search_uncut(
    first: FirstStage,
    built: Built,
    run: Run,
    start: Tried | None = None,
    finishing: Callable[[float], float] = float,
) -> Found:
    operations, benders, dispatches = built.horizon, None, None
    assert isinstance(operations, Operations)
    if _in_rounds(operations, run):
        benders = Benders(first, operations, run, finishing)
        benders.solve(start, built.learnt)
    search, outcome = (benders.search, None) if benders else _relaxed_in_one_piece(first, operations, run)
    relaxed_bound = search.proven
    if run.settings.method == "exact":
        search, dispatches = _exact(first, operations, search, run)
    if (best := search.best) is None:
        raise OutOfTimeError
    return Found(
        search, operations, first.plan(best.point), best.memories, relaxed_bound, benders, dispatches, outcome
    )


def _in_rounds(operations: Operations, run: Run) -> bool:
    """A small case is left whole, unless an option speaks of rounds or of their tasks."""
    settings, columns = run.settings, sum(len(b.scenarios) * len(b.columns) for b in operations.blocks)
    asked = settings.algorithm == "paper" or settings.max_iterations or settings.scheduler
    return settings.method == "benders" and bool(asked or columns > SMALL_COLUMNS)


def _time_to_finish(
    case: xr.Dataset, scenarios: xr.Dataset, build_seconds: float
) -> Callable[[float], float]:
    """A plan found for other scenarios than the case's still has to be built and operated in those."""
    if scenarios is case:
        return lambda round_seconds: round_seconds
    # A further sibling takes about a third as long as the first.
    groups = len(lower(case).sibling_groups())
    effort = groups + case.sizes["scenario"] / 3
    return lambda round_seconds: effort * round_seconds + groups * build_seconds


def _relaxed_in_one_piece(
    first: FirstStage, operations: Operations, run: Run
) -> tuple[Search, Outcome | None]:
    search, outcome = Search.load(run.checkpoint, "one-piece") or Search(), None
    if search.gap > run.settings.target_gap:
        # For `exact`, this is only the first of two solves.
        kept = run.clock.left() / 2 if run.settings.method == "exact" else 0
        outcome = one_piece(first, operations, search, replace(run, clock=run.clock.keeping(kept)))
        search.save(run.checkpoint, "one-piece")
    return search, outcome if outcome and outcome.duals is not None else None


def _exact(
    first: FirstStage, operations: Operations, relaxed: Search, run: Run
) -> tuple[Search, list[np.ndarray] | None]:
    """The relaxed bound holds here too. Its plan, with whole units, is the start and the fallback."""
    if relaxed.best is None:
        raise OutOfTimeError
    search = Search(lower=relaxed.lower, proven=relaxed.lower)
    whole = dispatch(operations, first.plan(relaxed.best.point), run).whole or []
    start = np.concatenate([relaxed.best.point, *(arrays["values"].ravel() for arrays in whole)])
    with suppress(OutOfTimeError, NoPlanError):
        if (outcome := one_piece(first, operations, search, run, start)) and outcome.values is not None:
            return search, by_block(operations.blocks, outcome.values[len(first.units) :])
    return relaxed, [arrays["values"] for arrays in whole] or None
