"""Scenarios whose prices are a mix of other scenarios' prices, and what those extreme ones prove of them.

Operating cost is concave in prices. So a mixed scenario costs at least the same mix of the extremes' costs,
and a search on the extremes alone gives a bound, cuts and a plan for all.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import scipy

from gtep_cli.solver.benders.search import Tried
from gtep_cli.solver.problem.duals import by_cut, pack, unpack
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.year.periods.build import Years
from gtep_cli.solver.year.search.cuts import PeriodCuts

# A mix may miss a price by this share of its size, which is no more than rounding in a file does.
_EXACT = 1e-10


@dataclass(frozen=True)
class Extremes:
    """The extreme scenarios' `years`, which carry all the probability.

    `weights` lie over (scenario, extreme scenario), and `mix` over (year of all, year of the extremes).
    """

    years: Years
    weights: np.ndarray
    mix: np.ndarray

    @classmethod
    def of(cls, years: Years) -> "Extremes | None":
        """None unless they are at most half of the scenarios. Risk weighs each scenario by its own cost."""
        weights = _weights(years)
        kept = np.flatnonzero(weights.any(axis=0))
        if 2 * len(kept) > len(weights) or Objective.of(years.case).risk_weight:
            return None
        case, own = years.case.isel(scenario=kept), [y for y in years.blocks if y.scenarios[0] in kept]
        probability = case.probability.copy(data=years.case.probability.values @ weights[:, kept])
        mix = [
            [weights[year.scenarios[0], other.scenarios[0]] * (year.year == other.year) for other in own]
            for year in years.blocks
        ]
        blocks = [replace(year, scenarios=(int(kept.searchsorted(year.scenarios[0])),)) for year in own]
        extreme = replace(years, case=case.assign(probability=probability), blocks=blocks)
        return cls(extreme, weights[:, kept], np.array(mix))

    def cuts(self, found: list[PeriodCuts]) -> list[PeriodCuts]:
        """For each year of the whole case."""
        return [_mixed_cuts([found[p] for p in np.flatnonzero(row)], row[row > 0]) for row in self.mix]

    def mixed(self, values: list[np.ndarray]) -> list[np.ndarray]:
        """For each year of the whole case, given those of the extremes' years."""
        return [row[row > 0] @ np.array([values[p] for p in np.flatnonzero(row)]) for row in self.mix]

    def start(self, best: Tried, shape: tuple[int, int]) -> Tried:
        """A plan yet to be operated. Siblings can all run the same dispatches, and so any mix of links."""
        links = self.mixed([memory.links for memory in best.memories])
        memories = [replace(best.memories[row.argmax()], links=links[p]) for p, row in enumerate(self.mix)]
        return replace(best, cost=np.inf, costs=np.full(shape, np.nan), memories=memories)


def _weights(years: Years) -> np.ndarray:
    """Over (scenario, scenario): each as a mix of the siblings that are no mix themselves."""
    siblings = defaultdict(list)
    for year in years.blocks:
        if year.year == 0:
            siblings[id(year.periods)].append(year.scenarios[0])
    weights = np.eye(years.shape[0])
    for group in (group for group in siblings.values() if len(group) > 2):
        prices, extreme = _prices(years, group[0]), list(range(len(group)))
        for sibling in range(len(group)):
            others = [other for other in extreme if other != sibling]
            if others and _mix(prices[others], prices[sibling]) is not None:
                extreme = others
        for sibling in set(range(len(group))) - set(extreme):
            if (mix := _mix(prices[extreme], prices[sibling])) is not None:
                weights[group[sibling]] = 0
                weights[group[sibling], np.array(group)[extreme]] = mix
    return weights


def _prices(years: Years, scenario: int) -> np.ndarray:
    """Those that differ among a scenario's siblings, over (sibling, price), as shares of the largest."""
    periods = [period for year in years.blocks if year.scenarios == (scenario,) for period in year.periods]
    tables = {id(period.block.costs.prices): period.block.costs.prices for period in periods}
    prices = np.hstack([table[:, np.ptp(table, axis=0) > 0] for table in tables.values()])
    return prices / np.abs(prices).max(axis=0)


def _mix(prices: np.ndarray, wanted: np.ndarray) -> np.ndarray | None:
    """Weights that add up to 1, and give the `wanted` prices."""
    matrix, wanted = np.vstack([prices.T, np.ones(len(prices))]), np.append(wanted, 1)
    weights = scipy.optimize.nnls(matrix, wanted)[0]
    return weights / weights.sum() if np.abs(matrix @ weights - wanted).max() <= _EXACT else None


def _mixed_cuts(parts: list[PeriodCuts], weights: np.ndarray) -> PeriodCuts:
    """Any one cut of each extreme makes a mix, so those are paired that last bore on their optimum.

    A feasibility cut holds for every sibling.
    """
    if len(parts) == 1:
        return parts[0].part(np.arange(len(parts[0].limit)))
    rows: list[list[int]] = [[] for _ in parts]
    for period in np.unique(parts[0].period):
        own = [np.flatnonzero(cuts.costed & (cuts.period == period))[::-1] for cuts in parts]
        for found, cuts, at in zip(rows, parts, own, strict=True):
            found += at[np.argsort(cuts.idle[at], kind="stable")][: min(map(len, own))].tolist()
    paired = [cuts.part(np.array(found, int)) for cuts, found in zip(parts, rows, strict=True)]
    cuts = replace(
        paired[0],
        slopes=np.tensordot(weights, [each.slopes for each in paired], 1),
        limit=weights @ [each.limit for each in paired],
        duals=by_cut(
            _mixed_duals(own, weights) for own in zip(*(each.duals for each in paired), strict=True)
        ),
    )
    return sum((each.part(~each.costed) for each in parts), cuts)


def _mixed_duals(packed: tuple[bytes, ...], weights: np.ndarray) -> bytes:
    places, values = zip(*map(unpack, packed), strict=True)
    distinct, at = np.unique(np.concatenate(places), return_inverse=True)
    weighted = np.concatenate([weight * own for weight, own in zip(weights, values, strict=True)])
    return pack([(distinct, np.bincount(at, weighted, len(distinct)))])
