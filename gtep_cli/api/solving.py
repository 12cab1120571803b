"""`solve`: find a plan, then operate it."""

from functools import partial
from typing import Any

import xarray as xr

from gtep_cli.api.session import Job, PathLike, open_case, read_settings
from gtep_cli.api.summary import bound_figures, finite, plan_result
from gtep_cli.case import check_feasible
from gtep_cli.errors import InfeasibleError
from gtep_cli.model import inputs
from gtep_cli.results.result import Result
from gtep_cli.solver.build import build_operations
from gtep_cli.solver.events import Listener, Stage
from gtep_cli.solver.final import operate
from gtep_cli.solver.first_stage import FirstStage, build_first_stage
from gtep_cli.solver.planning import find_plan
from gtep_cli.solver.run import Run


def solve(
    case: PathLike | xr.Dataset,
    out: PathLike | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Plan a case, given as a directory or from `load_case`. Files are written only if `out` is given.

    `options` are those of `gtep solve`, such as `gap=1e-4` or `mean_value=True`.
    """
    settings = read_settings(options)
    job = Job(
        "mean_value" if settings.mean_value else "stochastic", settings, out, overwrite, resume, progress
    )
    job.tell(Stage("Reading the case"))
    data = open_case(case, settings, out)
    check_feasible(data)
    work = _mean_value if settings.mean_value else _stochastic
    return job.run(data, partial(work, data))


def _first_stage(case: xr.Dataset, run: Run) -> FirstStage:
    run.tell(Stage("Building the model"))
    return build_first_stage(case)


def _stochastic(case: xr.Dataset, run: Run) -> Result:
    first = _first_stage(case, run)
    found = find_plan(first, case, run)
    search, exact = found.search, run.settings.method == "exact"
    operated = operate(found.operations, found.plan, run, search.memories, found.dispatches)
    result = plan_result(first, found.plan, operated, run, search.rounds)
    summary = result.summary
    summary |= bound_figures(summary, search.lower, exact and operated.whole)
    summary["relaxed_bound"] = bound_figures(summary, found.relaxed_bound, False)["lower_bound"]
    # Operating the plan afresh checks the search's arithmetic.
    search.upper = summary["risk"]["objective"] if summary["risk"] else summary["total_cost"]
    search.prove(search.lower if operated.whole or not exact else found.relaxed_bound)
    if summary["gap"] is None or summary["gap"] > run.settings.target_gap * (1 + 1e-6):
        summary["status"] = "stopped"
    return result


def _mean_value(case: xr.Dataset, run: Run) -> Result:
    first = _first_stage(case, run)
    found = find_plan(first, inputs.mean_value_case(case), run)
    search, plan = found.search, found.plan
    run.tell(Stage("Building the real scenarios"))
    try:
        operated = operate(build_operations(case, (plan, plan), run.clock), plan, run)
    except InfeasibleError as error:
        raise InfeasibleError(str(error).replace("the plan", "the mean-value plan", 1)) from None
    result = plan_result(first, plan, operated, run, search.rounds)
    result.summary |= {
        "mean_value_cost": finite(search.upper),
        "mean_value_bound": finite(search.lower),
        "gap": finite(search.gap),
    }
    if search.gap > run.settings.target_gap:
        result.summary["status"] = "stopped"
    return result
