"""What `explain` and `ranges` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from gtep_cli.api.steps.replanning import ResultPlanner, replanning
from gtep_cli.case.system import plan_array
from gtep_cli.errors import GtepError, InputError
from gtep_cli.results.dataset import whole_horizon
from gtep_cli.results.result import Result
from gtep_cli.solver.alternatives.forcing import result_plan, time_share
from gtep_cli.solver.replanning import Planned
from gtep_cli.solver.runtime.events import Listener, Notice

_OPTIONS = ("gap", "time_limit", "solver", "workers", "scheduler", "log")


class Start(NamedTuple):
    """The `best` plan that is known, with its bound, and the result's `own` if that can be operated."""

    planner: ResultPlanner
    best: Planned
    own: Planned | None


def require_searched(result: Result, question: str) -> None:
    if result.summary["problem"] == "evaluation":
        raise InputError(
            f"{result.path or 'the result'} holds a given plan, and {question}. "
            "Ask this of a result of `gtep solve`; `gtep explain RESULT` alone works on any"
        )


@contextmanager
def started(result: Result, tell: Listener, options: dict[str, Any]) -> Iterator[Start]:
    if unknown := sorted(options.keys() - _OPTIONS):
        raise InputError(f"unknown option {unknown[0]}; the options are {', '.join(_OPTIONS)}")
    given = {name: value for name, value in options.items() if value is not None}
    with replanning(result, tell, **given) as planner:
        if not planner.reused:
            tell(Notice("The result has no cuts to start from, so its case is solved afresh", warning=False))
        with time_share(planner, 0.5):
            best = planner.plan()
        if best is None:
            raise GtepError("the result's case has no plan under this release; solve it again to see why")
        own = result_plan(planner, best, plan_array(planner.first.case, whole_horizon(result.dataset)))
        yield Start(planner, best, own)


def heading(result: Result) -> dict[str, Any]:
    """`objective` names the cost that is compared."""
    summary = result.summary
    objective = "risk_adjusted_cost" if summary.get("risk") else "expected_cost"
    return {
        "result": None if result.path is None else str(result.path),
        "case": summary["case"],
        "currency": summary["currency"],
        "objective": "mean_value_cost" if summary["problem"] == "mean_value" else objective,
    }
