"""`compare`: results side by side, and what perfect foresight would be worth."""

from typing import Any

from gtep_cli.api.steps.session import PathLike, read_settings, start_run
from gtep_cli.api.steps.summary import finite
from gtep_cli.case.system import single_scenario
from gtep_cli.errors import InputError
from gtep_cli.results.compare import compare_results, compare_several
from gtep_cli.results.dataset import case_of, whole_horizon
from gtep_cli.results.result import Result, load_result
from gtep_cli.solver.planning import find_plan
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.events import Listener, Notice


def opened(result: Result | PathLike) -> Result:
    return result if isinstance(result, Result) else load_result(result)


def compare(
    a: Result | PathLike,
    b: Result | PathLike,
    *others: Result | PathLike,
    evpi: bool = False,
    gap: float | None = None,
    solver: str | None = None,
    workers: int | None = None,
    progress: Listener | None = None,
) -> dict[str, Any]:
    """What `gtep compare --json` prints. `evpi` solves each scenario alone, to the stochastic run's `gap`."""
    if others and evpi:
        raise InputError("--evpi goes with two results, a stochastic plan and one to hold against it")
    a, b = opened(a), opened(b)
    if others:
        return compare_several([a, b, *map(opened, others)])
    comparison = compare_results(a, b)
    if not evpi:
        return comparison
    stochastic = [r for r in (a, b) if r.summary["problem"] == "stochastic" and not r.summary["risk"]]
    if not stochastic:
        raise InputError("--evpi needs a stochastic result that minimised the expected cost, with no [risk]")
    gap = stochastic[0].summary["settings"]["gap"] if gap is None else gap
    options = {"gap": gap, "solver": solver, "workers": workers}
    return comparison | _wait_and_see(stochastic[0], options, progress or (lambda _: None))


def _wait_and_see(result: Result, options: dict[str, Any], tell: Listener) -> dict[str, Any]:
    case, summary = case_of(whole_horizon(result.dataset)), result.summary
    first = build_first_stage(case)
    cost = bound = 0.0
    with start_run(read_settings(options), Clock(), Checkpoint(), tell) as run:
        for position, (name, probability) in enumerate(case.probability.to_series().items()):
            if not probability:
                continue
            tell(
                Notice(
                    f"planning for scenario {name} alone ({position + 1} of {case.sizes['scenario']})",
                    warning=False,
                )
            )
            found = find_plan(first, single_scenario(case, position), run.part(str(position)), plain=False)
            cost += probability * found.cost
            bound += probability * found.search.proven
    lowest = None if summary["relaxed_bound"] is None else summary["relaxed_bound"] - cost
    return {
        "wait_and_see_cost": cost,
        "wait_and_see_bound": finite(bound),
        "evpi": summary["relaxed_cost"] - cost,
        "evpi_interval": [lowest, finite(summary["relaxed_cost"] - bound)],
    }
