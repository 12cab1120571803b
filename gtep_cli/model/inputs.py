"""The parameters of the equations, resolved from the case's columns."""

import numpy as np
import xarray as xr

HOURS_PER_DAY = 24
DAYS_PER_YEAR = 365

# Every input that may differ by scenario and that moves a constraint rather than a cost.
_PHYSICAL = (
    "zone_demand_mw",
    "zone_demand_scale",
    "zone_reserve_mw",
    "gas_zone_demand_mw",
    "gas_zone_demand_scale",
    "gas_zone_min_supply_mw",
    "gas_zone_max_supply_mw",
    "renewable_capacity_factor",
    "hydro_inflow_mw",
    "hydro_inflow_scale",
)
_SCALED = {
    "zone_demand_mw": "zone_demand_scale",
    "gas_zone_demand_mw": "gas_zone_demand_scale",
    "hydro_inflow_mw": "hydro_inflow_scale",
}


def power_demand(case: xr.Dataset) -> xr.DataArray:
    return case.zone_demand_scale * case.zone_demand_mw


def gas_demand(case: xr.Dataset) -> xr.DataArray:
    return case.gas_zone_demand_scale * case.gas_zone_demand_mw


def reserve_need(case: xr.Dataset) -> xr.DataArray:
    return power_demand(case) * case.zone_reserve_share + case.zone_reserve_mw


def inflow(case: xr.Dataset) -> xr.DataArray:
    return case.hydro_inflow_scale * case.hydro_inflow_mw


def reservoir_mwh(case: xr.Dataset) -> xr.DataArray:
    size = case.hydro_storage_hours * case.hydro_turbine_mw
    return size.where(case.hydro_kind == "reservoir", 0)


def gas_burn(case: xr.Dataset) -> xr.DataArray:
    """Thermal MWh drawn from the gas network per MWh of each cluster's output."""
    return case.thermal_heat_rate.where(case.thermal_fuel == "gas", 0) * case.mwh_per_fuel_unit


def gas_zone_of(case: xr.Dataset, kind: str) -> xr.DataArray:
    """The gas zone to which each asset connects; blank where its zone has none."""
    return case.zone_gas_zone.sel(zone=case[f"{kind}_zone"]).drop_vars("zone")


def in_area(case: xr.Dataset, kind: str) -> xr.DataArray:
    """1 where an asset stands in an area, over (area, kind)."""
    return case.area_zones.sel(zone=case[f"{kind}_zone"]).drop_vars("zone").astype(float)


def marginal_cost(case: xr.Dataset) -> xr.DataArray:
    """Per MWh of thermal output. Gas is left out: it is paid once, at the supply."""
    fuel_price = xr.dot(case.fuel_price, (case.thermal_fuel == case.fuel).astype(float), dim="fuel")
    return (
        case.thermal_variable_cost
        + fuel_price * case.thermal_heat_rate
        + case.co2_price * case.thermal_co2_t_per_mwh
    )


def discount(case: xr.Dataset) -> xr.DataArray:
    return (1.0 + case.discount_rate) ** -(case.year - case.base_year)


def operation_discount(case: xr.Dataset) -> xr.DataArray:
    return discount(case) if case.discount_operation else xr.ones_like(discount(case))


def annual(case: xr.Dataset, hourly: xr.DataArray) -> xr.DataArray:
    """A year's total of an hourly quantity."""
    return (hourly.sum("hour") * case.day_weight).sum("day")


def expected(case: xr.Dataset, value: xr.DataArray) -> xr.DataArray:
    if "scenario" not in value.dims:
        return value
    return (value * case.probability).sum("scenario", skipna=False)


def check_days(case: xr.Dataset) -> np.ndarray:
    """The days of the year that end a block of `storage_check_days`."""
    step = case.storage_check_days
    return np.append(np.arange(step, DAYS_PER_YEAR, step), DAYS_PER_YEAR)


def mean_value_case(case: xr.Dataset) -> xr.Dataset:
    """One scenario, holding the probability-weighted mean of every resolved parameter."""
    resolved = case.copy()
    for profile, scale in _SCALED.items():
        resolved[profile] = case[scale] * case[profile]
        resolved[scale] = xr.ones_like(case[scale])
    mean = resolved.drop_dims("scenario").assign_coords(scenario=["mean"])
    for name, value in resolved.data_vars.items():
        if "scenario" in value.dims and name != "probability":
            mean[name] = expected(case, value).expand_dims(scenario=["mean"])
    return mean.assign(probability=("scenario", [1.0]))


def single_scenario(case: xr.Dataset, position: int) -> xr.Dataset:
    """The case as it would be if one scenario were certain."""
    return case.isel(scenario=[position]).assign(probability=("scenario", [1.0]))


def sibling_groups(case: xr.Dataset) -> list[list[int]]:
    """Positions of the scenarios that differ only in costs, and so share their feasible dispatches."""
    varying = [case[name] for name in _PHYSICAL if "scenario" in case[name].dims]
    groups: dict[bytes, list[int]] = {}
    for position in range(case.sizes["scenario"]):
        key = b"".join(value.isel(scenario=position).values.tobytes() for value in varying)
        groups.setdefault(key, []).append(position)
    return list(groups.values())


def by_calendar(case: xr.Dataset, daily: xr.DataArray) -> xr.DataArray:
    """A quantity of the representative days, laid out over the days of each year."""
    daily = daily.broadcast_like(case.year).drop_vars("day")
    return daily.isel(day=case.calendar).assign_coords(day_of_year=case.day_of_year)
