"""Batteries, which cycle within the day."""

from gtep_cli.model.builder import DAILY, Builder
from gtep_cli.model.storage import steer


def add_batteries(b: Builder) -> None:
    """level[t] = (1 - self_discharge) * level[t-1] + charge * efficiency - discharge / efficiency"""
    case, power = b.case, b.in_service["battery"]
    charge = b.variable("battery_charge", "battery")
    discharge = b.variable("battery_discharge", "battery")
    level = b.variable("battery_level", "battery")
    energy = power * case.battery_storage_hours
    b.require("battery_charge_limit", charge - power <= 0)
    b.require("battery_discharge_limit", discharge - power <= 0)
    b.require("battery_energy_limit", level - energy <= 0)
    b.inject("zone", discharge - charge, case.battery_zone)

    kept = 1 - case.battery_self_discharge
    change = level - charge * case.battery_charge_efficiency + discharge / case.battery_discharge_efficiency
    if not b.chronological:
        b.require("battery_balance", change - level.roll(hour=1) * kept == 0)
        share = case.battery_initial_level
        closing = level.isel(hour=-1, drop=True)
        b.require("battery_initial_level", closing - energy * share.fillna(0) == 0, share.notnull())
    else:
        opening = b.variable("battery_opening", "battery", over=DAILY)
        before = level.roll(hour=1) * (kept * (case.hour > 1)) + opening * (kept * (case.hour == 1))
        b.require("battery_balance", change - before == 0)
        steer(b, "battery", "battery", level)
