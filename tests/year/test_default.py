"""What `solve` plans on where a case has a year of hours, and how it checks a plan that was made on days."""

import json

import highspy
import numpy as np
import pytest
from typer.testing import CliRunner

from gtep_cli import load_case, load_result, solve
from gtep_cli.case.days.picking import pick_days
from gtep_cli.cli.commands import app
from gtep_cli.solver.runtime.events import Notice
from tests.year.made_up import evening_peak, failures

PEAK = "2015-07-22"
# Two units serve the usual 90 MW. A third costs 50,000, and saves 90 MWh from going unserved at the peak.
PLANT = "name,zone,units,max_mw,variable_cost,capex_per_kw\nplant,A,2,50,10,1"
QUICK = {"commitment": "relaxed", "workers": 1}


@pytest.fixture
def peaky(year_case):
    return year_case(evening_peak(PEAK), thermal=PLANT)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments, code=0):
        ran = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert ran.exit_code == code, ran.output
        return json.loads(ran.stdout) if "--json" in arguments else " ".join(ran.stdout.split())

    return command


def test_the_full_year_is_the_default_where_it_is_affordable(peaky):
    summary = solve(peaky, **QUICK).summary
    assert summary["time"] == {
        "basis": "full_year",
        "days": 365,
        "step_hours": 1,
        "chosen": False,
        "added_days": [],
    }
    assert summary["total_cost"] == pytest.approx(50_000 + 10 * (90 * 8760 + 3 * 40))
    assert (summary["status"], summary["year_check"]) == ("optimal", None)


def test_check_says_what_solve_would_plan_on(peaky, command, monkeypatch):
    found = command("check", peaky, "--json")
    assert (found["plans_on"]["basis"], len(found["days"])) == ("full_year", len(load_case(peaky).day))
    assert found["plans_on"]["variables"] > 50 * found["variables"]
    assert "plans on the full year instead of these days" in command("check", peaky)
    assert "checks the plan on the full year Repr" in command("check", peaky, "--days", 2)
    monkeypatch.setattr("gtep_cli.api.steps.opening.AFFORDABLE", 0)
    assert "adding days until it holds" in command("check", peaky)


def test_otherwise_days_are_added_until_the_plan_holds(peaky, tmp_path, monkeypatch):
    monkeypatch.setattr("gtep_cli.api.steps.opening.AFFORDABLE", 0)
    # One day is a mean day, which misses the peak.
    monkeypatch.setattr(
        "gtep_cli.case.load.pick_days", lambda inputs, _, __, added: pick_days(inputs, 1, [], added)
    )
    out, events = tmp_path / "out", []

    def interrupt(event):
        if isinstance(event, Notice) and "Planning again" in event.text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(peaky, out, progress=interrupt, **QUICK)
    summary = solve(peaky, out, resume=True, progress=events.append, **QUICK).summary
    assert (summary["status"], summary["year_check"]["holds"]) == ("optimal", True)
    assert (summary["time"]["basis"], summary["time"]["added_days"]) == ("days", [PEAK])
    assert summary["investment_cost"] == 50_000
    checks = [event for event in events if isinstance(event, Notice) and "Checking the plan" in event.text]
    assert len(checks) == 1
    assert failures(load_result(out)) == []


def test_chosen_days_are_kept_and_a_plan_that_fails_says_so(peaky, command):
    said = command("solve", peaky, "--days", 1, "-o", "out", "-q")
    assert "Status: optimal on its days only: the plan FAILS on the full year" in said
    assert (
        f'leave out --days, or add its worst days to case.toml and solve again: extra_days = ["{PEAK}"]'
        in said
    )
    summary = load_result("out").summary
    assert (summary["investment_cost"], summary["time"]["added_days"]) == (0, [])
    assert summary["year_check"]["years"][0]["unserved_power_mwh"] == pytest.approx(90)


@pytest.mark.parametrize("why", ["asked", "dataset", "time_limit"])
def test_a_check_that_is_skipped_says_why(peaky, monkeypatch, why):
    def run_out(event):
        if isinstance(event, Notice) and "Checking the plan" in event.text:
            monkeypatch.setattr("gtep_cli.solver.runtime.clock.Clock.left", lambda _: 0.0)

    if why == "dataset":
        result = solve(load_case(peaky, days=1), **QUICK)
    else:
        result = solve(peaky, days=1, no_check=why == "asked", progress=run_out, **QUICK)
    assert result.summary["year_check"] == {"holds": None, "skipped": why}
    assert result.summary["status"] == "optimal"


def test_the_check_takes_the_year_and_scenario_with_the_least_to_spare(year_case):
    # Fuel is dearest in 2030, and in the scenario `dear`. But only `cold` runs short, and only in 2031.
    case = year_case(
        evening_peak(PEAK, 60, 90),
        "first_year = 2030\nlast_year = 2032",
        scenarios="scenario,probability\nstress,0\ndear,0.4\ncold,0.2\nmild,0.4",
        trajectories="trajectory,scenario,2030,2031,2032\nneed,dear|mild,1,1,1\nneed,cold,1,1.2,1.1\n"
        "need,stress,2,2,2\nfuel,dear,90,50,50\nfuel,stress|cold|mild,20,10,10",
        zones="zone,demand_mw,demand_scale\nA,load,need",
        thermal="name,zone,units,max_mw,variable_cost\nplant,A,1,100,fuel",
    )
    (year,) = solve(case, days=1, **QUICK).summary["year_check"]["years"]
    assert (year["year"], year["scenario"], year["holds"]) == (2031, "cold", False)
    assert year["unserved_power_mwh"] == pytest.approx(3 * 8)


def test_a_plan_that_holds_within_its_share_of_a_budget(year_case):
    # Coal saves most in 2031, the harder year, which so gets the whole budget.
    case = year_case(
        evening_peak(PEAK, 90, 91),
        "first_year = 2030\nlast_year = 2031",
        areas="area,zones,co2_budget_t\nAll,A,300000",
        trajectories="trajectory,2030,2031\ndear,50,80",
        thermal="name,zone,units,max_mw,variable_cost,co2_t_per_mwh\ncoal,A,1,99,20,1\nclean,A,1,99,dear,0",
    )
    found = solve(case, days=1, **QUICK).summary["year_check"]
    (year,) = found["years"]
    assert (found["holds"], found["skipped"], year["year"]) == (True, None, 2031)
    best = 300_000 * 20 + (90 * 8760 + 3 - 300_000) * 80
    assert year["co2_t"] <= 300_001 and best - 100 <= year["operating_cost"] <= 1.02 * best


def test_a_flood_does_not_pay_for_a_plant_all_year(year_case):
    # The plant would save 100 on each of 40 x 8,688 + 100 x 72 MWh, which is less than its 50 M.
    river = np.full(8760, 40)
    river[2400:2472] = 4000
    case = year_case(
        evening_peak(PEAK, 200, 210),
        hourly={"river": river},
        thermal="name,zone,units,max_mw,variable_cost\nplant,A,1,500,100",
        hydro="name,zone,status,kind,turbine_mw,inflow_mw,capex_per_kw\nr,A,candidate,run_of_river,100,river,500",
    )
    summary = solve(case, days=5, no_check=True, **QUICK).summary
    assert (summary["investment_cost"], summary["total_cost"]) == (0, pytest.approx(100 * (200 * 8760 + 30)))


def test_a_battery_that_refills_at_midnight_fails_the_check(year_case):
    # Every other day the wind comes before the demand, or after it. Two demands then share one charge.
    load, wind = np.zeros((2, 48))
    load[[18, 30]], wind[[6, 42]] = 10, 1
    case = year_case(
        np.resize(load, 8760),
        "[penalties]\novergeneration = 0",
        {"wind": np.resize(wind, 8760)},
        renewables="name,zone,capacity_factor,existing_mw\nfarm,A,wind,10",
        batteries="name,zone,existing_mw,storage_hours\ncell,A,10,1",
    )
    summary = solve(case, days=2, **QUICK).summary
    (year,) = summary["year_check"]["years"]
    assert (summary["total_cost"], year["holds"]) == (pytest.approx(0, abs=1e-3), False)
    # The check may stop 2% above the best operation.
    assert 1820 - 1e-3 <= year["unserved_power_mwh"] <= 1820 / 0.98
    assert solve(case, **QUICK).summary["total_cost"] == pytest.approx(1820 * 3000, rel=1e-3)


def test_step_coarsens_a_solve_an_evaluation_and_a_model(peaky, command, tmp_path):
    # Over its whole day the peak averages 95 MW, which two units serve.
    cost = 10 * (90 * 8760 + 3 * 40)
    said = command("solve", peaky, "--step", 24, "-o", "out", "-q")
    assert "Status: optimal on coarse steps of 24 h only" in said
    evaluated = command("evaluate", peaky, "--plan", "out", "--step", 24, "--json")
    for summary in (load_result("out").summary, evaluated):
        assert (summary["time"]["step_hours"], summary["total_cost"]) == (24, pytest.approx(cost))
    assert command("verify", "out", "--json")["passed"]
    command("write-model", peaky, "model.mps", "--step", 24)
    solver = highspy.Highs()
    # HiGHS ties a number of threads to this thread, on which other tests solve with one.
    solver.setOptionValue("threads", 1)
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(cost)


@pytest.mark.parametrize(
    ("keys", "basis", "skipped"),
    [("full_year = true\nstep = 24", "full_year", None), ("days = 1\nno_check = true", "days", "asked")],
)
def test_a_config_file_takes_the_same_choices(peaky, command, tmp_path, keys, basis, skipped):
    (tmp_path / "run.toml").write_text(keys)
    summary = command("solve", peaky, "--config", "run.toml", "--json")
    assert (summary["time"]["basis"], summary["time"]["chosen"]) == (basis, True)
    assert (summary["year_check"] or {}).get("skipped") == skipped
    assert summary["time"]["step_hours"] == (24 if basis == "full_year" else 1)
