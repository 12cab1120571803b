"""A search in periods is stopped, resumed, or robbed of a worker."""

import os
import signal
import time
from types import SimpleNamespace

import pytest
from distributed import Client

from gtep_cli import InfeasibleError, InputError, LimitError, solve
from gtep_cli.solver.runtime.events import Notice, Round, Stage
from gtep_cli.solver.year import operation
from tests.year.made_up import BACKUP_PER_MW, CLOSE, SHIFTING, SHIFTING_OPTIMUM, assert_proven, failures

pytestmark = pytest.mark.usefixtures("periods_only")
STRESSED = SHIFTING | {
    "scenarios": SHIFTING["scenarios"] + "\nfreeze,0",
    "trajectories": SHIFTING["trajectories"] + "\nneed,freeze,100",
}


def test_a_limit_on_rounds_leaves_a_plan_and_resume_operates_the_better_one(span_case, tmp_path):
    case, out = span_case(**STRESSED), tmp_path / "out"
    stopped = solve(case, out, max_iterations=1, **CLOSE)
    summary = stopped.summary
    assert (summary["status"], summary["iterations"], failures(stopped)) == ("stopped", 1, [])
    assert summary["lower_bound"] <= SHIFTING_OPTIMUM < summary["total_cost"]
    resumed = solve(case, out, resume=True, **CLOSE)
    assert_proven(resumed, SHIFTING_OPTIMUM)
    stress = resumed.dataset.operating_cost.sel(scenario="freeze").sum()
    assert stress / BACKUP_PER_MW == pytest.approx(60, abs=0.01)


@pytest.mark.thorough
def test_a_resumed_mean_value_run_operates_its_new_plan(span_case, tmp_path):
    case, options = span_case(**SHIFTING), CLOSE | {"mean_value": True, "resume": True}
    assert solve(case, tmp_path / "out", max_iterations=1, **options).summary["status"] == "stopped"
    resumed = solve(case, tmp_path / "out", **options)
    assert resumed.summary["total_cost"] == pytest.approx(5e6 + 0.25 * 30 * BACKUP_PER_MW, abs=200)
    assert (resumed.summary["status"], failures(resumed)) == ("optimal", [])


def test_resume_goes_on_from_the_round_in_which_time_ran_out(span_case, tmp_path, monkeypatch):
    case, out, events = span_case(**SHIFTING), tmp_path / "out", []

    def run_out(event):
        if isinstance(event, Round):
            late = SimpleNamespace(monotonic=lambda: time.monotonic() + 1e7)
            monkeypatch.setattr("gtep_cli.solver.runtime.clock.time", late)

    with pytest.raises(LimitError, match="--resume goes on"):
        solve(case, out, time_limit=1e6, progress=run_out, **CLOSE)
    assert_proven(solve(case, out, resume=True, progress=events.append, **CLOSE), SHIFTING_OPTIMUM)
    assert Notice("resuming after round 1", warning=False) in events


@pytest.mark.parametrize(("period_seconds", "status"), [(1, "optimal"), (1e6, "stopped")])
def test_a_time_limit_keeps_back_what_the_last_pass_needs(span_case, monkeypatch, period_seconds, status):
    """The first round seems to take a third of the limit, and a last pass with whole units thrice that."""
    timed, seconds_per_period = [], operation.seconds_per_period

    def slow_round(event):
        if isinstance(event, Round) and event.number == 1:
            object.__setattr__(event, "subproblem_seconds", 4e5)

    def scripted(*arguments, **keywords):
        timed.append(seconds_per_period(*arguments, **keywords))
        return period_seconds

    monkeypatch.setattr(operation, "seconds_per_period", scripted)
    result = solve(span_case(**SHIFTING), time_limit=1e6, progress=slow_round, **CLOSE)
    assert (result.summary["status"], failures(result)) == (status, [])
    assert timed and all(0 < seconds < float("inf") for seconds in timed)


@pytest.mark.thorough
def test_the_search_outlives_a_stress_scenario_that_cannot_be_operated(span_case, tmp_path):
    def set_rain(usual, freeze):
        rows = f"rain,low|high,{usual}\nrain,freeze,{freeze}"
        (case / "trajectories.csv").write_text(f"{STRESSED['trajectories']}\n{rows}\n")

    dam = "name,zone,kind,turbine_mw,storage_hours,inflow_mw,inflow_scale,min_output_share"
    tables = {"zones": STRESSED["zones"] + "\nB,10,1", "hydro": f"{dam}\ndam,B,reservoir,10,9,10,rain,1"}
    case = span_case(**STRESSED | tables)
    out, events = tmp_path / "out", []
    set_rain(1, 0.5)
    with pytest.raises(InfeasibleError, match=r"(?s)stress scenario.*freeze.*checkpoint is kept.*--resume"):
        solve(case, out, **CLOSE)
    set_rain(2, 1)
    with pytest.raises(InputError, match="the case differs in hydro_inflow_scale"):
        solve(case, out, resume=True, **CLOSE)
    set_rain(1, 1)
    assert_proven(solve(case, out, resume=True, progress=events.append, **CLOSE), SHIFTING_OPTIMUM)
    assert not [event for event in events if isinstance(event, Round)]


def test_a_worker_that_dies_in_mid_round_changes_nothing(cluster, span_case):
    case, killed = span_case(**SHIFTING), []
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        victim = min(client.run(os.getpid).values())

    def kill_midway(event):
        if isinstance(event, Stage) and event.name == "Subproblems" and event.done == 1 and not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(event.total)

    local = solve(case, **CLOSE).summary
    remote = solve(case, scheduler=cluster.scheduler_address, progress=kill_midway, **CLOSE)
    assert killed == [2 * 4]
    assert all(remote.summary[key] == local[key] for key in ("total_cost", "lower_bound", "iterations"))
    assert_proven(remote, SHIFTING_OPTIMUM)
