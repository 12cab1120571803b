"""Clustered unit commitment and spinning reserve.

Stops need no variable: stopped[t] = online[t-1] - online[t] + started[t].
"""

from typing import Any

import numpy as np
import xarray as xr

from gtep_cli.model import inputs
from gtep_cli.model.builder import DAILY, Builder, pick, position


def needs_commitment(case: xr.Dataset) -> xr.DataArray:
    """With no minimum output and no start-up cost, keeping every unit online costs nothing."""
    return (case.thermal_min_mw > 0) | (case.thermal_startup_cost > 0)


def add_thermal(b: Builder) -> tuple[Any, Any]:
    """Returns each cluster's output and its spinning headroom.

    output = min_mw * online + above_min;  0 <= above_min <= (max_mw - min_mw) * online;  online <= units
    """
    case, units = b.case, b.in_service["thermal"]
    online = b.variable("thermal_online", "thermal")
    above_min = b.variable("thermal_above_min", "thermal")
    headroom = online * (case.thermal_max_mw - case.thermal_min_mw) - above_min
    b.require("thermal_range", headroom >= 0)
    b.require("thermal_available", online - units <= 0)
    b.require("thermal_always_online", online - units >= 0, ~needs_commitment(case))
    _transitions(b, online)

    output = online * case.thermal_min_mw + above_min
    b.inject("zone", output, case.thermal_zone)
    b.inject("gas_zone", output * -inputs.gas_burn(case), inputs.gas_zone_of(case, "thermal"))
    return output, headroom


def _transitions(b: Builder, online: Any) -> None:
    """started[t] >= online[t] - online[t-1], and the minimum up and down times."""
    case = b.case
    committed = needs_commitment(case)
    started = b.variable("thermal_started", "thermal", upper=xr.where(committed, np.inf, 0))
    before = _online_before(b, online)
    b.require("thermal_start", started - online + _online_ago(case, online, before, 1) >= 0, committed)

    up, down = (case[f"thermal_min_{way}_h"].clip(1, inputs.HOURS_PER_DAY) for way in ("up", "down"))
    # Times of one hour need no rows: the fewest starts that fit `online` already keep them.
    up_rows, down_rows = committed & (up > 1), committed & (down > 1)
    # sum(started, t-up+1 .. t) <= online[t]
    may_stop = online - _recent(case, started, up)
    # sum(stopped, t-down+1 .. t) <= units - online[t], with the stops written out
    idle = b.in_service["thermal"] - _online_ago(case, online, before, down.astype(int))
    may_start = idle - _recent(case, started, down)
    if b.chronological:
        # Units that starts and stops before the window still hold online or offline.
        may_stop = may_stop - b.variable("thermal_held_up", "thermal")
        may_start = may_start - b.variable("thermal_held_down", "thermal")
    else:
        up_rows, down_rows = up_rows & (case.hour >= up), down_rows & (case.hour >= down)
    b.require("thermal_min_up", may_stop >= 0, up_rows)
    b.require("thermal_min_down", may_start >= 0, down_rows)


def _online_before(b: Builder, online: Any) -> Any:
    """Units online as a day opens: as at its end, or from min(n, min_units) to min(n, units)."""
    case = b.case
    if b.chronological:
        return b.variable("thermal_online_before", "thermal", over=DAILY)
    given = case.thermal_initial_online
    lower = case.thermal_min_units.clip(max=given.fillna(0))
    before = b.variable("thermal_online_before", "thermal", lower, given.fillna(np.inf), over=DAILY)
    b.require("thermal_cyclic_day", before - online.isel(hour=-1, drop=True) == 0, given.isnull())
    b.require("thermal_initial_available", before - b.in_service["thermal"] <= 0, given.notnull())
    return before


def _online_ago(case: xr.Dataset, online: Any, before: Any, hours: xr.DataArray | int) -> Any:
    """online[t - hours], which is `before` once that reaches back to the opening."""
    earlier = position(case, "hour") - hours
    within = pick(online, hour=earlier.clip(0), thermal=position(case, "thermal"))
    return within * (earlier >= 0).astype(float) + before * (earlier < 0).astype(float)


def _recent(case: xr.Dataset, started: Any, hours: xr.DataArray) -> Any:
    """sum(started, t-hours+1 .. t), as far back as hour 1."""
    lag = xr.DataArray(np.arange(int(hours.max())), dims="lag")
    earlier = position(case, "hour") - lag
    counted = (earlier >= 0) & (lag < hours)
    return (pick(started, hour=earlier.clip(0)) * counted.astype(float)).sum("lag")


def add_reserve(b: Builder, headroom: Any | None) -> None:
    """sum(headroom) + unserved_reserve >= reserve, by zone"""
    need = inputs.reserve_need(b.case)
    held = 1 * b.variable("unserved_reserve", "zone", upper=xr.where(need > 0, np.inf, 0))
    if headroom is not None:
        held = held + b.sum_by(headroom, b.case.thermal_zone, "zone")
    b.require("reserve", held >= need, need > 0)
