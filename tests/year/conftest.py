import pandas as pd
import pytest

from gtep_cli.solver import planning
from tests.year.made_up import HOURS, WINDY_THEN_CALM


@pytest.fixture
def daily_periods(monkeypatch):
    """The spans here are a few days long, and would be left in one piece."""
    monkeypatch.setattr("gtep_cli.solver.year.periods.build.PERIOD_HOURS", 24)
    monkeypatch.setattr("gtep_cli.solver.year.periods.build.FEWEST_COLUMNS", 1)


@pytest.fixture
def periods_only(daily_periods, monkeypatch):
    """The test fails unless it searches in periods, and it cannot fall back on uncut years."""
    searches, find = [], planning.find_in_order
    monkeypatch.setattr(planning, "UNCUT_VARIABLES", 0)
    monkeypatch.setattr(planning, "find_in_order", lambda *a, **k: searches.append(a) or find(*a, **k))
    yield
    assert searches


@pytest.fixture(params=[0, 10_000], ids=["outlines apart", "outlines in the master"])
def either_master(request, monkeypatch):
    monkeypatch.setattr("gtep_cli.solver.year.search.choosing._MOST_LINKS", request.param)


@pytest.fixture
def span_case(make_case):
    """Four days in 16 steps of 6 h, weighted to stand for a year. `steps` are the profiles."""

    def span_case(toml="", steps=WINDY_THEN_CALM, overgeneration=0, **tables):
        case = make_case(f"{toml}\n[penalties]\novergeneration = {overgeneration}", **tables)
        labels = pd.RangeIndex(1, 17, name="step")
        pd.DataFrame({"hours": 6, "weight": 8760 / 16}, labels).to_csv(case / "steps.csv")
        pd.DataFrame(steps, labels).to_csv(case / "profiles" / "p.csv")
        return case

    return span_case


@pytest.fixture
def year_case(make_case):
    """A case with a year of hourly `load`, and any further profiles in `hourly`."""

    def year_case(load, toml="", hourly=None, **tables):
        case = make_case(toml, **{"zones": "zone,demand_mw\nA,load"} | tables)
        profiles = pd.DataFrame({"time": HOURS, "load": load} | (hourly or {}))
        profiles.to_csv(case / "profiles" / "p.csv", index=False)
        return case

    return year_case


@pytest.fixture
def no_plan(tmp_path):
    (tmp_path / "plan.csv").write_text("year,kind,name,units,capacity_mw\n")
    return tmp_path / "plan.csv"
