"""The ten terms of the operating cost."""

from typing import NamedTuple

import xarray as xr

from gtep_cli.model import inputs

TERMS = (
    "hydro",
    "startup",
    "thermal",
    "battery",
    "overgeneration",
    "unserved_power",
    "unserved_reserve",
    "gas_supply",
    "ptg",
    "unserved_gas",
)


class Rate(NamedTuple):
    """What one unit of a variable costs in one hour, in that year's money."""

    term: str
    variable: str
    price: xr.DataArray


def operating_rates(case: xr.Dataset) -> list[Rate]:
    marginal = inputs.marginal_cost(case)
    zones, gas_zones = xr.ones_like(case.zone, float), xr.ones_like(case.gas_zone, float)
    return [
        Rate("hydro", "hydro_output", case.hydro_variable_cost),
        Rate("startup", "thermal_started", case.thermal_startup_cost),
        Rate("thermal", "thermal_online", marginal * case.thermal_min_mw),
        Rate("thermal", "thermal_above_min", marginal),
        Rate("battery", "battery_discharge", case.battery_variable_cost),
        Rate("overgeneration", "overgeneration", zones * case.penalty_overgeneration),
        Rate("unserved_power", "unserved_power", zones * case.penalty_unserved_power),
        Rate("unserved_reserve", "unserved_reserve", zones * case.penalty_unserved_reserve),
        Rate("gas_supply", "gas_supply", case.gas_zone_price / case.mwh_per_fuel_unit),
        Rate("ptg", "ptg_output", case.ptg_variable_cost),
        Rate("unserved_gas", "unserved_gas", gas_zones * case.penalty_unserved_gas),
    ]
