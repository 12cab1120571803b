"""`--solver gurobi`, on cases within the licence that comes with gurobipy."""

import sys

import numpy as np
import pytest
from scipy import sparse

from gtep_cli import InputError, solve, verify
from gtep_cli.cli.options import run_options
from gtep_cli.solver import lp
from gtep_cli.solver.lp import gurobi
from gtep_cli.solver.lp.highs import Highs
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.runtime.clock import Clock
from tests.year.conftest import daily_periods, periods_only, span_case  # noqa: F401


@pytest.fixture
def no_highs(monkeypatch):
    monkeypatch.setattr(Highs, "__init__", lambda *_: pytest.fail("HiGHS was used"))


def test_a_plan_is_found_and_operated_by_gurobi_alone(reference, no_highs, tmp_path):
    case, expected = reference("two-zone-commit")
    (tmp_path / "run.toml").write_text('solver = "gurobi"\ngap = 1e-6\nworkers = 2')
    options, _, _ = run_options({}, tmp_path / "run.toml")
    result = solve(case, **options)
    assert result.summary["relaxed_cost"] == pytest.approx(expected["relaxed_cost"], rel=2e-6)
    assert (result.summary["settings"]["solver"], "gurobipy" in result.summary["versions"]) == (
        "gurobi",
        True,
    )
    assert [family for family in verify(result)["families"] if not family["passed"]] == []


def test_a_span_in_periods_is_planned_by_gurobi_alone(span_case, periods_only, no_highs):  # noqa: F811
    # Wind of 2 MW and a store of 48 MWh carry 1 MW through two calm days.
    case = span_case(
        steps={"wind": [1] * 8 + [0] * 8},
        zones="zone,demand_mw\nA,1",
        renewables="name,zone,capacity_factor,capex_per_kw\nfarm,A,wind,100",
        stores="name,node,capex_per_kwh\ntank,A,10",
    )
    assert solve(case, solver="gurobi").summary["total_cost"] == pytest.approx(
        2 * 100e3 + 48 * 10e3, rel=1e-3
    )


def test_a_missing_package_is_named_before_anything_is_read(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=r"^--solver gurobi needs the gurobi extra.*pip install gurobipy$"):
        solve("no such case", solver="gurobi")


@pytest.mark.parametrize("text", [None, "not a licence"])
def test_a_missing_or_damaged_licence_gets_one_line(monkeypatch, tmp_path, capfd, text):
    gurobi.release_licence()
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    if text:
        (tmp_path / "gurobi.lic").write_text(text)
    with pytest.raises(InputError, match=r"^Gurobi has no usable licence: .*--solver highs needs none$"):
        solve("no such case", solver="gurobi")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("apart", [False, True])
def test_a_model_too_large_for_the_licence_gets_one_line_even_from_a_child(monkeypatch, apart):
    try:
        model = gurobi.gurobipy.Model(env=gurobi.gurobipy.Env(params={"OutputFlag": 0}))
        model.addMVar(2500)
        model.optimize()
        pytest.skip("this licence has no size limit")
    except gurobi.gurobipy.GurobiError:
        monkeypatch.setattr(lp, "ROWS_WORTH_CANCELLING", 0 if apart else 30_000)
    ones = np.ones(2500)
    large = Program(sparse.eye_array(2500, format="csr"), ones, ones * np.inf, ones, 0 * ones, ones, ones > 0)
    with pytest.raises(
        InputError, match=r"^year 2030 has 2,500 variables .* size-limited .* --solver highs$"
    ):
        lp.solve(large, "year 2030", Clock(solver="gurobi"))
