"""The seasonal storage levels that a dispatch leads to."""

from typing import Any

import xarray as xr

from gtep_cli.model import inputs

STORES = {"hydro": "hydro", "gas": "gas_zone"}


def store_size(case: xr.Dataset, store: str) -> xr.DataArray:
    return inputs.reservoir_mwh(case) if store == "hydro" else case.gas_zone_storage_mwh


def initial_level(case: xr.Dataset, store: str) -> xr.DataArray:
    return store_size(case, store) * case[f"{STORES[store]}_initial_level"]


def net_inflow(case: xr.Dataset, store: str, flows: Any, hydro_available: Any = None) -> Any:
    """What enters a store in each hour. `flows` holds either the model's variables or their values."""
    if store == "gas":
        return (
            flows["gas_injection"] * case.gas_zone_injection_efficiency
            - flows["gas_withdrawal"] / case.gas_zone_withdrawal_efficiency
        )
    net = (
        flows["hydro_pumping"] * case.hydro_pump_efficiency
        - flows["hydro_output"] / case.hydro_turbine_efficiency
        - flows["hydro_spill"]
        + hydro_available * inputs.inflow(case)
    )
    return net * (case.hydro_kind == "reservoir").astype(float)


def daily_levels(case: xr.Dataset, store: str, dispatch: Any, hydro_available: xr.DataArray) -> xr.DataArray:
    """MWh in store at the end of each calendar day."""
    daily = inputs.by_calendar(case, net_inflow(case, store, dispatch, hydro_available).sum("hour"))
    return (daily.cumsum("day_of_year") + initial_level(case, store)).transpose(
        "scenario", "year", "day_of_year", ...
    )
