"""`verify` and `report`: work on saved results."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from gtep_cli.api.comparing import opened
from gtep_cli.api.steps.files import drafted
from gtep_cli.api.steps.session import PathLike
from gtep_cli.case import load_stored_case
from gtep_cli.errors import InputError
from gtep_cli.results.dataset import case_of, whole_horizon
from gtep_cli.results.releases import case_defaults
from gtep_cli.results.report import write_report
from gtep_cli.results.result import Result
from gtep_cli.results.verify import check_result


def verify(result: Result | PathLike) -> dict[str, Any]:
    """What `gtep verify --json` prints: `passed`, the worst row of each of the `families`, and `notices`."""
    result = opened(result)
    summary, data = result.summary, result.dataset
    plan = whole_horizon(data)
    if result.path is None:
        return check_result(summary, data, result.case, (plan, case_of(plan)), None)
    copy = result.path / "case"
    if not copy.is_dir():
        raise InputError(f"{copy} is missing, and a result is verified against that copy of its case")
    replay = summary.get("full_year") is not None
    days = summary.get("settings", {}).get("days")
    whole = load_stored_case(copy, result.case.attrs, days, replay, case_defaults(summary))
    case = _replayed_part(whole, data) if replay else _operated_part(whole)
    return check_result(summary, data, case, (plan, whole), result.path)


def _operated_part(case: xr.Dataset) -> xr.Dataset:
    return case.isel(year=(case.operated_year == case.year).values)


def _replayed_part(case: xr.Dataset, data: xr.Dataset) -> xr.Dataset:
    """Labels that the case lacks are left for the checks to find."""
    for dim in ("year", "scenario"):
        if known := [label for label in data.indexes.get(dim, ()) if label in case.indexes[dim]]:
            case = case.sel({dim: list(dict.fromkeys(known))})
    # Stress scenarios that are replayed alone count equally.
    weights = case.probability + (case.probability.sum() == 0)
    return case.assign(probability=weights / weights.sum())


def report(
    result: Result | PathLike, other: Result | PathLike | None = None, *, out: PathLike | None = None
) -> Path:
    """Write the HTML report of one result or two.

    By default it goes into the first's directory, as report.html, or for two as report-vs-OTHER.html.
    """
    return Path(reported(result, other, out)["report"])


def reported(
    result: Result | PathLike, other: Result | PathLike | None, out: PathLike | None
) -> dict[str, Any]:
    """Write the report, and return what `gtep report --json` prints."""
    result, second = opened(result), None if other is None else opened(other)
    path = _default_path(result, second) if out is None else Path(out)
    if os.path.isdir(path):
        raise InputError(f"{path} is a directory; give a file, such as {path / 'report.html'}")
    with drafted(path, ".partial") as draft:
        return {"report": str(path)} | write_report(result, draft, second)


def _default_path(result: Result, other: Result | None) -> Path:
    if result.path is None:
        raise InputError("this result has no directory, so its report needs `out`")
    if other is None:
        return result.path / "report.html"
    if other.path is None:
        return result.path / "report-vs-other.html"
    # The folders that tell it from the first, so that low/out and high/out get a report each.
    own, second = result.path.resolve(), other.path.resolve()
    apart = [folder.name for folder in second.parents if folder.name and not own.is_relative_to(folder)]
    return result.path / f"report-vs-{'-'.join([*reversed(apart[:2]), second.name])}.html"
