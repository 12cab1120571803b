"""Unit commitment and reserve."""

from tests.model.worked import BACKUP, Case, at, guards, near

CASE = Case("[penalties]\nunserved_reserve = 1000")
# An hour at 100 MW saves 100 * (50 - 10) = 4,000 on the backup; an idle one costs 100 * (10 + 100) = 11,000.
BLOCK = {"units": 1, "min_units": 1, "min_mw": 100, "max_mw": 100, "variable_cost": 10}


def except_at(*hours):
    return [100 - mw for mw in at(100, *hours)]


@guards("cluster_range", "cluster_available")
@CASE.part(
    zone={"demand_mw": 250}, thermal=[{"units": 2, "min_mw": 40, "max_mw": 100, "variable_cost": 10}, BACKUP]
)
def test_a_cluster_gives_at_most_its_units_at_full_load(part):
    assert part.thermal_output[0] == near(2 * 100)
    assert part.thermal_output[1] == near(250 - 200)


@CASE.part(zone={"demand_mw": 50}, thermal={"units": 3, "min_units": 3, "max_mw": 100})
def test_units_with_no_minimum_and_no_start_cost_stay_online(part):
    assert part.thermal_online == near(3)


@guards("cluster_start")
@CASE.part(zone={"demand_mw": at(100, 5, 10, 11)}, thermal=[BLOCK | {"startup_cost": 4500}, BACKUP])
def test_a_start_must_earn_its_cost(part):
    # 4,000 < 4,500 < 2 * 4,000
    assert part.thermal_online[0] == near(at(1, 10, 11))
    assert part.thermal_started[0] == near(at(1, 10))
    assert part.thermal_stopped[0] == near(at(1, 12))


@guards("cluster_min_up")
@CASE.part(zone={"demand_mw": at(100, 5, 6, 12, 13, 14)}, thermal=[BLOCK | {"min_up_h": 3}, BACKUP])
def test_a_peak_shorter_than_the_minimum_up_time_is_left_to_the_backup(part):
    # Two hours save 8,000, and the third would cost 11,000.
    assert part.thermal_online[0] == near(at(1, 12, 13, 14))


@CASE.part(zone={"demand_mw": at(100, *range(1, 13))}, thermal=[BLOCK | {"min_up_h": 30}, BACKUP])
def test_a_minimum_up_time_beyond_the_day_counts_as_24_hours(part):
    # Whatever starts is online in hour 24. That hour costs 11,000, and the morning saves 48,000.
    assert part.thermal_online[0] == near(at(1, *range(1, 13), 24))


@guards("cluster_min_down")
@CASE.part(zone={"demand_mw": except_at(5, 6, 12, 13, 14)}, thermal=[BLOCK | {"min_down_h": 3}, BACKUP])
def test_a_lull_shorter_than_the_minimum_down_time_costs_an_hour_of_backup(part):
    # A third hour off loses 4,000; running through the two-hour lull would cost 22,000.
    assert part.daily("thermal_output") == near([18 * 100, 100])


@guards("cluster_min_down")
@CASE.part(zone={"demand_mw": except_at(22, 23)}, thermal=[BLOCK | {"min_down_h": 3}, BACKUP])
def test_the_minimum_down_time_holds_in_the_last_hours(part):
    assert part.daily("thermal_output") == near([21 * 100, 100])


@guards("cluster_cyclic_day")
@CASE.part(zone={"demand_mw": at(100, 1)}, thermal=[BLOCK | {"startup_cost": 4500}, BACKUP])
def test_a_day_opens_as_it_closes(part):
    # Off in hour 24, the unit would pay 4,500 to save 4,000.
    assert part.thermal_online[0] == near(0)


@CASE.part(
    zone={"demand_mw": at(100, 1)}, thermal=[BLOCK | {"startup_cost": 4500, "initial_online": 1}, BACKUP]
)
def test_a_unit_initially_online_needs_no_start(part):
    assert part.thermal_online[0] == near(at(1, 1))
    assert part.thermal_started[0] == near(0)


@guards("cluster_online_before:upper")
@CASE.part(zone={"demand_mw": 100}, thermal=BLOCK | {"startup_cost": 4500, "initial_online": 0})
def test_a_unit_initially_offline_starts_every_day(part):
    assert part.thermal_started == near(at(1, 1))


@guards("cluster_online_before:lower")
@CASE.part(zone={"demand_mw": except_at(1)}, thermal=[BLOCK | {"min_down_h": 3, "initial_online": 1}, BACKUP])
def test_a_unit_sure_to_exist_cannot_choose_to_open_offline(part):
    # Stopping in hour 1 loses hours 2 and 3, for 8,000; running through would cost 11,000.
    assert part.thermal_output[1] == near(at(100, 2, 3))


@CASE.part(
    zone={"demand_mw": 100}, thermal=[BLOCK | {"min_units": 0, "max_units": 0, "initial_online": 1}, BACKUP]
)
def test_initial_online_does_not_outlive_the_units(part):
    assert part.thermal_units[0] == 0
    assert part.thermal_output[1] == near(100)


@guards("reserve")
@CASE.part(zone={"demand_mw": 90, "reserve_mw": 20, "reserve_share": 0.1}, thermal=BLOCK | {"min_mw": 40})
def test_reserve_is_the_headroom_of_units_online(part):
    assert part.unserved_reserve == near(20 + 0.1 * 90 - (100 - 90))


WHOLE = Case(methods=("benders", "exact"), commitment="integer")


@WHOLE.part(zone={"demand_mw": 30}, thermal=BLOCK | {"min_mw": 50})
def test_a_whole_unit_cannot_run_below_its_minimum(part):
    assert part.thermal_online == near(1)
    assert part.overgeneration == near(50 - 30)
    assert part.summary["commitment"] == "integer"
    assert part.summary["total_cost"] == near(8760 * (50 * 10 + 20 * 100))
    assert part.summary["relaxed_cost"] == near(8760 * 30 * 10)
