"""Trials whose links are priced give cuts that hold for any links, and leave the optimum as it is."""

import numpy as np
import pytest

from gtep_cli import load_case, solve
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.build import build_years
from gtep_cli.solver.year.periods.period import Penalties
from gtep_cli.solver.year.periods.period_cut import period_cut
from gtep_cli.solver.year.search import priced_links
from tests.year.made_up import CLOSE, SHIFTING, SHIFTING_OPTIMUM, assert_proven
from tests.year.test_random_spans import SEEDS, assert_periods_agree, drawn_links, random_span


@pytest.fixture
def priced_rounds(monkeypatch):
    """Every trial but the first is priced, however small the case and wide its gap."""
    rounds, answered = [], priced_links.answered
    monkeypatch.setattr(priced_links, "_NEAR", np.inf)
    monkeypatch.setattr(priced_links, "_SLOW", 0)
    monkeypatch.setattr(priced_links, "answered", lambda *a: rounds.append(a) or answered(*a))
    return rounds


@pytest.mark.parametrize("seed", [2, 8])
def test_a_priced_cut_has_the_prices_for_slopes_and_never_overstates(tmp_path, daily_periods, seed):
    case = load_case(random_span(seed, tmp_path))
    first, random = build_first_stage(case), np.random.default_rng(seed)
    year = build_years(case, first.reach, Clock()).blocks[0]
    period = year.periods[1]

    def cost(given, penalties):
        return period_cut(
            period, given, year.sibling, penalties, np.zeros(1, np.uint8), 0, None, Clock()
        ).cost

    drawn = [drawn_links(first, year, random) for _ in range(8)]
    points = [(given, found) for given in drawn if (found := cost(given, year.penalties))]
    assert len(points) >= 3
    prices = np.mean([found.slopes[-period.links :] for _, found in points], axis=0)
    for given, _ in points:
        cut = cost(given, Penalties.trading(prices))
        assert cut.slopes[-period.links :] == pytest.approx(prices, rel=1e-5, abs=1e-3)
        for other, found in points:
            assert cut.value + cut.slopes @ (other - given) <= found.value + 1e-7 * abs(found.value)


def test_priced_trials_lead_to_the_optimum(span_case, periods_only, priced_rounds):
    assert_proven(solve(span_case(**SHIFTING), **CLOSE), SHIFTING_OPTIMUM)
    assert priced_rounds


@pytest.mark.parametrize("seed", SEEDS)
def test_priced_trials_and_one_piece_agree(tmp_path, daily_periods, priced_rounds, seed):
    assert_periods_agree(random_span(seed, tmp_path), replay=False)
