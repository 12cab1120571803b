"""Scenarios: the expectation, the mean-value problem and risk."""

from tests.model.worked import BACKUP, BOTH_METHODS, Case, near

SCENARIOS = {"low": 0.75, "high": 0.25}
STOCHASTIC = Case(scenarios=SCENARIOS, methods=BOTH_METHODS)
MEAN_VALUE = Case(scenarios=SCENARIOS, mean_value=True)
RISK = Case("[risk]\nweight = 0.5\nlevel = 0.75", years=2, scenarios=SCENARIOS, methods=BOTH_METHODS)

UNCERTAIN_LOAD = {"demand_mw": 100, "demand_scale": {"low": 1, "high": 3}}
WIND = {"capacity_factor": 1, "capex_per_kw": 10}
PEAK = {"zone": UNCERTAIN_LOAD, "thermal": {"max_mw": 50, "capex_per_kw": 100}}


@STOCHASTIC.part(**PEAK)
def test_one_plan_serves_every_scenario(part):
    assert part.thermal_units == 300 / 50


@STOCHASTIC.part(
    zone=UNCERTAIN_LOAD,
    area={"min_renewable_share": 0.3},
    thermal=BACKUP,
    renewable={"capacity_factor": {"low": 0.6, "high": 0.2}, "capex_per_kw": 2000},
)
def test_the_renewable_share_holds_in_expectation(part):
    assert part.renewable_mw == near(0.3 * (0.75 * 100 + 0.25 * 300) / (0.75 * 0.6 + 0.25 * 0.2))


@MEAN_VALUE.part(**PEAK)
def test_the_mean_value_plan_is_sized_for_the_mean_and_operated_in_each_scenario(part):
    assert part.thermal_units == (0.75 * 100 + 0.25 * 300) / 50
    assert part.unserved_power[:, 0] == near([0, 300 - 150])


@MEAN_VALUE.part(zone=UNCERTAIN_LOAD | {"demand_mw": {"low": 100, "high": 200}}, renewable=WIND)
def test_demand_is_scaled_before_it_is_averaged(part):
    assert part.renewable_mw == near(0.75 * 100 * 1 + 0.25 * 200 * 3)


@MEAN_VALUE.part(
    zone={"demand_mw": 100},
    hydro={"kind": "run_of_river", "turbine_mw": 50, "inflow_mw": 10, "inflow_scale": {"low": 2, "high": 12}},
    renewable=WIND,
)
def test_a_river_is_averaged_before_it_is_capped(part):
    assert part.renewable_mw == near(100 - (0.75 * 20 + 0.25 * 120))


@RISK.part(
    zone={"demand_mw": 100},
    thermal=BACKUP | {"variable_cost": {"low": (10, 50), "high": (90, 10)}},
    renewable=[WIND | {"max_mw": 30, "capex_per_kw": (8.76 * price, 9000)} for price in (80, 90)],
)
def test_risk_weighs_the_worst_whole_horizon(part):
    # A MW of backup for both years costs 8,760 times 60 or 100: 70 expected, 100 in the tail, 85 blended.
    # So wind at 80 is built and wind at 90 is not. Each year's worst, 90 + 50, would blend to 105.
    assert part.renewable_mw == near([[30, 30], [0, 0]])
    investment, backup_mwh = 30 * 8760 * 80, 70 * 8760
    assert part.summary["total_cost"] == near(investment + backup_mwh * 70)
    assert part.summary["risk"]["cvar"] == near(backup_mwh * 100)
    assert part.summary["risk"]["objective"] == near(investment + backup_mwh * 85)
    assert part.summary["lower_bound"] == near(investment + backup_mwh * 85)
