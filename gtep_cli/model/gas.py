"""Gas supply, gas storage and power-to-gas."""

from gtep_cli.model import inputs
from gtep_cli.model.builder import Builder
from gtep_cli.model.storage import add_seasonal_storage


def add_gas(b: Builder) -> None:
    """min_supply <= supply <= max_supply"""
    case = b.case
    # A representative day that this year's calendar never uses has no contract to honour.
    least = case.gas_zone_min_supply_mw * (case.day_weight > 0)
    supply = b.variable("gas_supply", "gas_zone", least, case.gas_zone_max_supply_mw)
    injection = b.variable("gas_injection", "gas_zone", upper=case.gas_zone_injection_mw)
    withdrawal = b.variable("gas_withdrawal", "gas_zone", upper=case.gas_zone_withdrawal_mw)
    b.inject("gas_zone", supply + withdrawal - injection)

    stores = (case.gas_zone_injection_mw > 0) | (case.gas_zone_withdrawal_mw > 0)
    if stores.any():
        add_seasonal_storage(b, "gas", stores)


def add_ptg(b: Builder) -> None:
    """0 <= gas output <= capacity; it takes output / efficiency of power"""
    output = b.variable("ptg_output", "ptg")
    b.require("ptg_limit", output - b.in_service["ptg"] <= 0)
    b.inject("zone", output / -b.case.ptg_efficiency, b.case.ptg_zone)
    b.inject("gas_zone", output, inputs.gas_zone_of(b.case, "ptg"))
