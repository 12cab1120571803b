"""Run-of-river plants, reservoirs and pumping."""

import numpy as np
import xarray as xr

from gtep_cli.model import inputs
from gtep_cli.model.builder import DAILY, HOURLY, Builder
from gtep_cli.model.storage import add_seasonal_storage


def add_hydro(b: Builder) -> None:
    """Output, pumping and spill are limited by size * available; a river's output by its inflow too."""
    case, available = b.case, b.in_service["hydro"]
    reservoir = case.hydro_kind == "reservoir"
    inflow = inputs.inflow(case)
    output = b.variable("hydro_output", "hydro")
    pumping = b.variable("hydro_pumping", "hydro")
    # Unless levels are followed by the hour, only a day's total spill matters, so one rate serves the day.
    by_hour = b.chronological or case.storage_bounds == "hourly"
    spill = b.variable(
        "hydro_spill", "hydro", 0, xr.where(reservoir, np.inf, 0), HOURLY if by_hour else DAILY
    )

    most = inflow.clip(max=case.hydro_turbine_mw).where(~reservoir, case.hydro_turbine_mw)
    b.require("hydro_turbine", output - available * most <= 0)
    b.require("hydro_pump", pumping - available * case.hydro_pump_mw.where(reservoir, 0) <= 0)
    limited = np.isfinite(case.hydro_max_spill_mw)
    b.require("hydro_max_spill", spill - available * case.hydro_max_spill_mw.where(limited, 0) <= 0, limited)
    b.inject("zone", output - pumping, case.hydro_zone)

    if reservoir.any():
        add_seasonal_storage(b, "hydro", reservoir)
