import gc
import weakref

import pytest

from gtep_cli import solve
from gtep_cli.solver.problem import build


def test_prices_keep_their_places_when_years_are_built_apart(make_case, monkeypatch):
    """Only the second year has a CO2 cap, which must not shift the first year's rows."""
    monkeypatch.setattr("gtep_cli.solver.problem.build._ASSET_HOURS_AT_ONCE", 1)
    case = make_case(
        "first_year = 2030\nlast_year = 2031\n",
        zones="zone,demand_mw\nA,100\nB,10",
        areas="area,zones,max_co2_t\nNorth,A,cap",
        trajectories=f"trajectory,2031\ncap,{50 * 8760}",
        thermal="name,zone,units,max_mw,variable_cost,co2_t_per_mwh\n"
        "coal,A,1,200,20,1\nclean,A,1,200,50,0\nisland,B,1,200,90,0",
    )
    data = solve(case).dataset.isel(scenario=0, day=0)
    for year, prices in ((2030, [20, 90]), (2031, [50, 90])):
        assert data.power_price.sel(year=year).values.ravel() == pytest.approx(prices * 24)
    assert data.co2_shadow_price.values.ravel() == pytest.approx([0, 30])


def test_a_large_model_is_freed_once_it_is_written(make_case, monkeypatch, request):
    models, add_operation = [], build.add_operation

    def watched(model, system):
        models.append(weakref.ref(model))
        add_operation(model, system)

    monkeypatch.setattr(build, "add_operation", watched)
    monkeypatch.setattr(build, "_WORTH_COLLECTING", 0)
    gc.disable()
    request.addfinalizer(gc.enable)
    solve(make_case(zones="zone,demand_mw\nA,100", thermal="name,zone,units,max_mw\ncoal,A,1,200"))
    assert [model() for model in models] == [None]
