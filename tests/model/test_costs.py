"""The ten operating terms, their weights and discounts, and the prices."""

import numpy as np
import pytest

from tests.model.worked import BACKUP, BOTH_METHODS, TWO_DAYS, Case, Part, at, guards, near

SCENARIOS = {"low": 0.75, "high": 0.25}
DISCOUNT = np.array([1 / 1.1, 1 / 1.1**2])
PENALTIES = "[penalties]\nunserved_reserve = 1000\nunserved_gas = 2000"
LOAD = {"a": 10, "b": 20}
LOAD_MWH = 24 * (10 * 100 + 20 * 265)
# One zone for each term or pair of terms.
SYSTEM = {
    "zone": [
        {"demand_mw": LOAD},
        {"demand_mw": {"a": at(100, 10), "b": 0}},
        {"demand_mw": at(10, 2)},
        {},
        {"demand_mw": LOAD, "reserve_mw": 1},
        {},
    ],
    "hydro": {"kind": "run_of_river", "turbine_mw": 100, "inflow_mw": 100, "variable_cost": 2},
    "fuel": {"price": {"low": 4, "high": 8}},
    "thermal": {
        "zone": 1,
        "min_mw": 40,
        "max_mw": 100,
        "startup_cost": 500,
        "capex_per_kw": 10,
        "fixed_cost_per_kw": 1,
    }
    | {"variable_cost": 10, "fuel": 0, "heat_rate": 2, "co2_t_per_mwh": 0.5},
    "renewable": [
        {"zone": 2, "existing_mw": 10, "capacity_factor": at(1, 1)},
        {"zone": 3, "existing_mw": 5, "capacity_factor": 1},
        {"zone": 5, "existing_mw": 10, "capacity_factor": 1},
    ],
    "battery": {"zone": 2, "existing_mw": 10, "storage_hours": 1, "variable_cost": 3},
    "ptg": {"zone": 5, "existing_mw": 5, "efficiency": 0.5, "variable_cost": 4},
    "gas_zone": {"demand_mw": 50, "max_supply_mw": 40, "price": 20},
}
# A year's cost, in the low and the high scenario where they differ.
TERMS = {
    "hydro": 2 * LOAD_MWH,
    "startup": 500 * 100,
    "thermal": [(10 + 2 * fuel + 0.5 * 20) * 100 * 100 for fuel in (4, 8)],
    "battery": 3 * 10 * 365,
    "overgeneration": 100 * 5 * 8760,
    "unserved_power": 3000 * LOAD_MWH,
    "unserved_reserve": 1000 * 1 * 8760,
    "gas_supply": 20 * 40 * 8760,
    "ptg": 4 * 5 * 8760,
    "unserved_gas": 2000 * (50 - 40 - 5) * 8760,
}


def discounted_case(toml, **options):
    toml = f"discount_rate = 0.1\nbase_year = 2029\n{toml}"
    return Case(toml, years=2, days=TWO_DAYS, scenarios=SCENARIOS, **options)


@pytest.fixture(scope="module", params=[("true", "benders"), ("false", "extensive")], ids="-".join)
def system(request, tmp_path_factory):
    """The solved system, and the factor on each year's operation."""
    discounted, method = request.param
    case = discounted_case(f"discount_operation = {discounted}\nco2_price = 20\n{PENALTIES}")
    names = case.add(**SYSTEM)
    result = case.solve(tmp_path_factory.mktemp("costs"), method)
    return Part(result, names), DISCOUNT if discounted == "true" else np.ones(2)


@pytest.mark.parametrize("term", TERMS)
def test_each_term_has_its_day_weights_and_its_discount(system, term):
    part, factor = system
    assert part.cost(term) == near(np.outer(np.broadcast_to(TERMS[term], 2), factor))


def test_the_terms_add_up_to_what_was_minimised(system):
    part, factor = system
    yearly = sum(np.broadcast_to(cost, 2) @ [0.75, 0.25] for cost in TERMS.values())
    investment = 100_000 * (10 * DISCOUNT[0] + 1 * factor.sum())
    assert list(part.term) == list(TERMS)
    assert part.summary["investment_cost"] == near(investment)
    assert part.summary["operating_cost"] == pytest.approx(yearly * factor.sum(), rel=1e-9)
    for figure in ("total_cost", "lower_bound"):
        assert part.summary[figure] == pytest.approx(investment + yearly * factor.sum(), rel=2e-8)


PRICED = discounted_case('discount_operation = true\nfuel_unit = "Gcal"', methods=BOTH_METHODS)
GAS_PLANT = {"units": 1, "max_mw": 500, "fuel": "gas", "variable_cost": 3}


@PRICED.part(
    zone={"demand_mw": LOAD},
    gas_zone={"max_supply_mw": 1000, "price": {"low": 23.26, "high": 46.52}},
    thermal=GAS_PLANT | {"heat_rate": 2},
)
def test_prices_are_per_mwh_whatever_the_weight_probability_and_discount(part):
    assert part.annual("gas_supply") == near(LOAD_MWH * 2 * 1.163)
    for scenario, per_gcal in enumerate((23.26, 46.52)):
        assert part.gas_price[scenario] == near(per_gcal / 1.163)
        assert part.power_price[scenario] == near(3 + 2 * per_gcal)


@guards("co2_cap")
@PRICED.part(
    zone={"demand_mw": LOAD, "demand_scale": {"low": 1, "high": 2}},
    area={"max_co2_t": (50_000, 1e6)},
    thermal=[{"units": 1, "max_mw": 500, "variable_cost": 10, "co2_t_per_mwh": 0.8}, BACKUP],
)
def test_a_co2_cap_holds_in_every_scenario_and_is_priced_only_when_it_binds(part):
    assert part.emissions == near([[50_000, 0.8 * LOAD_MWH], [50_000, 0.8 * 2 * LOAD_MWH]])
    assert part.co2_shadow_price == near([[(50 - 10) / 0.8, 0]] * 2)


GIGAJOULES = Case('fuel_unit = "GJ"\nco2_price = 20')


@GIGAJOULES.part(
    zone={"demand_mw": 100},
    gas_zone={"max_supply_mw": 1000, "price": 5},
    thermal=GAS_PLANT | {"heat_rate": 7.2, "co2_t_per_mwh": 0.4},
)
def test_gas_is_paid_once_at_the_supply(part):
    assert part.gas_supply == near(100 * 7.2 / 3.6)
    assert part.cost("gas_supply") == near(8760 * 100 * 7.2 * 5)
    assert part.cost("thermal") == near(8760 * 100 * (3 + 0.4 * 20))
    assert part.summary["total_cost"] == near(8760 * 100 * (36 + 11))
