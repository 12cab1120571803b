"""Batteries: power, energy and losses within the day."""

from tests.model.worked import BACKUP, Case, at, guards, near

CASE = Case()
# The variable cost rules out idle cycling, so that each answer is unique.
BATTERY = {"existing_mw": 10, "storage_hours": 8, "variable_cost": 1}
SMALL = BATTERY | {"storage_hours": 2}
PLANTS = [{"units": 1, "max_mw": 10, "variable_cost": 10}, BACKUP]
EVENING = {"demand_mw": at(50, 21, 22, 23, 24)}


def gust(mw, hour):
    return {"existing_mw": mw, "capacity_factor": at(1, hour)}


@guards("store_charge_limit")
@CASE.part(zone=EVENING, thermal=BACKUP, renewable=gust(50, 1), battery=BATTERY)
def test_charging_is_limited_by_power(part):
    assert part.battery_charge == near(at(10, 1))


@guards("store_limit")
@CASE.part(zone={"demand_mw": at(50, 24)}, thermal=PLANTS, battery=BATTERY)
def test_discharging_is_limited_by_power(part):
    assert part.battery_discharge == near(at(10, 24))


@guards("store_energy_limit")
@CASE.part(zone=EVENING, thermal=PLANTS, battery=SMALL)
def test_a_cycle_is_limited_by_energy(part):
    assert part.daily("battery_discharge") == near(10 * 2)


@guards("store_balance")
@CASE.part(
    zone=EVENING, thermal=PLANTS, battery=SMALL | {"charge_efficiency": 0.8, "discharge_efficiency": 0.5}
)
def test_both_efficiencies_lose_energy(part):
    assert part.daily("battery_charge") == near(20 / 0.8)
    assert part.daily("battery_discharge") == near(20 * 0.5)


@CASE.part(
    zone={"demand_mw": at(50, 2)},
    thermal=BACKUP,
    renewable=gust(10, 24),
    battery=BATTERY | {"self_discharge": 0.1},
)
def test_the_level_decays_each_hour_and_wraps_round_midnight(part):
    assert part.battery_discharge == near(at(10 * 0.9**2, 2))


@guards("store_initial_level")
@CASE.part(zone={"demand_mw": at(50, 1, 2)}, thermal=PLANTS, battery=SMALL | {"initial_level": 0.25})
def test_the_morning_can_use_only_the_initial_level(part):
    assert part.battery_level[-1] == near(0.25 * 20)
    assert part.daily("battery_discharge") == near(5)


@CASE.part(renewable={"existing_mw": 50, "capacity_factor": 1}, battery=BATTERY | {"charge_efficiency": 0.5})
def test_surplus_burnt_by_charging_and_discharging_at_once_shows_in_the_result(part):
    # Charging 10 MW and giving back 5 is cheaper than 5 MW of overgeneration.
    assert part.battery_charge == near(10)
    assert part.daily("battery_discharge") == near(24 * 5)
    assert part.daily("overgeneration") == near(24 * 45)
