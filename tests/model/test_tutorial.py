"""The tutorial case shows what its page says it shows."""

from pathlib import Path

import pytest

import gtep_cli

TUTORIAL = Path(__file__).parents[2] / "cases" / "tutorial"


@pytest.fixture(scope="module")
def stochastic():
    return gtep_cli.solve(TUTORIAL, workers=1)


def annual(data, name):
    return (data[name] * data.day_weight).sum(["day", "hour"])


def test_it_solves_with_no_warning_and_no_unserved_energy(stochastic):
    assert stochastic.summary["status"] == "optimal"
    assert stochastic.summary["warnings"] == []
    for shortage in ("unserved_power", "unserved_gas"):
        assert stochastic.dataset[shortage].max() < 1e-3


def test_the_second_pipeline_is_built_and_the_gas_store_cycles(stochastic):
    data = stochastic.dataset
    assert data.pipeline_available.sel(pipeline="port_inland_2", year=2035) == 1
    level = data.gas_level.sel(gas_zone="inland", scenario="boom")
    assert (level.max("check") - level.min("check")).min() > 200_000


def test_batteries_and_power_to_gas_are_built_and_used(stochastic):
    last = stochastic.dataset.sel(year=2035)
    assert last.battery_mw.sum() > 200
    assert last.ptg_mw.sum() > 100
    assert annual(last, "battery_discharge").min() > 100_000
    assert annual(last, "ptg_output").min() > 100_000


def test_the_renewable_target_binds_in_the_last_year(stochastic):
    policy = stochastic.table("policy").query("year == 2035")
    assert policy.expected_renewable_share.values == pytest.approx(0.95, abs=0.01)


def test_the_mean_value_plan_runs_short_in_the_boom(stochastic):
    mean_value = gtep_cli.solve(TUTORIAL, mean_value=True, commitment="relaxed", workers=1)
    short = annual(mean_value.dataset, "unserved_power").sum(["year", "zone"])
    assert short.sel(scenario="boom") > 10_000
    assert short.sel(scenario="slow") < 1
    comparison = gtep_cli.compare(stochastic, mean_value)
    assert comparison["vss_distinct"]
    assert comparison["vss_share"] > 0.05
