"""`check`: look at a case without solving it."""

from pathlib import Path
from typing import Any

from gtep_cli.api.steps.opening import Opened, on_best_time
from gtep_cli.api.steps.summary import time_figures
from gtep_cli.case import Changes, check_feasible, estimate_memory, model_size, on_time, read_inputs
from gtep_cli.case.format.capacities import ASSET_DIMS
from gtep_cli.solver.runtime.settings import Settings
from gtep_cli.solver.runtime.workers import usable_cores, usable_memory

_COUNTED = ("zone", "gas_zone", "node", "area", *ASSET_DIMS, "limit")


def check(path: Path, days: int | None = None, changes: Changes | None = None) -> dict[str, Any]:
    inputs = read_inputs(path, changes=changes)
    case = on_time(inputs, days, False, None)
    check_feasible(case)
    size, workers, memory = model_size(case), usable_cores(), usable_memory()
    return {
        "case": case.attrs["name"],
        "changes": inputs.changes,
        "first_year": int(case.year[0]),
        "last_year": int(case.year[-1]),
        "operated_years": sorted(set(case.operated_year.values.tolist())),
        "scenarios": case.probability.to_series().to_dict(),
        "days": case.day_weight.mean("year").to_series().to_dict(),
        "counts": {dim: case.sizes[dim] for dim in _COUNTED},
        "operations": size.operations,
        "variables": size.variables,
        "workers": workers,
        "estimated_memory_bytes": estimate_memory(case, workers),
        "available_memory_bytes": int(memory) if memory < float("inf") else None,
        "day_fit": case.attrs["day_fit"],
        "warnings": case.attrs["warnings"],
        "plans_on": _plans_on(on_best_time(inputs, case, Settings(days=days)), workers),
    }


def _plans_on(opened: Opened, workers: int) -> dict[str, Any]:
    """What `solve` would plan on with the same `days`. The other sizes are those of the days."""
    return time_figures(opened.case, opened.chosen) | {
        "checked": opened.stands_for_a_year,
        "variables": model_size(opened.case).variables,
        "estimated_memory_bytes": estimate_memory(opened.case, workers),
    }
