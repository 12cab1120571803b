"""Seasonal storage, for reservoirs and gas alike."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gtep_cli.model import inputs
from gtep_cli.model.builder import DAILY, YEARLY, Builder, pick
from gtep_cli.model.inputs import DAYS_PER_YEAR, HOURS_PER_DAY
from gtep_cli.model.levels import STORES, net_inflow, store_size


def add_seasonal_storage(b: Builder, store: str, has_store: xr.DataArray) -> None:
    dim, size = STORES[store], store_size(b.case, store)
    net = net_inflow(b.case, store, b.model.variables, b.in_service.get("hydro"))
    if b.chronological:
        _follow_hours(b, store, dim, net, size)
        return
    # Levels count in MW-days above the initial level: in MWh, a gas store's would swamp solver tolerances.
    room = size / HOURS_PER_DAY
    initial = room * b.case[f"{dim}_initial_level"]
    free = xr.where(has_store, np.inf, 0)
    daily = b.variable(f"{store}_daily_net", dim, -free, free, over=DAILY)
    b.require(f"{store}_daily_balance", HOURS_PER_DAY * daily - net.sum("hour") == 0, has_store)
    hourly = b.case.storage_bounds == "hourly"
    checks = np.arange(1, DAYS_PER_YEAR + 1) if hourly else inputs.check_days(b.case)
    level = _follow_calendar(b, store, daily, pd.Index(checks, name="check"), -initial, room - initial)
    if hourly:
        _bound_swings(b, store, dim, net, level, -initial, room - initial, has_store)


def _follow_calendar(
    b: Builder, store: str, daily: Any, checks: pd.Index, lowest: xr.DataArray, highest: xr.DataArray
) -> Any:
    """level[k] = level[k-1] + the net of block k's days; within limits; the year ends as it began."""
    case = b.case
    block = xr.DataArray(
        checks.values[checks.searchsorted(case.day_of_year)], dims="day_of_year", name="check"
    )
    is_day = case.calendar == xr.DataArray(np.arange(case.sizes["day"]), coords={"day": case.day})
    days_in_block = is_day.astype(float).groupby(block).sum()
    open_ended = xr.DataArray(checks < DAYS_PER_YEAR, coords=[checks])
    coords = [*(case.indexes[d] for d in YEARLY), checks, lowest.indexes[lowest.dims[0]]]
    level = b.model.add_variables(
        lowest * open_ended, highest * open_ended, coords=coords, name=f"{store}_level"
    )
    b.require(
        f"{store}_seasonal_balance", level - level.roll(check=1) - (daily * days_in_block).sum("day") == 0
    )
    return level


def _bound_swings(
    b: Builder,
    store: str,
    dim: str,
    net: Any,
    level: Any,
    lowest: xr.DataArray,
    highest: xr.DataArray,
    has_store: xr.DataArray,
) -> None:
    """Each calendar day's opening level, plus its representative day's extreme swings, is within limits."""
    case = b.case
    free = xr.where(has_store, np.inf, 0)
    swing = b.variable(f"{store}_swing", dim, -free, free)
    earlier = swing.roll(hour=1) * (case.hour > 1).astype(float)
    b.require(f"{store}_swing_balance", HOURS_PER_DAY * (swing - earlier) - net == 0, has_store)
    peak = b.variable(f"{store}_peak", dim, 0, free, over=DAILY)
    trough = b.variable(f"{store}_trough", dim, -free, 0, over=DAILY)
    b.require(f"{store}_swing_peak", peak - swing >= 0, has_store)
    b.require(f"{store}_swing_trough", trough - swing <= 0, has_store)

    day = case.calendar.rename(day_of_year="check")
    # Within a run of like days the level moves one way, so the run's first and last day cover the rest.
    ends_run = (day != day.shift(check=1)) | (day != day.shift(check=-1))
    where = {"day": day, "year": xr.DataArray(np.arange(case.sizes["year"]), coords={"year": case.year})}
    opening = level.roll(check=1)
    b.require(f"{store}_hourly_max", opening + pick(peak, **where) <= highest, has_store & ends_run)
    b.require(f"{store}_hourly_min", opening + pick(trough, **where) >= lowest, has_store & ends_run)


def _follow_hours(b: Builder, store: str, dim: str, net: Any, size: xr.DataArray) -> None:
    """level[t] = level[t-1] + net[t], within limits. Counted from the opening, numbers stay small."""
    gain = b.variable(f"{store}_gain", dim, -np.inf)
    level = gain + b.variable(f"{store}_opening", dim, over=DAILY)
    b.require(
        f"{store}_hourly_balance", gain - gain.roll(hour=1) * (b.case.hour > 1).astype(float) - net == 0
    )
    b.require(f"{store}_hourly_min", level >= 0)
    b.require(f"{store}_hourly_max", level <= size)
    steer(b, store, dim, level)


def steer(b: Builder, store: str, dim: str, level: Any) -> None:
    """Measure how far a window ends from its target level, so that the objective can price the miss."""
    target, short, over = (
        b.variable(f"{store}_{part}", dim, over=DAILY) for part in ("target", "short", "over")
    )
    last_hour = b.case.steered - b.case.steered.shift(hour=-1, fill_value=0)
    b.require(f"{store}_steering", (level * last_hour).sum("hour") + short - over - target == 0)
