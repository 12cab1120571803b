"""Scenarios whose prices lie between those of others are bounded by them, and then operated themselves."""

import numpy as np
import pytest

from gtep_cli import solve
from gtep_cli.solver.prices import from_outlines
from gtep_cli.solver.runtime.events import Round
from tests.year.made_up import CALM_HOURS, CLOSE, assert_proven

pytestmark = pytest.mark.usefixtures("periods_only")
PRICES = [20, 10, 40, 30]


def with_rival(span_case, rival_cost):
    """A MW of battery costs 100,000, or 22.83 for each MWh of the calm. It can serve half the demand."""
    rows = "\n".join(f"fuel,s{price},{price}" for price in PRICES)
    return span_case(
        scenarios="scenario\n" + "\n".join(f"s{price}" for price in PRICES),
        trajectories=f"trajectory,scenario,2030\n{rows}",
        zones="zone,demand_mw\nA,40",
        renewables="name,zone,existing_mw,capacity_factor\nfarm,A,300,wind",
        batteries="name,zone,storage_hours,max_mw,capex_per_kw\ncell,A,48,20,100",
        thermal=f"name,zone,units,max_mw,variable_cost\nbackup,A,1,200,fuel\nrival,A,1,200,{rival_cost}",
    )


def test_where_cost_is_linear_in_prices_one_round_confirms_the_plan(span_case):
    result = solve(with_rival(span_case, 100), **CLOSE)
    assert_proven(result, 20 * 100_000 + 20 * CALM_HOURS * 25)
    assert result.summary["iterations"] == 1
    calm = result.dataset.power_price.values.reshape(len(PRICES), -1)[:, 8:]
    assert calm.mean(axis=1) == pytest.approx(PRICES, rel=1e-3)


def test_where_the_extremes_mislead_the_search_goes_on(span_case):
    # The extremes pay 21 on average, so they would build nothing. All four pay 23.
    result = solve(with_rival(span_case, 32), **CLOSE)
    assert_proven(result, 20 * 100_000 + 20 * CALM_HOURS * np.minimum(PRICES, 32).mean())


def test_a_resumed_run_still_takes_its_prices_from_the_extremes(span_case, tmp_path, monkeypatch):
    def stop(event):
        if isinstance(event, Round):
            raise KeyboardInterrupt

    case, priced, prices = with_rival(span_case, 100), [], from_outlines._from_outlines
    with pytest.raises(KeyboardInterrupt):
        solve(case, tmp_path / "out", progress=stop, **CLOSE)
    monkeypatch.setattr(
        from_outlines, "_from_outlines", lambda rounds, *rest: priced.append(rounds) or prices(rounds, *rest)
    )
    resumed = solve(case, tmp_path / "out", resume=True, **CLOSE)
    assert [len(rounds.outlines.each) for rounds in priced] == [2]
    calm = resumed.dataset.power_price.values.reshape(len(PRICES), -1)[:, 8:]
    assert calm.mean(axis=1) == pytest.approx(PRICES, rel=1e-3)
