"""`solve`: find a plan that holds on the full year, or say that it does not."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import xarray as xr

from gtep_cli.api.steps.opening import Opened, open_case
from gtep_cli.api.steps.planning import plan_on
from gtep_cli.api.steps.session import Job, PathLike, read_settings
from gtep_cli.api.steps.year_check import YearCheck
from gtep_cli.case import check_feasible, on_days
from gtep_cli.errors import InputError
from gtep_cli.results.fingerprint import digest
from gtep_cli.results.result import Result, learnt_of, load_result
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import Listener, Notice, Stage
from gtep_cli.solver.runtime.run import Run

# A plan that fails its check gets this many further days, then twice as many, and so on up to so many times.
_FIRST_ADDED, _MOST_ADDITIONS = 3, 5


def solve(
    case: PathLike | xr.Dataset,
    out: PathLike | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    progress: Listener | None = None,
    start: Result | PathLike | None = None,
    **options: Any,
) -> Result:
    """Plan a case, given as a directory or from `load_case`. Files are written only if `out` is given.

    `options` are those of `gtep solve`, such as `gap=1e-4` or `mean_value=True`. The search reuses the cuts
    of the result `start` if that differs only in investment: in its costs, its limits or its targets.
    """
    settings = read_settings(options)
    job = Job(
        "mean_value" if settings.mean_value else "stochastic", settings, out, overwrite, resume, progress
    )
    job.tell(Stage("Reading the case"))
    opened = open_case(case, settings, out)
    check_feasible(opened.case)
    earlier = start if start is None or isinstance(start, Result) else load_result(start)
    return job.run(opened, partial(_planned, opened, earlier))


def _planned(opened: Opened, earlier: Result | None, run: Run) -> Result:
    learnt = learnt_of(earlier, run.tell) if earlier else None
    if opened.stands_for_a_year and not (opened.chosen or run.settings.no_check):
        return _until_it_holds(
            opened, _days_of(earlier, opened) if earlier and learnt else opened.case, learnt, run
        )
    result, first, _ = plan_on(opened.case, run, learnt)
    if opened.stands_for_a_year:
        result.summary["year_check"] = YearCheck(opened).of(result, first, run, _FIRST_ADDED)
    return result


def _days_of(earlier: Result, opened: Opened) -> xr.Dataset:
    """The case with the days that were added for an earlier plan, since its cuts hold on those alone."""
    assert opened.inputs is not None
    ours, theirs = opened.case.attrs["time_choice"], earlier.case.attrs.get("time_choice") or {}
    if not theirs.get("added") or any(theirs[key] != ours[key] for key in ("count", "hard")):
        return opened.case
    # Another case's year may lack those dates.
    with suppress(InputError):
        return on_days(opened.inputs, ours["count"], ours["hard"], theirs["added"])
    return opened.case


def _until_it_holds(opened: Opened, case: xr.Dataset, learnt: Learnt | None, run: Run) -> Result:
    """Add the days on which a plan fails, and plan again from that plan."""
    assert opened.inputs is not None
    check, result, start = YearCheck(opened), None, None
    for attempt in count():
        # A resumed run may come to other days, for which the saved search does not hold.
        own = run.part(f"days-{digest(case.day)}")
        # Under a time limit, a plan that is known to hold is worth more than one that is polished.
        planning = replace(own, clock=own.clock.keeping(own.clock.left() / 2))
        try:
            result, first, search = plan_on(case, planning, None if attempt else learnt, start)
        except OutOfTimeError:
            if result is None:
                raise
            result.summary["status"] = "stopped"
            break
        found = result.summary["year_check"] = check.of(result, first, own, _FIRST_ADDED * 2**attempt)
        limited = result.summary["status"] != "optimal" and not result.summary["stalled"]
        if found["skipped"] == "time_limit":
            result.summary["status"] = "stopped"
        if found["holds"] is not False or not found["suggested_extra_days"] or attempt == _MOST_ADDITIONS:
            break
        if limited and run.settings.max_iterations:
            break
        days = found["suggested_extra_days"]
        run.tell(Notice(f"The plan fails on the full year. Planning again with {', '.join(days)}", False))
        choice, start = case.attrs["time_choice"], search.best
        case = on_days(opened.inputs, choice["count"], choice["hard"], [*choice["added"], *days])
    assert result is not None
    return result
