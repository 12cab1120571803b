"""Reservoir and gas levels through the calendar."""

from tests.model.worked import BACKUP, BOTH_METHODS, TWO_DAYS, Case, at, guards, near

# Day 100, the last of the first season, is the tenth check.
CHECKED = Case("storage_check_days = 10", days=TWO_DAYS)
# The checks, on days 98 and 105, would miss the turn of the seasons.
HOURLY_SEASONS = Case('storage_bounds = "hourly"', days=TWO_DAYS, methods=BOTH_METHODS)
HOURLY = Case('storage_bounds = "hourly"', methods=BOTH_METHODS)

EARLY, LATE = {"a": 150, "b": 0}, {"a": 0, "b": 150}
# Each store holds 24,000 MWh, and starts with 6,000.
RESERVOIR = {"kind": "reservoir", "turbine_mw": 100, "storage_hours": 240, "initial_level": 0.25}
GAS = {
    "price": 20,
    "max_supply_mw": 100,
    "storage_mwh": 24_000,
    "initial_level": 0.25,
    "injection_mw": 100,
    "withdrawal_mw": 100,
}
# Without storage, gas is 50 MW short for the whole of a season.
SHORT_EARLY, SHORT_LATE = 50 * 24 * 100, 50 * 24 * 265
FILLS_FIRST = {"zone": {"demand_mw": LATE}, "thermal": BACKUP, "hydro": RESERVOIR | {"inflow_mw": EARLY}}


@guards("checked_calendar", "checked_level:upper")
@CHECKED.part(**FILLS_FIRST)
def test_a_reservoir_carries_over_only_the_room_it_has(part):
    assert part.annual("hydro_output") == near(24_000 - 6000)
    assert part.hydro_level[[0, 9, -1]] == near([6000 + 18_000 / 10, 24_000, 6000])


@guards("checked_level:lower")
@CHECKED.part(zone={"demand_mw": EARLY}, thermal=BACKUP, hydro=RESERVOIR | {"inflow_mw": LATE})
def test_a_reservoir_lends_only_its_initial_level(part):
    assert part.annual("hydro_output") == near(6000)


@guards("checked_balance", "checked_calendar", "checked_level:upper")
@CHECKED.part(gas_zone=GAS | {"demand_mw": LATE})
def test_a_gas_store_carries_over_only_the_room_it_has(part):
    assert part.annual("unserved_gas") == near(SHORT_LATE - 18_000)
    assert part.gas_level[[9, -1]] == near([24_000, 6000])


@guards("checked_level:lower")
@CHECKED.part(gas_zone=GAS | {"demand_mw": EARLY})
def test_a_gas_store_lends_only_its_initial_level(part):
    assert part.annual("unserved_gas") == near(SHORT_EARLY - 6000)


@guards("store_charge_limit")
@CHECKED.part(
    gas_zone=GAS
    | {"demand_mw": LATE, "injection_mw": 5, "injection_efficiency": 0.8, "withdrawal_efficiency": 0.5}
)
def test_injection_is_limited_and_loses_gas_both_ways(part):
    assert part.annual("unserved_gas") == near(SHORT_LATE - 5 * 24 * 100 * 0.8 * 0.5)


@guards("store_limit")
@CHECKED.part(gas_zone=GAS | {"demand_mw": LATE, "withdrawal_mw": 2})
def test_withdrawal_is_limited(part):
    assert part.annual("unserved_gas") == near(SHORT_LATE - 2 * 24 * 265)


@CHECKED.part(
    zone={"demand_mw": {"a": at(50, 24), "b": 0}},
    thermal=[{"units": 1, "max_mw": 10, "variable_cost": 10}, BACKUP],
    battery={"existing_mw": 30, "storage_hours": 1, "variable_cost": 1},
)
def test_a_battery_level_moves_with_hours_and_not_with_the_weight_of_the_day(part):
    assert part.daily("battery_discharge") == near([30, 0])


def pond(*hours):
    """A store of 100 MWh, half full and fed 10 MW, against 100 MW of demand in `hours`."""
    reservoir = {"kind": "reservoir", "turbine_mw": 100, "storage_hours": 1, "inflow_mw": 10}
    gas = GAS | {"demand_mw": at(100, *hours), "max_supply_mw": 10, "storage_mwh": 100, "initial_level": 0.5}
    return {"zone": {"demand_mw": at(100, *hours)}, "thermal": BACKUP, "hydro": reservoir, "gas_zone": gas}


@CHECKED.part(**pond(23, 24))
def test_between_checks_a_store_may_swing_by_more_than_its_size(part):
    assert part.daily("hydro_output") == near(200)
    assert part.unserved_gas == near(0)


@guards("dated_balance", "dated_swing_peak", "dated_max")
@guards("dated_balance", "dated_swing_peak", "dated_max")
@HOURLY.part(**pond(23, 24))
def test_hourly_bounds_stop_a_store_overfilling_before_the_evening(part):
    # From full back to half full, and what arrives in those two hours.
    assert part.daily("hydro_output") == near(50 + 2 * 10)
    assert part.daily("unserved_gas") == near(200 - 70)


@guards("dated_swing_trough", "dated_min")
@HOURLY.part(**pond(1, 2))
def test_hourly_bounds_stop_a_store_running_dry_in_the_morning(part):
    assert part.daily("hydro_output") == near(50 + 2 * 10)
    assert part.daily("unserved_gas") == near(200 - 70)


@HOURLY_SEASONS.part(**FILLS_FIRST, gas_zone=GAS | {"demand_mw": LATE})
def test_hourly_bounds_hold_on_days_between_the_checks(part):
    assert part.annual("hydro_output") == near(18_000)
    assert part.annual("unserved_gas") == near(SHORT_LATE - 18_000)
