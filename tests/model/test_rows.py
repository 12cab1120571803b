"""Rows that no optimum reveals, and a check that every row has its test."""

import re
import tracemalloc
from pathlib import Path

import pytest

import gtep_cli
from gtep_cli.case.system import asset_table, lower, targets
from gtep_cli.model.builder import new_model
from gtep_cli.model.investment import add_investment, reachable
from gtep_cli.model.operation import add_operation
from gtep_cli.model.reach import for_plans
from tests.model.market import write_market
from tests.model.worked import Case, guards, near


def loaded(root, case, **tables):
    case.add(**tables)
    return gtep_cli.load_case(case.write(root))


def highest(model, variable):
    model.add_objective(variable.sum(), sense="max")
    model.solve("highs", io_api="direct", output_flag=False, threads=1)
    return model.objective.value


@guards("cluster_always_online")
def test_units_that_cost_nothing_to_keep_online_cannot_go_offline(tmp_path):
    case = loaded(tmp_path, Case(), thermal={"units": 3, "max_mw": 100})
    with new_model() as model:
        add_operation(model, lower(case))
        model.add_constraints(model.variables["in_service"].sel(asset=0) == 2)
        assert highest(model, -1 * model.variables["cluster_online"]) == near(-2 * 24)


@guards("cluster_initial_available")
def test_a_day_cannot_open_with_more_units_than_are_in_service(tmp_path):
    case = loaded(tmp_path, Case(), thermal={"units": 3, "min_mw": 40, "max_mw": 100, "initial_online": 3})
    with new_model() as model:
        add_operation(model, lower(case))
        model.add_constraints(model.variables["in_service"].sel(asset=0) == 2)
        assert highest(model, model.variables["cluster_online_before"]) == near(2)


@guards("old_retirements")
def test_an_old_unit_counts_as_retired_only_in_a_year_of_retirement(tmp_path):
    case = loaded(
        tmp_path, Case(years=3), thermal={"units": 1, "max_mw": 100, "capex_per_kw": 1, "lifetime_years": 5}
    )
    with new_model() as model:
        add_investment(model, asset_table(case), [])
        model.add_constraints(model.variables["retired"].sel(year=2032) == 0)
        assert highest(model, model.variables["retired_old"].sel(year=2032)) == near(0)


@guards("minimum", "maximum", "needs_capex", "no_retirement")
def test_a_plan_is_told_each_limit_that_it_breaks(tmp_path):
    wind = {"capacity_factor": 1, "capex_per_kw": 100}
    free, strict = Case(years=2), Case(years=2)
    free.add(renewable=[wind] * 4)
    strict.add(
        renewable=[wind | {"min_mw": (0, 30)}, wind | {"max_mw": (50, 6)}, {"capacity_factor": 1}, wind]
    )
    plan = free.solve(tmp_path / "free", "extensive")
    plan.dataset.renewable_mw.transpose("renewable", "year")[:] = [[10, 10], [10, 10], [0, 7], [10, 1]]
    breaches = gtep_cli.evaluate(strict.write(tmp_path / "strict"), plan, workers=1).summary["breaches"]
    assert len(breaches) == 4
    for text in (
        "20 MW below its min_mw",
        "4 MW above its max_mw",
        "7 MW ordered in a year with no",
        "loses 9 MW",
    ):
        assert text in "\n".join(breaches)


def test_one_zone_with_most_of_the_plants_costs_no_padding(tmp_path):
    def peak_memory(name, zone_of):
        plants = [{"zone": zone_of(i), "units": 1, "max_mw": 100} for i in range(300)]
        case = loaded(tmp_path / name, Case(), zone=[{"demand_mw": 1}] * 300, thermal=plants)
        tracemalloc.start()
        try:
            with new_model() as model:
                add_operation(model, lower(case))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_memory("crowded", lambda i: 0) < 2 * peak_memory("spread", lambda i: i)


@pytest.fixture
def every_row(tmp_path):
    ruled = {"min_output_share": 0.1, "ramp_up_share": 0.5, "min_output_mwh": 1}
    reservoir = {"kind": "reservoir", "turbine_mw": 1, "storage_hours": 1, "max_spill_mw": 1} | ruled
    line = {"forward_mw": 1, "reactance": 1}
    case = loaded(
        tmp_path,
        Case(years=2),
        zone=[{"demand_mw": 1, "reserve_mw": 1}, {}],
        area={
            "min_renewable_share": 0.1,
            "max_co2_t": 1,
            "co2_budget_t": 1,
            "min_net_renewable_share": 0.1,
            "reserve_margin": 0,
        },
        limit={"technologies": "Line", "min_mw": 1, "max_mw": 9, "max_build_mw": 9, "max_mw_km": 9},
        line=[line, line | {"status": "candidate", "capex": 1, "loss_share": 0.1}],
        thermal=[
            {"min_mw": 1, "max_mw": 2, "min_up_h": 2, "min_down_h": 2, "initial_online": 0} | ruled,
            {"max_mw": 1, "capex_per_kw": 1, "lifetime_years": 1, "last_order_year": 2030},
        ],
        renewable={"capacity_factor": 1, "capex_per_kw": 1, "existing_mw": (1, 0)},
        hydro=[
            reservoir,
            reservoir | {"reserve_hours": 1},
            {"kind": "run_of_river", "turbine_mw": 1, "inflow_mw": 1} | ruled,
        ],
        battery={"existing_mw": 1, "storage_hours": 1, "reserve_hours": 1, "initial_level": 0},
        converter={"from": "zone:0", "to": "zone:1", "existing_mw": 1, "efficiency": 1} | ruled,
    )
    return rows_of(case) | rows_of(gtep_cli.load_case(write_market(tmp_path / "market")))


def rows_of(case):
    assets = asset_table(case)
    with new_model() as plan:
        add_investment(plan, assets, targets(case, assets).values())
    with new_model() as operation:
        add_operation(operation, for_plans(lower(case), reachable(assets)))
    return {*plan.constraints, *operation.constraints}


def test_every_named_row_is_guarded_by_a_test(every_row):
    source = "".join(path.read_text() for path in Path(__file__).parent.rglob("test_*.py"))
    marks = "".join(re.findall(r"^@guards\((.*?)\)", source, re.MULTILINE | re.DOTALL))
    # A bound is named `variable:lower` or `variable:upper`, which this leaves out.
    assert set(re.findall(r'"(\w+)"', marks)) == every_row
