"""The cuts on periods serve a search with other investment costs and limits, and give the prices."""

from dataclasses import replace

import numpy as np
import pytest

from gtep_cli import load_case, solve
from gtep_cli.api.steps.replanning import replanning
from gtep_cli.results.cuts import write_cuts
from gtep_cli.results.result import learnt_of
from tests.solver.test_prices import RULED, assert_ruled_prices
from tests.year.made_up import BACKUP_PER_MW, CALM_HOURS, CLOSE, SHIFTING, close


def test_a_search_in_periods_starts_from_an_earlier_one(span_case, periods_only, tmp_path):
    case = span_case(**SHIFTING)
    base = solve(case, **CLOSE)
    write_cuts(learnt_of(base, print), tmp_path)
    # At 50,000 a MW, the second 40 MW pay too, though only the high scenario uses them.
    cheap = load_case(case)
    cheap["battery_capex_per_kw"] = cheap.battery_capex_per_kw / 2
    summary = solve(cheap, start=replace(base, path=tmp_path), **CLOSE).summary
    assert (summary["relaxed_cost"], summary["lower_bound"]) == close((80 * 50_000,) * 2)
    assert summary["reused_cuts"] > 0

    with replanning(base, workers=1) as planner:
        is_battery = (planner.first.assets.kind == "battery").values[None]
        small = planner.plan(planner.first.within(0 * is_battery, np.where(is_battery, 20, np.inf)))
        assert (small.cost, small.bound) == close((20 * 100_000 + 30 * BACKUP_PER_MW,) * 2)
        assert planner.result(small).summary["total_cost"] == close(small.cost)


def test_a_marginal_battery_earns_its_cost_across_periods(span_case, periods_only, either_master):
    result = solve(span_case(**SHIFTING), **CLOSE | {"gap": 1e-7})
    prices = result.dataset.power_price.values.reshape(2, -1)
    spread = prices[:, 8:].mean(axis=1) - prices[:, :8].mean(axis=1)
    # The high scenario burns fuel at the margin. The low one's price makes up the rest of the capex.
    assert spread[1] == pytest.approx(50, rel=1e-4)
    assert spread @ [0.75, 0.25] * CALM_HOURS == pytest.approx(100_000, rel=1e-4)


def test_each_rule_is_priced_in_periods_too(span_case, periods_only, either_master):
    assert_ruled_prices(solve(span_case(**RULED), **CLOSE | {"gap": 1e-7}))
