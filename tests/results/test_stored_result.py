"""A result written by release 1.0.0. Every later release must open it whole; never regenerate it."""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

from gtep_cli import InputError, compare, evaluate, load_result, report, verify
from gtep_cli.results.tables import TABLES

STORED = Path(__file__).parents[1] / "data" / "result-format-1"
COST = 326_825_974


def test_it_opens_whole(gtep, tmp_path):
    result = load_result(STORED)
    assert result.summary["total_cost"] == pytest.approx(COST, rel=1e-6)
    with xr.open_dataset(STORED / "results.nc") as plain:
        assert set(plain.variables) <= set(result.dataset.variables)
    for table in (STORED / "tables").iterdir():
        assert table.stem in TABLES
        assert set(table.read_text().splitlines()[0].split(",")) <= set(result.table(table.stem))
    assert verify(STORED)["passed"]
    assert compare(STORED, STORED)["schedule_differences"] == []
    assert "326.8 M EUR" in report(STORED, out=tmp_path / "report.html").read_text(encoding="utf-8")
    assert "326.8 M EUR" in gtep("show", STORED).stdout


def test_its_case_and_plan_still_give_its_cost_and_keys():
    summary = evaluate(STORED / "case", STORED).summary
    assert summary["total_cost"] == pytest.approx(COST, rel=1e-6)
    assert load_result(STORED).summary.keys() - {"relaxed_bound"} <= summary.keys()


def test_a_newer_or_damaged_result_is_refused(tmp_path):
    copy = Path(shutil.copytree(STORED, tmp_path / "copy"))
    (copy / "results.nc").write_bytes((STORED / "results.nc").read_bytes()[:5000])
    with pytest.raises(InputError, match="missing or damaged"):
        load_result(copy)
    (copy / "summary.json").write_text(json.dumps(load_result(STORED).summary | {"format": 2}))
    with pytest.raises(InputError, match="result format 2"):
        load_result(copy)
