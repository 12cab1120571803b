"""Lead times, lifetimes, fixed costs and ageing capacity, over five years."""

from tests.model.worked import BACKUP, BOTH_METHODS, Case, guards, near

CASE = Case(years=5, methods=BOTH_METHODS)
DISCOUNTED = Case("discount_rate = 0.1\ndiscount_operation = true", years=5, methods=BOTH_METHODS)
LOAD = {"demand_mw": 100}
WIND = {"capacity_factor": 1, "capex_per_kw": 1000}
FALLING = WIND | {"capex_per_kw": (100, 90, 80, 70, 60)}


@CASE.part(zone=LOAD, thermal=BACKUP, renewable=FALLING | {"lead_years": 2})
def test_nothing_serves_before_its_lead_time_has_passed(part):
    assert part.renewable_mw == near([0, 0, 100, 100, 100])


@CASE.part(zone=LOAD | {"demand_scale": (0, 0, 0, 1, 1)}, renewable=FALLING | {"lead_years": 2})
def test_an_order_pays_the_capex_of_its_own_year(part):
    assert part.renewable_build_cost == near([0, 100_000 * 90, 0, 0, 0])


@CASE.part(zone=LOAD, renewable=WIND | {"lifetime_years": 20})
def test_a_long_life_is_charged_for_the_years_inside_the_horizon(part):
    assert part.renewable_build_cost.sum() == near(25e6)  # 100 M * 5 / 20


@guards("lifetime")
@CASE.part(zone=LOAD, renewable=WIND | {"lifetime_years": 2})
def test_a_short_life_is_rebuilt(part):
    assert part.renewable_ordered == near([100, 0, 100, 0, 100])
    assert part.renewable_build_cost.sum() == near(250e6)  # 100 M + 100 M + 100 M / 2


@guards("expiry")
@CASE.part(zone=LOAD | {"demand_scale": (1, 0, 0, 0, 0)}, renewable=WIND | {"lifetime_years": 3})
def test_wind_serves_its_whole_life_even_when_unwanted(part):
    assert part.renewable_mw == near([100, 100, 100, 0, 0])


@CASE.part(zone=LOAD, thermal=BACKUP, renewable=WIND | {"lead_years": 1, "lifetime_years": 10})
def test_a_life_starts_after_the_lead_time(part):
    assert part.renewable_build_cost == near([100e6 * 4 / 10, 0, 0, 0, 0])


@CASE.part(
    zone=[{}, LOAD],
    thermal=BACKUP,
    line={"status": "candidate", "forward_mw": 100, "capex": 1e6, "lifetime_years": 2},
)
def test_a_project_is_rebuilt_when_it_expires(part):
    assert part.line_available == near(1)
    assert part.line_build_cost == near([1e6, 0, 1e6, 0, 1e6 / 2])


@guards("serves_until_expiry", "old_stock")
@CASE.part(
    zone=LOAD | {"demand_scale": (1, 0, 1, 0, 0)},
    thermal={
        "max_mw": 100,
        "capex_per_kw": 30,
        "lifetime_years": 3,
        "fixed_cost_per_kw": 50,
        "retire_cost_per_kw": (0, 0, 0, 10, 10),
    },
)
def test_a_new_unit_retired_early_does_not_expire_as_well(part):
    # A second unit and its retirement, 30 + 10, beat an idle year at 50. The first unit's expiry date,
    # 2033, gives the second no free way out.
    assert part.thermal_units == near([1, 0, 1, 0, 0])
    assert part.thermal_retirement_cost == near([0, 0, 0, 100_000 * 10, 0])


@CASE.part(zone=LOAD, thermal={"units": 1, "max_mw": 100, "capex_per_kw": 30, "lifetime_years": 2})
def test_a_lifetime_does_not_apply_to_existing_units(part):
    assert part.thermal_units == near(1)
    assert part.thermal_ordered == near(0)


@CASE.part(
    thermal=[{"units": 1, "max_mw": 100, "retire_cost_per_kw": 30, "fixed_cost_per_kw": f} for f in (5, 7)]
)
def test_a_fixed_cost_can_make_retirement_pay(part):
    # 5 * 5 < 30 < 5 * 7
    assert part.thermal_units == near([[1] * 5, [0] * 5])
    assert part.thermal_fixed_cost[0] == near(100_000 * 5)


@CASE.part(zone=LOAD, renewable=FALLING | {"existing_mw": (100, 100, 60, 60, 0)})
def test_existing_capacity_that_ages_out_is_replaced(part):
    assert part.renewable_ordered == near([0, 0, 40, 0, 60])


@DISCOUNTED.part(zone=LOAD | {"demand_scale": (0, 1, 1, 1, 1)}, renewable=WIND | {"lifetime_years": 20})
def test_the_share_of_a_life_is_one_of_discounted_years(part):
    share = sum(1.1**-age for age in range(4)) / sum(1.1**-age for age in range(20))
    assert part.renewable_build_cost == near([0, 100e6 / 1.1 * share, 0, 0, 0])


@DISCOUNTED.part(
    zone=LOAD, renewable={"capacity_factor": 1, "existing_mw": 100, "fixed_cost_per_kw": (1, 2, 3, 4, 5)}
)
def test_a_fixed_cost_is_discounted_with_operation(part):
    assert part.renewable_fixed_cost == near([100_000 * (age + 1) / 1.1**age for age in range(5)])
