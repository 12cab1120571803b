"""A solve that starts from an earlier result's cuts gives what a fresh one would."""

from dataclasses import replace

import numpy as np
import pytest

from gtep_cli import load_case, load_result, solve
from gtep_cli.api.steps.replanning import replanning
from gtep_cli.results.directory import _carry_over
from gtep_cli.results.result import learnt_of, write_files

CLOSE = {"gap": 1e-6, "workers": 1, "commitment": "relaxed"}
YEAR = 8760
# A MW of wind costs 100,000 and saves 0.5 * 8760 * 50 = 219,000. The line brings 30 MW at 10, for 1 M.
TABLES = {
    "zones": "zone,demand_mw\nA,100\nB,0",
    "thermal": "name,zone,units,max_mw,variable_cost\ngas,A,1,100,50\ncheap,B,1,100,10",
    "renewables": "name,zone,capacity_factor,capex_per_kw,max_mw\nwind,A,0.5,100,40",
    "lines": "name,from,to,forward_mw,status,capex\nlink,B,A,30,candidate,1e6",
}


def cost(wind_mw, line, gas=50):
    return wind_mw * 100e3 + line * (1e6 + 30 * YEAR * 10) + (100 - wind_mw / 2 - 30 * line) * YEAR * gas


def edited(case, **values):
    return case.assign(
        {
            name: case[name].copy(data=np.full(case[name].shape, value, float))
            for name, value in values.items()
        }
    )


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    root = tmp_path_factory.mktemp("reuse")
    (root / "case").mkdir()
    (root / "case" / "case.toml").write_text("first_year = 2030\nlast_year = 2030\n")
    for stem, text in TABLES.items():
        (root / "case" / f"{stem}.csv").write_text(text + "\n")
    (root / "out").mkdir()
    write_files(solve(root / "case", max_iterations=99, **CLOSE), root / "out")
    return load_case(root / "case"), load_result(root / "out")


@pytest.mark.parametrize(
    ("change", "expected", "reused"),
    [
        ({"renewable_max_mw": 120, "line_capex": 2e7}, cost(120, 0), True),
        # A lifetime adds columns to the first stage.
        ({"renewable_max_mw": 10, "renewable_lifetime_years": 1}, cost(10, 1), True),
        ({"thermal_variable_cost": np.array([20, 10])}, cost(0, 1, gas=20), False),
    ],
)
def test_cuts_are_reused_only_if_the_operation_is_the_same(base, change, expected, reused):
    summary = solve(edited(base[0], **change), start=base[1], **CLOSE).summary
    assert (summary["total_cost"], summary["lower_bound"]) == pytest.approx((expected, expected), rel=2e-6)
    assert (summary["reused_cuts"] > 0) == reused


def test_cuts_that_never_saw_an_asset_are_not_reused_once_it_may_be_built(base):
    without = solve(edited(base[0], renewable_max_mw=0), **CLOSE)
    summary = solve(base[0], start=without, **CLOSE).summary
    assert (summary["total_cost"], summary["reused_cuts"]) == (pytest.approx(cost(40, 1)), 0)


def test_planning_again_with_a_project_forbidden(base):
    with replanning(base[1], workers=1) as planner:
        first = planner.first
        is_line = (first.assets.kind == "line").values[None]
        without = planner.plan(first.within(0 * is_line, np.where(is_line, 0, np.inf)))
        assert planner.reused
        assert (without.cost, without.bound) == pytest.approx((cost(40, 0),) * 2, rel=2e-6)
        assert planner.result(without).summary["total_cost"] == pytest.approx(cost(40, 0))
        assert planner.plan(first.within(np.where(is_line, 2, 0), np.inf + is_line)) is None
        best = planner.plan()
        assert best.cost == pytest.approx(cost(40, 1))
        assert planner.operate((best.point + without.point) / 2).cost == pytest.approx(cost(40, 0.5))


def test_damaged_cuts_are_passed_over_with_a_warning(base, tmp_path):
    notices = []
    (tmp_path / "cuts.npz").write_bytes((base[1].path / "cuts.npz").read_bytes()[:-99])
    assert learnt_of(replace(base[1], path=tmp_path), notices.append) is None
    assert "cuts.npz is damaged" in notices[0].text


def test_a_result_that_is_replaced_does_not_hand_on_its_cuts(base, tmp_path):
    _carry_over(base[1].path, tmp_path)
    assert (tmp_path / "summary.json").exists()
    assert not (tmp_path / "cuts.npz").exists()
