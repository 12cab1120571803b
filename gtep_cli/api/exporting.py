"""`export`: a result as a workbook, as hourly CSV files, in the IAMC layout or as a PyPSA network."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from gtep_cli.api.comparing import opened
from gtep_cli.api.steps.files import drafted
from gtep_cli.api.steps.session import PathLike
from gtep_cli.case.format.problems import quote, suggest
from gtep_cli.disk import move
from gtep_cli.errors import InputError
from gtep_cli.results.export import spreadsheet
from gtep_cli.results.export.hourly import is_hourly_file, write_hourly
from gtep_cli.results.export.iamc import iamc_table
from gtep_cli.results.export.workbook import result_sheets
from gtep_cli.results.result import DATASET, Result
from gtep_cli.solver.runtime.events import Listener, Notice, Stage

_SUFFIXES = {"-o": (".xlsx",), "--iamc": (".csv", ".xlsx"), "--pypsa": (".nc",)}
_CHOICES = "-o FILE.xlsx, --hourly DIR, --iamc FILE.csv or --pypsa FILE.nc"
# Fewer rows than this are written too soon to be worth counting.
_LONG = 5000


def export(
    result: Result | PathLike,
    out: PathLike | None = None,
    *,
    hourly: PathLike | None = None,
    iamc: PathLike | None = None,
    pypsa: PathLike | None = None,
    year: int | None = None,
    scenario: str | None = None,
    overwrite: bool = False,
    progress: Listener | None = None,
) -> dict[str, Any]:
    """Write each form that is given a path; `out` is the workbook. Returns the `files` and any `warnings`.

    `year` and `scenario` choose what `hourly` and `pypsa` hold.
    """
    given = {"--pypsa": pypsa, "-o": out, "--iamc": iamc, "--hourly": hourly}
    targets = {flag: Path(path) for flag, path in given.items() if path is not None}
    if not targets:
        raise InputError(f"say what to write: {_CHOICES}")
    if hourly is None and pypsa is None and (year, scenario) != (None, None):
        raise InputError("--year and --scenario go with --hourly and --pypsa; the other forms hold them all")
    result, tell = opened(result), progress or (lambda _: None)
    _check(targets, result, overwrite)
    part = _part(result.dataset, year, scenario)
    writers: dict[str, Callable[[Path], list[str]]] = {
        "--pypsa": lambda path: _network(result, path, year, scenario),
        "-o": lambda path: _workbook(result, path, tell),
        "--iamc": lambda path: _iamc(result, path),
    }
    files, warnings = [], []
    for flag, path in targets.items():
        tell(Stage(f"Writing {path}"))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if flag == "--hourly":
                files += _hourly(part, path, tell)
                continue
        except OSError as error:
            raise InputError(f"cannot write to {path}: {error.strerror}") from None
        with drafted(path, path.suffix.lower()) as draft:
            warnings += writers[flag](draft)
        files.append(path)
    for warning in warnings:
        tell(Notice(warning))
    return {"files": list(map(str, files)), "warnings": warnings}


def _check(targets: dict[str, Path], result: Result, overwrite: bool) -> None:
    """All of them, before anything is written."""
    if len({os.path.realpath(path) for path in targets.values()}) < len(targets):
        raise InputError("two of the forms are to be written to one path; give each its own")
    own = [result.path.resolve() / name for name in (DATASET, "case", "tables")] if result.path else []
    for flag, path in targets.items():
        if any(map(Path(os.path.realpath(path)).is_relative_to, own)):
            raise InputError(f"{flag}: {path} is part of the result; choose another place")
        if flag == "--hourly":
            if os.path.isfile(path) or path.suffix.lower() in (".csv", ".xlsx"):
                raise InputError(
                    f"--hourly takes a directory, for a file per variable, and not the file {path}"
                )
            if os.path.isdir(path) and os.listdir(path) and not overwrite:
                raise InputError(f"{path} is not empty; pass --overwrite to replace the hourly files in it")
        elif path.suffix.lower() not in _SUFFIXES[flag]:
            raise InputError(f"{flag}: {path} does not end in {' or '.join(_SUFFIXES[flag])}; use {_CHOICES}")
        elif os.path.isdir(path):
            raise InputError(f"{flag}: {path} is a directory; give a file")
        elif os.path.lexists(path) and not overwrite:
            raise InputError(f"{path} exists; pass --overwrite to replace it")


def _part(data: xr.Dataset, year: int | None, scenario: str | None) -> xr.Dataset:
    years, scenarios = data.year.values.tolist(), data.scenario.values.tolist()
    if year not in (None, *years):
        raise InputError(f"--year: {year} was not operated; choose from {', '.join(map(str, years))}")
    if scenario not in (None, *scenarios):
        raise InputError(
            f"--scenario: unknown scenario {quote(scenario)}; {suggest(str(scenario), scenarios)}"
        )
    return data.sel({dim: [at] for dim, at in (("year", year), ("scenario", scenario)) if at is not None})


def _workbook(result: Result, path: Path, tell: Listener) -> list[str]:
    sheets = result_sheets(result)
    rows = [len(sheet.table) for sheet in sheets]

    def begun(position: int) -> None:
        tell(
            Stage("Writing the workbook's rows", sum(rows[:position]), sum(rows) if sum(rows) > _LONG else 0)
        )

    spreadsheet.write_sheets(sheets, path, begun)
    return []


def _iamc(result: Result, path: Path) -> list[str]:
    table = iamc_table(result)
    if path.suffix == ".xlsx":
        spreadsheet.write_sheets(list(spreadsheet.paged([spreadsheet.Sheet("data", "", table)])), path)
        return []
    spreadsheet.write_csv(table, path)
    too_long = (
        f"the IAMC file has {len(table):,} rows, more than Excel shows; as .xlsx it would have several sheets"
    )
    return [too_long] * (len(table) > spreadsheet.MOST_ROWS)


def _network(result: Result, path: Path, year: int | None, scenario: str | None) -> list[str]:
    from gtep_cli.results.network import write_network

    return write_network(result, path, year=year, scenario=scenario)


def _hourly(data: xr.Dataset, folder: Path, tell: Listener) -> list[Path]:
    """The files of an earlier export go only once the new ones are whole. Any others stay."""
    long = data.probability.size * data.year.size * data.step_weight.size > _LONG
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".gtep-") as drafts:
        files = write_hourly(
            data,
            Path(drafts),
            lambda done, total: tell(Stage("Writing the hourly files", done, total * long)),
        )
        for earlier in [path for path in folder.iterdir() if is_hourly_file(path, data)]:
            earlier.unlink()
        for file in files:
            move(file, folder / file.name)
    return [folder / file.name for file in files]
