"""Levels, two-way converters, modules and a case's own constraints, each worked out against a market."""

import copy
from functools import partial

import numpy as np
import pytest

from gtep_cli import InfeasibleError, InputError, evaluate, load_case, solve, verify
from gtep_cli.results.tables.levels import store_levels
from gtep_cli.results.verify import constraints, costs, operation, plan, stores
from gtep_cli.results.verify.rules import measure
from gtep_cli.results.verify.study import Study
from tests.model.market import write_market
from tests.model.worked import guards, near

QUICK = {"method": "extensive", "gap": 1e-9, "workers": 1}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return solve(write_market(tmp_path_factory.mktemp("market") / "case"), **QUICK)


def output(result, name):
    return result.dataset.converter_output.sel(converter=name).values.ravel()


@guards("store_min_level", "store_set_level")
@pytest.mark.parametrize(
    ("store", "levels"),
    [
        ("open", [10, 0, 10, 0]),
        ("bounded", [6, 2, 6, 2]),
        ("indebted", [10, -10, 10, -10]),
        ("set", [10, 7, 10, 0]),
        # Buying at 20 to sell at 40 no longer pays for these three.
        ("rented", [10, 0, 0, 0]),
        ("tolled", [10, 0, 0, 0]),
        ("leaky", [10, 0, 0, 0]),
        # It can buy only 5 MWh at 10, so it keeps 5 from the round before.
        ("slow", [10, 0, 10, 5]),
        ("saved", [10, 0, 10, 4]),
    ],
)
def test_levels(result, store, levels):
    assert store_levels(result.dataset, result.case).sel(store=store).values.ravel() == near(levels)


def test_an_opening_level_is_a_gift(result):
    data = result.dataset.sel(store="open")
    assert data.store_opening_level.item() == near(10)
    assert (data.store_discharge - data.store_charge).values.ravel() == near([0, 10, -10, 10])


def test_holding_charging_and_spilling_are_paid(result):
    assert result.dataset.operating_cost.sel(term="store").item() == near(25 * 10 + 25 * 10 + 3 * 5 * 4)


@guards("link_max_rise", "link_max_fall")
def test_a_pace_costs_the_steps_beside_the_dear_ones(result):
    assert output(result, "rising") == near([7, 10, 7, 10])
    assert output(result, "falling") == near([0, 10, 7, 10])


def test_a_converter_runs_backwards_and_earns_its_cost(result):
    sold = -output(result, "market")
    assert sold[1] > 100
    running = 28 * (34 + 27)
    assert result.dataset.operating_cost.sel(term="converter").item() == near(
        running - sold @ [10, 50, 20, 40]
    )


def test_an_unlimited_converter_gives_what_is_asked_unless_it_is_out(result):
    assert output(result, "boiler") == near([7, 0, 7, 7])


def test_a_unit_is_online_only_where_it_earns_its_standby_cost(result):
    assert result.dataset.thermal_online.values.ravel() == near([0, 1, 0, 1])
    assert result.dataset.operating_cost.sel(term="thermal").item() == near(600)


@guards("constraint_min", "constraint_max", "whole_modules")
def test_constraints_and_modules(result):
    assert output(result, "rationed") == near([0, 10, 5, 0])
    assert result.dataset.converter_mw.sel(converter=["modular", "cheap", "dear"]).values.ravel() == near(
        [20, 7, 3]
    )


def test_it_verifies(result):
    assert verify(result)["passed"]


@pytest.mark.parametrize(
    ("variable", "at", "value", "rules"),
    [
        ("store_opening_mwh", "open", 9, stores.rules),
        ("store_min_level", "bounded", 0.3, stores.rules),
        ("store_max_level", "bounded", 0.5, stores.rules),
        ("store_set_level_mwh", "set", 7, stores.rules),
        ("store_charge_availability", "slow", 0.4, stores.rules),
        ("store_level_cost", "rented", 1, costs.amounts),
        ("store_charge_cost", "tolled", 1, costs.amounts),
        ("store_spill_cost", "flooded", 1, costs.amounts),
        ("thermal_standby_cost", "warm", 1, costs.amounts),
        ("converter_min_output_share", "market", -0.01, partial(operation.converters, dim="converter")),
        ("converter_unlimited", "boiler", False, partial(operation.converters, dim="converter")),
        ("converter_max_rise_share", "rising", 0.2, operation.ramps),
        ("converter_max_fall_share", "falling", 0.2, operation.ramps),
        ("converter_module_mw", "modular", 15, plan.integrality),
        ("constraint_max", "fuel", 14, constraints.rules),
        ("constraint_max", "land", 13, constraints.rules),
        ("constraint_min", "left", 5, constraints.rules),
    ],
)
def test_verify_notices_a_case_that_the_result_does_not_keep(result, variable, at, value, rules):
    case = result.case.copy(deep=True)
    case[variable].loc[{case[variable].dims[-1]: at}] = value
    study = Study(result.summary, result.dataset, case, result.dataset, case)
    assert any(measure(rule)["violations"] for rule in rules(study))


def test_a_given_plan_is_told_of_its_broken_constraints_and_modules(result, tmp_path):
    given = copy.deepcopy(result)
    given.dataset.converter_mw.loc[{"converter": ["modular", "cheap"]}] = np.array([[22, 8]])
    breaches = "\n".join(evaluate(write_market(tmp_path / "case"), given, workers=1).summary["breaches"])
    assert "modular is ordered 2 MW off a whole number of modules" in breaches
    assert "constraint land misses its max of 14: it reaches 16" in breaches


def test_an_impossible_constraint_is_named(tmp_path):
    with pytest.raises(InfeasibleError, match="constraint left misses its min by 1"):
        solve(write_market(tmp_path / "case", ("constraints.csv", "left,4", "left,11")), **QUICK)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("constraint_terms.csv", "2,land", "2,fuel", "'fuel' mixes what is built with outputs"),
        ("constraint_terms.csv", "cheap,built,2", "cheap,built,heavy", "counts no output"),
        ("constraint_terms.csv", "converter,dear", "converter,deer", "unknown converter 'deer'"),
        ("constraint_terms.csv", "saved,closing_level", "saved,output", "'store' has no output"),
        ("constraints.csv", "left,4,", "left,4,3", "4 is above max 3"),
        ("converters.csv", "1000,price,-1", "1000,price,seven", "has blanks|is blank"),
        ("stores.csv", "rented,Z,10,,,,,25,", "rented,Z,10,,,,,25,-1", "negative cost of charging"),
        ("converters.csv", "boiler,heat,", "boiler,heat,5", "is unlimited, so it has no capacity"),
        ("year_weights.csv", "", "year,cost_weight,years\n2031,1,1", "'2031' is not an operated year"),
    ],
)
def test_errors(tmp_path, file, old, new, message):
    with pytest.raises(InputError, match=message):
        load_case(write_market(tmp_path / "case", (file, old, new)))


def test_levels_need_the_steps_in_order(make_case, tmp_path):
    stores = "name,node,existing_mwh,opening_mwh,self_discharge\ns,Z,1,1,leak"
    with pytest.raises(InputError) as error:
        load_case(make_case(zones="zone\nZ", stores=stores, profiles={"leak": [0.1] * 24}))
    assert str(error.value).count("needs every step in order") == 2
    with pytest.raises(InputError, match="needs the case's own steps"):
        load_case(write_market(tmp_path / "market"), step=2)
