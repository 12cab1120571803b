"""A result beside its case, and the inputs that several families need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

DAYS, HOURS = 365, 24
IN_SERVICE = {
    "thermal": "thermal_units",
    "renewable": "renewable_mw",
    "hydro": "hydro_available",
    "battery": "battery_mw",
    "ptg": "ptg_mw",
    "line": "line_available",
    "pipeline": "pipeline_available",
}


@dataclass
class Study:
    """`plan` and `plan_case` cover every planned year; `data` and `case` the years that were operated."""

    summary: dict[str, Any]
    data: xr.Dataset
    case: xr.Dataset
    plan: xr.Dataset
    plan_case: xr.Dataset

    @property
    def replay(self) -> bool:
        return self.summary.get("full_year") is not None

    @cached_property
    def check_days(self) -> list[int]:
        step = self.case.storage_check_days
        return [*range(step, DAYS, step), DAYS]

    @cached_property
    def power_demand(self) -> xr.DataArray:
        return self.case.zone_demand_scale * self.case.zone_demand_mw

    @cached_property
    def reserve_need(self) -> xr.DataArray:
        return self.case.zone_reserve_share * self.power_demand + self.case.zone_reserve_mw

    @cached_property
    def gas_demand(self) -> xr.DataArray:
        return self.case.gas_zone_demand_scale * self.case.gas_zone_demand_mw

    @cached_property
    def inflow(self) -> xr.DataArray:
        return self.case.hydro_inflow_scale * self.case.hydro_inflow_mw

    @cached_property
    def marginal_cost(self) -> xr.DataArray:
        """Gas is not among the fuels, so it adds nothing here: it is paid at its supply."""
        case = self.case
        fuel_price = (case.fuel_price * (case.thermal_fuel == case.fuel)).sum("fuel")
        fuel = case.thermal_heat_rate.fillna(0) * fuel_price
        return case.thermal_variable_cost + case.co2_price * case.thermal_co2_t_per_mwh + fuel

    def annual(self, hourly: xr.DataArray) -> xr.DataArray:
        return (hourly.sum("hour") * self.case.day_weight).sum("day")

    def expected(self, value: xr.DataArray) -> xr.DataArray:
        return (value * self.case.probability).sum("scenario")

    def gather(self, value: xr.DataArray, places: xr.DataArray, node: str) -> xr.DataArray:
        """Adds up assets by the zone or gas zone that `places` names for each."""
        return xr.dot(value, (places == self.case[node]).astype(float), dim=places.dims, optimize=True)

    def by_zone(self, value: xr.DataArray, kind: str) -> xr.DataArray:
        return self.gather(value, self.case[f"{kind}_zone"], "zone")

    def by_gas_zone(self, value: xr.DataArray, kind: str) -> xr.DataArray:
        return self.gather(self.by_zone(value, kind), self.case.zone_gas_zone, "gas_zone")

    def by_area(self, by_zone: xr.DataArray) -> xr.DataArray:
        return (by_zone * self.case.area_zones).sum("zone")

    def along_time(self, value: xr.DataArray, work: Callable[[np.ndarray], np.ndarray]) -> xr.DataArray:
        """`work` gets consecutive hours on the last axis: those of a day, or in a replay those of a year."""
        value = value.transpose(..., "day", "hour")
        shape = (*value.shape[:-2], value.sizes["day"] * HOURS) if self.replay else value.shape
        return value.copy(data=work(value.values.reshape(shape)).reshape(value.shape))

    def hour_before(self, value: xr.DataArray) -> xr.DataArray:
        """NaN where no hour comes before."""

        def shifted(hours: np.ndarray) -> np.ndarray:
            return np.concatenate([np.full_like(hours[..., :1], np.nan), hours[..., :-1]], axis=-1)

        return self.along_time(value, shifted)


def discount(case: xr.Dataset) -> xr.DataArray:
    return (1.0 + case.discount_rate) ** (case.base_year - case.year)


def operation_discount(case: xr.Dataset) -> xr.DataArray:
    return discount(case) if case.discount_operation else xr.ones_like(case.year, dtype=float)


def figure(figures: Any, name: str) -> float:
    """A number from the summary. One that is missing or is no number is NaN, which breaks its rule."""
    value = figures.get(name) if isinstance(figures, dict) else None
    return float(value) if isinstance(value, int | float) else math.nan
