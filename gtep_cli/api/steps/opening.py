"""Open a case on the time that its user chose, or else on the best that is affordable."""

from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from gtep_cli.case import Inputs, in_order, model_size, on_time, read_inputs
from gtep_cli.case.format.schema import DAYS
from gtep_cli.errors import InputError
from gtep_cli.solver.runtime.settings import Settings

# The most variables with which the full year is the default: in periods, and in one piece.
AFFORDABLE, AFFORDABLE_IN_ONE_PIECE = 8_000_000, 200_000


@dataclass(frozen=True)
class Opened:
    """A case given as a dataset has no `inputs`. Its time is `chosen` if that is not left to gtep."""

    case: xr.Dataset
    inputs: Inputs | None
    chosen: bool

    @property
    def stands_for_a_year(self) -> bool:
        """Whether its days were picked from a year of hours."""
        return bool(self.case.attrs["hourly_year"] and not self.case.attrs["in_order"])


def open_case(case: str | Path | xr.Dataset, settings: Settings, out: str | Path | None) -> Opened:
    if isinstance(case, xr.Dataset):
        if out is not None or _names_a_time(settings):
            raise InputError(
                "`out`, `days`, `full_year` and `step` need the case's directory, not a dataset: a result "
                "holds a copy of its files, and a dataset has its time already"
            )
        if settings.changes:
            raise InputError(
                "`set` needs the case's directory, not a dataset; give it to `load_case` instead"
            )
        return Opened(case, None, chosen=True)
    inputs = read_inputs(case, changes=settings.changes)
    return on_best_time(inputs, on_time(inputs, settings.days, settings.full_year, settings.step), settings)


def on_best_time(inputs: Inputs, data: xr.Dataset, settings: Settings) -> Opened:
    """`data` is the case on the time that `settings` name, or else on its days."""
    if _names_a_time(settings) or inputs.days_given or not inputs.dated_year:
        return Opened(data, inputs, chosen=True)
    return Opened(in_order(inputs) if _affordable(data, settings) else data, inputs, chosen=False)


def _names_a_time(settings: Settings) -> bool:
    return settings.days is not None or settings.full_year or settings.step is not None


def _affordable(days: xr.Dataset, settings: Settings) -> bool:
    variables = model_size(days).variables * DAYS / days.sizes["day"]
    return variables <= (AFFORDABLE if settings.cuts_years else AFFORDABLE_IN_ONE_PIECE)
