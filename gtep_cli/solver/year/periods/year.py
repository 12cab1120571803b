"""One year of one scenario: its periods, and the links between them.

The links lie over (period, link): the levels and the units online at its close, and then its shares of the
yearly limits. A period opens as the one before it closes, and the first as the last.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gtep_cli.solver.lp.averaged import Averaging
from gtep_cli.solver.lp.program import power_of_two
from gtep_cli.solver.year.periods.period import Penalties, Period
from gtep_cli.solver.year.periods.rules import Rules, links_of


@dataclass(frozen=True)
class Year:
    """It has the names of a block with one sibling, which is all that the master asks of it."""

    year: int
    scenarios: tuple[int, ...]
    names: tuple[str, ...]
    periods: list[Period]
    sibling: int
    rules: Rules
    start_costs: np.ndarray
    # Each period's, while the year is operated on coarse steps.
    coarse: list[Averaging] | None = None

    @property
    def states(self) -> int:
        return len(self.periods[0].closing)

    @property
    def stores(self) -> int:
        return self.states - len(self.start_costs)

    @property
    def shares(self) -> int:
        return self.periods[0].links - 2 * self.states

    @cached_property
    def floors(self) -> np.ndarray:
        return np.array([period.block.cost_floor(self.sibling) for period in self.periods])

    def cost_floor(self, _: int) -> float:
        return float(self.floors.sum())

    @cached_property
    def links_of(self) -> np.ndarray:
        return links_of(len(self.periods), self.states, self.shares)

    @property
    def typical_cost(self) -> float:
        costs = np.abs(self.periods[0].block.costs.of(self.sibling))
        return float(np.median(costs[costs > 0])) if costs.any() else 1.0

    def link_units(self, plan: np.ndarray) -> np.ndarray:
        """The size of each link: that of its store or its cluster, or a period's part of its limit."""
        sizes = np.abs(self.rules.bounds(plan)).reshape(2, len(self.periods), -1)
        sizes = np.where(np.isfinite(sizes), sizes, 0).max(axis=(0, 1))
        rows, limits = self.rules.rows, slice(len(self.rules.rows.upper) - self.shares, None)
        sizes[self.states :] = (np.abs(rows.upper) + abs(rows.plan_rows) @ plan)[limits] / len(self.periods)
        return np.tile([power_of_two(size or 1) for size in sizes], len(self.periods))

    @cached_property
    def penalties(self) -> Penalties:
        """A unit that is not online at the close can be started, and one that is can stop for nothing."""
        stores, units, shares = self.stores, len(self.start_costs), self.shares
        block = self.periods[0].block
        dear = 4 * np.abs(block.costs.of(self.sibling)[self.periods[0].shortages]).max(initial=1)
        counts = stores, units, stores, units, shares
        penalties = np.repeat([[np.inf, 0, dear, 0, 0], [np.inf, np.inf, dear, 0, dear]], counts, axis=1)
        binding = penalties == dear
        penalties[0, self.states + stores : 2 * self.states] = self.start_costs
        return Penalties(penalties, binding)
