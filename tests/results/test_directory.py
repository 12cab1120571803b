"""The result directory appears whole or not at all, and nothing of the planner's is lost."""

import json
import os
import resource

import pytest

from gtep_cli import GtepError, InputError, load_result, solve
from gtep_cli.results import directory
from gtep_cli.results.directory import Destination

IDENTITY = {"settings": {"problem": "stochastic"}, "case": {"co2_price": "a"}}


@pytest.fixture
def case(make_case):
    return make_case(zones="zone,demand_mw\nA,1")


@pytest.fixture
def publish(case, tmp_path):
    """Publishes a stand-in result that says `text`."""

    def publish(text, overwrite=True, resume=False, identity=IDENTITY, status="optimal"):
        summary = {"format": 1, "problem": text, "status": status, "total_cost": 0, "identity": identity}
        with Destination(tmp_path / "out", identity, overwrite, resume) as destination:
            if not destination.already_done:
                destination.keep_case(case)
                destination.checkpoint.save("search", {})
                write = lambda folder: (folder / "summary.json").write_text(json.dumps(summary))  # noqa: E731
                destination.publish(write, finished=status == "optimal")
        return json.loads((tmp_path / "out" / "summary.json").read_text())["problem"]

    return publish


@pytest.mark.parametrize("can_exchange", [True, False])
def test_overwriting_keeps_the_planners_own_files(publish, tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(directory, "_exchange", lambda *_: False)
    publish("old")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="already holds a result"):
        publish("new", overwrite=False)
    assert publish("new") == "new"
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "out.partial").exists()


def test_a_kill_between_two_renames_is_mended(publish, tmp_path):
    publish("old", status="stopped")
    (tmp_path / "out").rename(tmp_path / "out.partial" / "old")
    with pytest.raises(InputError, match="already holds a result"):
        publish("new", overwrite=False)
    assert (tmp_path / "out" / "summary.json").exists()


@pytest.mark.parametrize("name", ["out", "out.partial"])
def test_someone_elses_directory_is_never_touched(publish, tmp_path, name):
    (tmp_path / name).mkdir()
    (tmp_path / name / "summary.json").write_text('{"mine": true}')
    with pytest.raises(InputError, match="choose another -o"):
        publish("new")
    assert os.listdir(tmp_path / name) == ["summary.json"]


def test_a_second_run_is_refused_while_the_first_lasts(publish, tmp_path):
    with (
        Destination(tmp_path / "out", IDENTITY, True, False),
        pytest.raises(InputError, match="another gtep run"),
    ):
        publish("second")


def test_resume_starts_afresh_then_does_nothing(publish):
    assert publish("first", overwrite=False, resume=True) == "first"
    assert publish("second", overwrite=False, resume=True) == "first"


def test_resume_finishes_an_overwrite_that_had_saved_nothing_yet(publish, tmp_path):
    publish("old")
    with pytest.raises(KeyboardInterrupt), Destination(tmp_path / "out", IDENTITY, True, False):
        raise KeyboardInterrupt
    assert publish("new", resume=True) == "new"


@pytest.mark.parametrize("status", ["optimal", "stopped"])
def test_resume_says_what_changed(publish, tmp_path, status):
    publish("old", status=status)
    changed = {"settings": {"problem": "mean_value"}, "case": {"co2_price": "b"}}
    with pytest.raises(
        InputError, match="problem was stochastic and is mean_value; the case differs in co2_price"
    ):
        publish("new", overwrite=False, resume=True, identity=changed)
    assert (tmp_path / "out.partial" / "search.npz").exists() == (status == "stopped")


def test_an_unwritable_path_is_found_before_solving(case, tmp_path):
    (tmp_path / "file").touch()
    events = []
    with pytest.raises(InputError, match="cannot write"):
        solve(case, tmp_path / "file" / "out", progress=events.append)
    assert [event.name for event in events] == ["Reading the case"]


def test_a_failed_write_leaves_the_earlier_result(case, gtep, tmp_path):
    earlier = solve(case, tmp_path / "out")
    (case / "zones.csv").write_text("zone,demand_mw\nA,2")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    run = gtep("solve", case, "-o", "out", "--overwrite", preexec_fn=small_disk)
    assert run.returncode == GtepError.exit_code
    assert "cannot write to out" in run.stderr
    assert load_result(tmp_path / "out").summary == earlier.summary
    resumed = solve(case, tmp_path / "out", resume=True)
    assert resumed.summary["total_cost"] == pytest.approx(2 * earlier.summary["total_cost"])
