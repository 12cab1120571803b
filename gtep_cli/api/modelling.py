"""`write-model`: the planning problem as a file for another solver."""

from pathlib import Path
from typing import Any

from gtep_cli.api.steps.files import drafted
from gtep_cli.api.steps.session import start_run
from gtep_cli.case import load_case
from gtep_cli.case.system import likely, mean_value_case
from gtep_cli.errors import InputError
from gtep_cli.solver.mps import write_mps
from gtep_cli.solver.problem.build import build_operations
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.settings import Settings


def write_model(
    folder: Path, path: Path, mean_value: bool, whole_units: bool, overwrite: bool, **options: Any
) -> None:
    """`options` are those of `load_case`."""
    if path.suffix.lower() != ".mps":
        raise InputError(f"{path} does not end in .mps, which is the format that is written")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists; pass --overwrite to replace it")
    with drafted(path, ".mps") as draft:
        case = load_case(folder, **options)
        first, scenarios = build_first_stage(case), mean_value_case(case) if mean_value else likely(case)
        with start_run(Settings(), Clock(), Checkpoint(), lambda _: None) as run:
            operations = build_operations(scenarios, first.reach, run.clock)
            run.call(write_mps, first, operations, whole_units, draft)
