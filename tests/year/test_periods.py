"""Whatever works on days works in periods, on spans whose answer can be worked out by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from gtep_cli import InfeasibleError, compare, evaluate, solve
from gtep_cli.solver.benders import level_set
from gtep_cli.solver.year.search import evaluation
from gtep_cli.solver.year.search.outline import Outline
from tests.year.made_up import (
    BACKUP_PER_MW,
    CALM_HOURS,
    CLOSE,
    SHIFTING,
    SHIFTING_OPTIMUM,
    assert_proven,
    close,
    failures,
)

pytestmark = pytest.mark.usefixtures("periods_only")


def test_whole_projects_and_whole_units(span_case):
    # The line brings wind for the battery, which leaves 40 MW of the calm to a unit that gives 45 or more.
    case = span_case(
        zones="zone,demand_mw\nA,100\nB,0",
        lines="name,from,to,status,forward_mw,reverse_mw,capex\ntie,B,A,candidate,250,250,1e7",
        renewables="name,zone,existing_mw,capacity_factor\nfarm,B,160,wind",
        batteries="name,zone,existing_mw,storage_hours\ncell,A,60,48",
        thermal="name,zone,units,min_mw,max_mw,variable_cost,capex_per_kw\nplant,A,0,45,50,50,100",
    )
    result = solve(case, **CLOSE)
    assert_proven(result, 1e7 + 5e6 + 40 * BACKUP_PER_MW)
    assert (result.summary["commitment"], result.dataset.thermal_units.item()) == ("integer", 1)
    assert result.dataset.thermal_online.values.ravel()[8:].tolist() == [1] * 8
    assert result.summary["total_cost"] == close(1e7 + 5e6 + 45 * BACKUP_PER_MW)


@pytest.mark.parametrize(("weight", "mw", "objective"), [(0.2, 40, 4e6 + 16 * BACKUP_PER_MW), (0.5, 80, 8e6)])
def test_risk(span_case, weight, mw, objective):
    # The high scenario is the whole tail, so it weighs 0.4 or 0.625. A battery pays from 0.457.
    result = solve(span_case(f"[risk]\nweight = {weight}\nlevel = 0.75", **SHIFTING), **CLOSE)
    summary = result.summary
    assert (summary["status"], summary["investment_cost"]) == ("optimal", pytest.approx(mw * 1e5, rel=1e-3))
    assert [summary["risk"]["objective"], summary["lower_bound"]] == close([objective] * 2)
    assert failures(result) == []


@pytest.mark.thorough
def test_the_values_of_the_stochastic_solution_and_of_perfect_information(span_case):
    case = span_case(**SHIFTING)
    stochastic, mean = solve(case, **CLOSE), solve(case, mean_value=True, **CLOSE)
    assert_proven(stochastic, SHIFTING_OPTIMUM)
    assert (mean.summary["mean_value_cost"], failures(mean)) == (close(5e6), [])
    found = compare(stochastic, mean, evpi=True, workers=1)
    for name, value in {
        "vss": 5e6 + 0.25 * 30 * BACKUP_PER_MW - SHIFTING_OPTIMUM,
        "evpi": SHIFTING_OPTIMUM - 5e6,
    }.items():
        low, high = found[f"{name}_interval"]
        assert low <= found[name] <= high
        assert [low, high] == pytest.approx([value] * 2, abs=200)
    assert found["vss_distinct"]


def test_a_stress_scenario_is_operated_and_has_no_weight(span_case):
    tables = SHIFTING | {
        "scenarios": "scenario,probability\nlow,0.75\nfreeze,0\nhigh,0.25",
        "trajectories": SHIFTING["trajectories"] + "\nneed,freeze,100",
    }
    result = solve(span_case(**tables), **CLOSE)
    assert_proven(result, SHIFTING_OPTIMUM)
    costs = result.dataset.operating_cost.sum(["term", "year"]).values / BACKUP_PER_MW
    assert costs == pytest.approx([0, 60, 40], abs=0.01)


@pytest.mark.thorough
def test_a_co2_budget_goes_to_the_year_that_saves_most(span_case, no_plan):
    # The calm needs 262,800 MWh a year beyond the battery. Coal saves 30 on each in 2030, and 60 in 2031.
    case = span_case(
        "first_year = 2030\nlast_year = 2031",
        zones="zone,demand_mw\nA,100",
        areas="area,zones,co2_budget_t\nAll,A,300000",
        trajectories="trajectory,2030,2031\ndear,50,80",
        renewables=SHIFTING["renewables"],
        batteries="name,zone,existing_mw,storage_hours\ncell,A,40,48",
        thermal="name,zone,units,max_mw,variable_cost,co2_t_per_mwh\ncoal,A,1,99,20,1\nclean,A,1,99,dear,0",
    )
    need = 60 * CALM_HOURS
    early = 300_000 - need
    for result in (solve(case, **CLOSE), evaluate(case, no_plan, **CLOSE)):
        assert_proven(result, 300_000 * 20 + (need - early) * 50)
        assert result.dataset.emissions.values.ravel() == pytest.approx([early, need], abs=20)
    replay = evaluate(case, no_plan, full_year=True, years=[2030], **CLOSE)
    (year,) = replay.summary["full_year"]["years"]
    assert (year["co2_t"], failures(replay)) == (pytest.approx(early, abs=20), [])
    assert year["operating_cost"] == close(year["co2_t"] * 20 + (need - year["co2_t"]) * 50)


def test_a_cap_that_only_some_years_have(span_case, tmp_path, either_master):
    case = span_case(
        "first_year = 2030\nlast_year = 2031",
        zones="zone,demand_mw\nA,100",
        areas="area,zones,max_co2_t\nAll,A,cap",
        trajectories="trajectory,2030,2031\ncap,,150000",
        renewables=SHIFTING["renewables"],
        batteries="name,zone,existing_mw,storage_hours\ncell,A,40,48",
        thermal="name,zone,units,max_mw,variable_cost,co2_t_per_mwh\ncoal,A,1,99,20,1\nclean,A,1,99,50,0",
    )
    solve(case, tmp_path / "out", max_iterations=1, **CLOSE)
    result, need = solve(case, tmp_path / "out", resume=True, **CLOSE), 60 * CALM_HOURS
    assert_proven(result, need * 20 + 150_000 * 20 + (need - 150_000) * 50)
    assert result.dataset.emissions.values.ravel() == pytest.approx([need, 150_000], abs=20)


def test_a_replay_keeps_a_yearly_limit_for_the_hours_that_gain_most(span_case, no_plan):
    # The cheap plant may run for half the year, and the second half's peak would otherwise go unserved.
    case = span_case(
        steps={"load": [10] * 8 + [20] * 8},
        zones="zone,demand_mw\nA,load",
        thermal="name,zone,units,max_mw,variable_cost,max_output_mwh\ncheap,A,1,10,1,43800\ndear,A,1,10,50,",
    )
    assert_proven(evaluate(case, no_plan, full_year=True, **CLOSE), 43_800 + 8760 * 10 * 50)


@pytest.mark.parametrize("limit", ["max_co2_t", "co2_budget_t"])
def test_a_limit_that_cannot_be_kept_is_named(span_case, no_plan, limit):
    case = span_case(
        steps={"load": [100] * 16},
        zones="zone,demand_mw\nA,load",
        areas=f"area,zones,{limit}\nAll,A,1000",
        thermal="name,zone,units,min_units,max_mw,co2_t_per_mwh,min_output_share\ncoal,A,1,1,100,1,0.5",
    )
    message = rf"area All cannot keep to its {limit} of 1,000 t: the least possible is 438,000 t"
    with pytest.raises(InfeasibleError, match=message):
        solve(case, **CLOSE)
    with pytest.raises(InfeasibleError, match=f"(?s)the plan cannot be operated.*{message}"):
        evaluate(case, no_plan, full_year=True, **CLOSE)


def test_a_store_behind_converters_is_only_asked_for_what_they_can_carry(span_case, monkeypatch):
    answers, cut = [], evaluation.period_cut
    monkeypatch.setattr(evaluation, "period_cut", lambda *a: answers.append(cut(*a)) or answers[-1])
    case = span_case(
        zones="zone,demand_mw\nA,40",
        renewables="name,zone,existing_mw,capacity_factor\nfarm,A,300,wind",
        thermal="name,zone,units,max_mw,variable_cost\nbackup,A,1,200,50",
        nodes="node,carrier\nH,hydrogen",
        converters="name,from,to,efficiency,capex_per_kw\nsplit,A,H,0.5,60\ncell,H,A,1,40",
        stores="name,node,capex_per_kwh\ncavern,H,1",
    )
    assert_proven(solve(case, **CLOSE), 40 * (60_000 + 40_000 + 48 * 1000))
    assert answers and not any(answer.violation for answer in answers)


def test_links_that_an_interior_point_leaves_inexact_are_moved_onto_their_rules(span_case, monkeypatch):
    chosen, links = [], Outline.links

    def inexact(*arguments):
        found = level_set.interior(*arguments)
        return None if found is None else found + 1e-5 * np.arange(len(found))

    def recorded(outline, plan, *rest):
        chosen.append((outline.year.rules.rows, plan, links(outline, plan, *rest)))
        return chosen[-1][-1]

    rough = SimpleNamespace(interior=inexact, nearest=level_set.nearest)
    monkeypatch.setattr("gtep_cli.solver.year.search.outline.level_set", rough)
    monkeypatch.setattr(Outline, "links", recorded)
    # Nothing can fill or empty the cavern, so the rules hold its level still.
    idle = {
        "nodes": "node,carrier\nH,hydrogen",
        "converters": "name,from,to,efficiency,capex_per_kw,max_mw\nsplit,A,H,0.5,60,0\ncell,H,A,1,40,0",
        "stores": "name,node,existing_mwh\ncavern,H,1000",
    }
    solve(span_case(**SHIFTING | idle), max_iterations=4, **CLOSE)
    assert chosen
    for rows, plan, found in chosen:
        values = rows.matrix @ found + rows.plan_rows @ plan
        assert np.maximum(rows.lower - values, values - rows.upper).max() < 1e-5
