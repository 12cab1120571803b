"""Find the best plan for years in order."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gtep_cli.case import model_size
from gtep_cli.case.system import lower, operated
from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.errors import InfeasibleError
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.benders.master_solver import NoPlanError
from gtep_cli.solver.benders.search import Search
from gtep_cli.solver.problem.build import build_operations
from gtep_cli.solver.problem.explain import listed
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.no_plan import why_no_plan
from gtep_cli.solver.problem.rounding import ROUNDING
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.runtime.workers import release_memory
from gtep_cli.solver.year.operation import Passed
from gtep_cli.solver.year.periods.build import Years, boundaries
from gtep_cli.solver.year.search.loop import YearBenders
from gtep_cli.solver.year.search.outlines import Outlines

# Up to this many variables in a year, the cause of an infeasible one is looked for in one piece.
_EXPLAINED = 600_000
# The search goes on to make up for the seams if they leave it this share of the gap.
_LEAST_LEFT = 0.2


@dataclass(frozen=True)
class FoundInOrder:
    """`cost` is that of the plan as it `passed` through the years. The search's own leaves out the seams.

    Those keep the gap `open` if they cost more than the search could make up for.
    """

    search: Search
    plan: np.ndarray
    passed: Passed
    cost: float
    stalled: bool
    open: bool
    rounds: YearBenders


def in_periods(case: xr.Dataset, run: Run) -> bool:
    """Whether its steps are in order, and enough to be cut."""
    cutting = run.settings.cuts_years and case.attrs["in_order"]
    return bool(cutting and len(boundaries(lower(operated(case)))) > 2)


def find_in_order(
    first: FirstStage, years: Years, run: Run, plain: bool, learnt: Learnt | None, explained: bool = True
) -> FoundInOrder:
    """If there is no plan, that is `explained`, or else left as a NoPlanError."""
    searching = replace(run, clock=run.clock.keeping(_kept(first, years.case, run)))
    benders = YearBenders(first, years, searching)
    try:
        benders.solve(learnt=learnt)
    except NoPlanError:
        if not explained:
            raise
        if (again := _within_rounding(first, years, benders.outlines, searching)) is None:
            raise InfeasibleError(_why_no_plan(first, years, benders.outlines, run)) from None
        benders = again
    found, search = _passed(first, years, benders, run, plain), benders.search
    target = run.settings.target_gap
    with suppress(OutOfTimeError):
        while search.gap <= benders.goal and (reached := gap(found.cost, search.proven)) > target:
            if (left := target - (reached - search.gap)) < _LEAST_LEFT * target:
                return replace(found, stalled=True, open=True)
            benders.goal = 0.8 * left
            benders.improve()
            found = min(_passed(first, years, benders, run, plain), found, key=lambda each: each.cost)
    return replace(found, stalled=benders.stalled and gap(found.cost, search.proven) > target)


def _within_rounding(first: FirstStage, years: Years, known: Outlines, run: Run) -> YearBenders | None:
    """A given plan that just keeps a yearly limit may miss it by rounding, and so gets a second search."""
    if not (first.is_given and any(year.shares for year in years.blocks)):
        return None
    benders = YearBenders(first, _with_eased_limits(years), run.part("eased"))
    # The periods are the same, so their cuts soon rule out a plan that misses by more.
    for outline, earlier in zip(benders.outlines.each, known.each, strict=True):
        outline.start_from(earlier.cuts)
    try:
        benders.solve()
    except NoPlanError:
        return None
    return benders


def _with_eased_limits(years: Years) -> Years:
    blocks = []
    for year in years.blocks:
        rows = year.rules.rows
        room = np.append(np.zeros(len(rows.upper) - year.shares), np.full(year.shares, ROUNDING * YEAR_HOURS))
        rows = replace(rows, lower=rows.lower + room, upper=rows.upper + room)
        blocks.append(replace(year, rules=replace(year.rules, rows=rows)))
    return replace(years, blocks=blocks)


def _passed(first: FirstStage, years: Years, benders: YearBenders, run: Run, plain: bool) -> FoundInOrder:
    if (best := benders.search.best) is None:
        raise OutOfTimeError
    plan, outlines = first.plan(best.point), benders.outlines
    prices = outlines.prices(plan, run)
    for outline in outlines.each:
        outline.unload()
    release_memory()
    passed = Passed.of(years, plan, best, prices, run, plain)
    release_memory()
    cost = np.inf if passed.stuck else outlines.total(best.point, passed.costs[outlines.at])
    return FoundInOrder(benders.search, plan, passed, cost, False, bool(passed.stuck), benders)


def _kept(first: FirstStage, scenarios: xr.Dataset, run: Run) -> float:
    """The time for the scenarios that the plan must still be operated in, each of which takes a search."""
    others = len(set(first.case.scenario.values) - set(scenarios.scenario.values))
    if first.is_given or not others:
        return 0.0
    return run.clock.left() * others / (others + 2 * scenarios.sizes["scenario"])


def _why_no_plan(first: FirstStage, years: Years, outlines: Outlines, run: Run) -> str:
    if model_size(years.case).variables_per_operation <= _EXPLAINED or run.call(first.cheapest) is None:
        return why_no_plan(first, build_operations(years.case, first.reach, run.clock), run)
    heading = "the plan cannot" if first.is_given else "no plan can"
    heading += " be operated through the year (--step 24 may name the cause); limits were out of reach in"
    return listed(heading, outlines.hard_periods())
