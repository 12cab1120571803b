import os

import pytest
import xarray as xr

from gtep_cli import solve
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.workers import usable_cores, usable_memory


def test_the_number_of_workers_changes_nothing(reference):
    one, three = (solve(reference("mixed-3")[0], workers=count).dataset for count in (1, 3))
    timings = [name for name in one if name.endswith("seconds")]
    xr.testing.assert_identical(one.drop_vars(timings), three.drop_vars(timings))


def test_a_checkpoint_holds_its_arrays_and_no_pickle(tmp_path):
    checkpoint = Checkpoint(tmp_path)
    checkpoint.save("search", {"round": 1}, plan=[2.0])
    with pytest.raises(TypeError, match="Python objects"):
        checkpoint.save("search", {}, plan=[None])
    assert checkpoint.load("search") == ({"round": 1}, {"plan": [2.0]})


@pytest.fixture
def cgroup(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)

    def cgroup(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path, tmp_path / "membership"

    return cgroup


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/job", {"job/cpu.max": "max 100000"}, 8),
        ("0::/job/step", {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "20000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        (
            "4:cpu,cpuacct:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "200000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_cores_respect_affinity_and_quotas(cgroup, membership, files, cores):
    assert usable_cores(*cgroup(membership, files)) == cores


def test_memory_respects_the_cgroup(cgroup):
    assert usable_memory(*cgroup("0::/job", {"job/memory.max": "1000000"})) == 1_000_000


def test_a_run_that_will_not_fit_is_warned_of(make_case, monkeypatch):
    monkeypatch.setattr("gtep_cli.api.steps.session.usable_memory", lambda: 1000)
    events = []
    solve(make_case(zones="zone\nA"), progress=events.append)
    assert any("GiB of memory" in getattr(event, "text", "") for event in events)
