"""Find a plan on the time that a case has, and operate it."""

import numpy as np
import xarray as xr

from gtep_cli.api.steps.pricing import add_long_run_prices
from gtep_cli.api.steps.summary import bound_figures, finite, mending_figures, plan_result, within_gap
from gtep_cli.case.system import likely, mean_value_case
from gtep_cli.errors import InfeasibleError, LimitError, StressError
from gtep_cli.results.result import Result, keep_learnt
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.operate.final import Operated, described, dispatch
from gtep_cli.solver.operate.given import operate_given, with_stress
from gtep_cli.solver.operate.mending import Mended, mend
from gtep_cli.solver.planning import Found, find_from
from gtep_cli.solver.problem.first_stage import FirstStage, build_first_stage
from gtep_cli.solver.runtime.events import Stage, gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.planning import FoundInOrder


def plan_on(
    case: xr.Dataset, run: Run, learnt: Learnt | None, start: Tried | None = None
) -> tuple[Result, FirstStage, Search]:
    run.tell(Stage("Building the model"))
    first, mean = build_first_stage(case), run.settings.mean_value
    if learnt is not None:
        # Its programs may be written for more plans than this case's own, and then have other columns.
        run = run.part(f"from-{learnt.digest[:16]}")
    found, built = find_from(learnt, first, mean_value_case(case) if mean else likely(case), run, start)
    result = (_mean_value if mean else _stochastic)(first, found, run)
    result.summary["reused_cuts"] = built.learnt.count if built.learnt and found.rounds else 0
    keep_learnt(result, built.taught(found.rounds).learnt if found.rounds else None)
    return result, first, found.search


def _stochastic(first: FirstStage, found: Found | FoundInOrder, run: Run) -> Result:
    search, exact = found.search, run.settings.method == "exact"
    plan, operated, mended = _operated(first, found, run)
    operated = with_stress(first, first.case, plan, operated, run)
    result = plan_result(first, plan, operated, run, search.rounds)
    summary = result.summary
    summary |= _stall(found) | (mending_figures(summary, first, mended) if mended else {})
    # An exact bound holds for whole units only, so it says nothing of a relaxed dispatch.
    relaxed_bound = found.relaxed_bound if isinstance(found, Found) else search.proven
    bound = search.proven if operated.whole else relaxed_bound
    summary |= bound_figures(summary, bound, search.scale, exact and operated.whole)
    summary["relaxed_bound"] = bound_figures(summary, relaxed_bound, search.scale, False)["lower_bound"]
    if not within_gap(summary, run):
        summary["status"] = "stopped"
    add_long_run_prices(result, first, found, run)
    return result


def _stall(found: Found | FoundInOrder) -> dict[str, bool]:
    return {"stalled": found.stalled, "stalled_by_seams": isinstance(found, FoundInOrder) and found.open}


def _operated(
    first: FirstStage, found: Found | FoundInOrder, run: Run
) -> tuple[np.ndarray, Operated, Mended | None]:
    if isinstance(found, FoundInOrder):
        return found.plan, found.passed.operated(run), None
    operations, plan = found.operations, found.plan
    dispatched = dispatch(operations, plan, run, found.memories, found.dispatches)
    # An exact solve has weighed whole units' shortages against investment already.
    if mended := None if run.settings.method == "exact" else mend(first, operations, plan, dispatched, run):
        plan, dispatched = mended.plan, mended.dispatched
    return plan, described(operations, plan, dispatched, run), mended


def _mean_value(first: FirstStage, found: Found | FoundInOrder, run: Run) -> Result:
    search, plan, reached = found.search, found.plan, max(gap(found.cost, found.search.proven), 0)
    run.tell(Stage("Building the real scenarios"))
    real = run.shown_as("Operating the real scenarios") if isinstance(found, FoundInOrder) else run
    try:
        operated = operate_given(first, plan, real)
    except StressError:
        raise
    except InfeasibleError as error:
        # The finished search may yet find a plan that can be operated.
        failure = LimitError if reached > run.settings.target_gap else InfeasibleError
        raise failure(str(error).replace("the plan", "the mean-value plan", 1)) from None
    result = plan_result(first, plan, operated, run, search.rounds)
    result.summary |= {
        "mean_value_cost": finite(found.cost),
        "mean_value_bound": finite(min(search.proven, found.cost)),
        "gap": finite(reached),
    } | _stall(found)
    if reached > run.settings.target_gap:
        result.summary["status"] = "stopped"
    return result
