"""`evaluate`: operate a given plan."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gtep_cli.api.steps.opening import Opened, open_case
from gtep_cli.api.steps.replaying import Replay, allowances, choose, has_budget, narrowed
from gtep_cli.api.steps.session import Job, PathLike, read_settings
from gtep_cli.api.steps.summary import evaluation_result, plan_result
from gtep_cli.case import in_order, on_time, read_inputs, read_plan
from gtep_cli.case.format.capacities import CAPACITIES
from gtep_cli.case.system import plan_array
from gtep_cli.errors import InputError
from gtep_cli.results.dataset import whole_horizon
from gtep_cli.results.fingerprint import digest
from gtep_cli.results.full_year import findings
from gtep_cli.results.result import Result, find_result
from gtep_cli.solver.operate.given import operate_given
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.events import Listener, Stage
from gtep_cli.solver.runtime.run import Run

SEARCH_OPTIONS = ("mean_value", "method", "algorithm", "max_iterations", "no_check")


def evaluate(
    case: PathLike | xr.Dataset,
    plan: PathLike | Result,
    out: PathLike | None = None,
    *,
    full_year: bool = False,
    years: Sequence[int] | None = None,
    scenarios: Sequence[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Operate `plan`, a result or a plan.csv, in a case. `options` are those of `gtep evaluate`.

    With `full_year`, the chosen `years` and `scenarios` are replayed through every hour in order.
    """
    if unused := [name for name in SEARCH_OPTIONS if options.get(name) is not None]:
        raise InputError(f"evaluate searches for no plan, so it takes no {', '.join(unused)}")
    if not full_year and (years or scenarios):
        raise InputError("--years and --scenarios choose what --full-year replays; add --full-year")
    settings = read_settings(options)
    job = Job("evaluation", settings, out, overwrite, resume, progress)
    job.tell(Stage("Reading the case"))
    if full_year:
        return _replay(job, case, plan, years, scenarios)
    opened = open_case(case, settings, out)
    array = plan_array(opened.case, _plan_in(opened.case, plan))

    def work(run: Run) -> Result:
        run.tell(Stage("Building the model"))
        first = build_first_stage(opened.case)
        return evaluation_result(first, array, operate_given(first, array[first.years], run), run)

    return job.run(opened, work, plan=digest(array))


def _replay(
    job: Job,
    case: PathLike | xr.Dataset,
    plan: PathLike | Result,
    years: Sequence[int] | None,
    scenarios: Sequence[str] | None,
) -> Result:
    if isinstance(case, xr.Dataset):
        raise InputError("`full_year` needs the case's directory, since a dataset holds only some days")
    inputs = read_inputs(case, changes=job.settings.changes)
    days, hours = on_time(inputs, job.settings.days, False, None), in_order(inputs, job.settings.step)
    array, chosen = plan_array(days, _plan_in(days, plan)), choose(days, years, scenarios)
    labels = {f"{dim}s": days[dim].values[positions].tolist() for dim, positions in chosen.items()}
    opened = Opened(narrowed(hours, chosen), inputs, chosen=True)
    return job.run(
        opened, partial(_replayed, days, hours, array, chosen), plan=digest(array), full_year=labels
    )


def _replayed(
    days: xr.Dataset, hours: xr.Dataset, plan: np.ndarray, chosen: dict[str, list[int]], run: Run
) -> Result:
    run.tell(Stage("Building the model"))
    first, shares = build_first_stage(days), None
    if has_budget(days):
        horizon = operate_given(first, plan[first.years], run.part("horizon", commitment="relaxed"))
        shares = allowances(days, plan_result(first, plan, horizon, run))
    replay = Replay(first, plan, chosen, shares)
    promised = None if days.in_order else replay.on_days(run)
    result = replay.in_order(hours, run)
    result.summary["full_year"] = findings(result, promised)
    return result


def _plan_in(case: xr.Dataset, plan: PathLike | Result) -> xr.Dataset:
    if not isinstance(plan, Result):
        path = Path(plan)
        if path.is_file():
            return read_plan(path, case)
        if path.suffix.lower() in (".csv", ".xlsx"):
            raise InputError(f"there is no plan file {path}")
        return read_plan(find_result(path) / "tables" / "plan.csv", case)
    totals = whole_horizon(plan.dataset)[[capacity.variable for capacity in CAPACITIES.values()]]
    dims = dict.fromkeys(["year", *(capacity.dim for capacity in CAPACITIES.values())])
    for dim in dims:
        ours, theirs = set(case[dim].values.tolist()), set(totals[dim].values.tolist())
        if odd := ours - theirs if dim == "year" else ours ^ theirs:
            raise InputError(f"the plan and the case do not share {dim} {', '.join(map(str, sorted(odd)))}")
    return totals.reindex({dim: case[dim] for dim in dims})
