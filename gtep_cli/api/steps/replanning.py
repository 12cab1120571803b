"""Open a result to plan again from it, in memory."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gtep_cli.api.steps.session import read_settings, start_run
from gtep_cli.api.steps.summary import plan_result
from gtep_cli.case.system import likely, mean_value_case
from gtep_cli.errors import InputError, LimitError
from gtep_cli.results.dataset import case_of, whole_horizon
from gtep_cli.results.result import Result, learnt_of
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.replanning import Planned, Planner
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError
from gtep_cli.solver.runtime.events import Listener, Stage


class ResultPlanner(Planner):
    def result(self, planned: Planned) -> Result:
        """A whole plan's costs and dispatch, in the scenarios that it was planned for, with no bounds."""
        return plan_result(self.first, planned.plan, self.operated(planned), self.run)


@contextmanager
def replanning(result: Result, progress: Listener | None = None, **options: Any) -> Iterator[ResultPlanner]:
    """On the result's own case and time, with commitment relaxed, and by default to the result's gap."""
    if result.summary.get("full_year"):
        raise InputError("a replay holds only a part of its case; use the result that was replayed")
    solved, tell = result.summary.get("settings", {}), progress or (lambda _: None)
    own = {name: solved[name] for name in ("gap", "algorithm") if name in solved}
    settings = read_settings(own | options | {"commitment": "relaxed"})
    tell(Stage("Building the model"))
    case = case_of(whole_horizon(result.dataset))
    scenarios = mean_value_case(case) if result.summary["problem"] == "mean_value" else likely(case)
    try:
        with start_run(settings, Clock(settings.time_limit or math.inf), Checkpoint(), tell) as run:
            yield ResultPlanner(build_first_stage(case), scenarios, run, learnt_of(result, tell))
    except OutOfTimeError:
        raise LimitError("stopped at the time limit before the plans had been operated") from None
