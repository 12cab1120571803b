"""A year of real days as overlapping windows of consecutive hours, which are operated one after another."""

import numpy as np
import xarray as xr

from gtep_cli.model.inputs import DAYS_PER_YEAR, HOURS_PER_DAY

# Each window keeps five days and looks one further ahead, so that it does not empty its stores as it ends.
KEPT_DAYS, DAYS_AHEAD = 5, 1
WINDOWS = DAYS_PER_YEAR // KEPT_DAYS
KEPT_HOURS, HOURS = KEPT_DAYS * HOURS_PER_DAY, (KEPT_DAYS + DAYS_AHEAD) * HOURS_PER_DAY


def last_days() -> np.ndarray:
    """The day of the year by whose end each window should meet its targets."""
    return np.minimum(np.arange(1, WINDOWS + 1) * KEPT_DAYS + DAYS_AHEAD, DAYS_PER_YEAR)


def as_windows(case: xr.Dataset) -> xr.Dataset:
    """One year and scenario of 365 days, as a case whose scenarios are windows, each of one long day.

    `steered` marks the hours up to a window's targets. The last window looks ahead into January.
    """
    one = case.isel(scenario=0, drop=True).drop_vars(["calendar", "day_of_year", "day_weight", "probability"])
    coords = {"scenario": np.arange(WINDOWS), "day": ["window"], "hour": np.arange(1, HOURS + 1)}
    hours = np.arange(WINDOWS)[:, None] * KEPT_HOURS + np.arange(HOURS)
    windows = one.drop_dims(["day", "hour"]).assign_coords(coords)
    for name, value in one.data_vars.items():
        if "hour" in value.dims:
            series = value.isel(year=0, missing_dims="ignore").transpose("day", "hour", ...)
            flat = series.values.reshape(DAYS_PER_YEAR * HOURS_PER_DAY, series.shape[-1])
            windows[name] = ("scenario", "day", "hour", series.dims[-1]), flat[hours % len(flat)][:, None]
    return windows.assign(
        day_weight=(("year", "day"), [[1.0]]),
        probability=("scenario", np.ones(WINDOWS)),
        steered=(("scenario", "hour"), (hours < last_days()[:, None] * HOURS_PER_DAY).astype(float)),
    )
