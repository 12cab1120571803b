"""A run of steps as a program of its own, which is given the plan and its links to the other periods.

Its links are the states (levels, and units online) in which it opens, those in which it closes, and its
shares of the yearly limits. Each is a row, `own value + short - over = link`, so missing one can be priced.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.block import Block

# Buying a link costs this much more than selling it earns, so that rounding leaves no endless gain.
_SPREAD = 1e-7


@dataclass(frozen=True)
class Seam:
    """The rows that reach further back than the opening state, such as minimum up times and ramps.

    They lie over the period's own columns, the places of the whole span, and the plan.
    """

    own: sparse.csr_array
    earlier: sparse.csr_array
    plan: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray

    def after(
        self, dispatch: np.ndarray, plan: np.ndarray
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """The rows and their bounds, once the span's `dispatch` is known up to this period."""
        known = self.earlier @ dispatch + self.plan @ plan
        return self.own, self.lower - known, self.upper - known


@dataclass(frozen=True)
class Penalties:
    """The price of missing each link, over (short or over, link). An infinite one forbids it.

    A miss that is `binding` leaves the year undone, whatever is paid for it.
    """

    prices: np.ndarray
    binding: np.ndarray
    traded: bool = False

    @classmethod
    def trading(cls, slopes: np.ndarray) -> "Penalties":
        """Every link may be missed either way, at the price that gives the period's cost this slope in it."""
        prices = np.array([slopes, -slopes]) + _SPREAD * np.abs(slopes)
        return cls(prices, np.zeros(prices.shape, bool), traded=True)

    def lending(self, rates: np.ndarray) -> "Penalties":
        """With an excess over the shares priced at no more than `rates`."""
        prices, binding = self.prices.copy(), self.binding.copy()
        shares = slice(prices.shape[1] - len(rates), None)
        binding[1, shares] = rates >= prices[1, shares]
        prices[1, shares] = np.minimum(prices[1, shares], rates)
        return Penalties(prices, binding)


@dataclass(frozen=True)
class Period:
    """The block's plan ends with the links, its rows with their rows, and its columns with their misses.

    `places` has the place in the whole span of each of its other columns, and `closing` those
    that hold its closing states. Both count columns as they were before any were settled.
    `balances` marks the rows of each store's level, and `shortages` the columns of what is unserved.
    """

    block: Block
    links: int
    closing: np.ndarray
    balances: sparse.csr_array
    shortages: np.ndarray
    places: np.ndarray
    seam: Seam

    @property
    def misses(self) -> np.ndarray:
        """The columns of what is short, then of what is over, by link."""
        return len(self.block.columns) - 2 * self.links + np.arange(2 * self.links).reshape(2, -1)

    @cached_property
    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """The links of the levels at either end that are not settled, and the columns that they hold."""
        stores, states = np.arange(self.balances.shape[0]), len(self.closing)
        links = np.append(stores, states + stores)
        held = np.append(len(self.places) + stores, self.closing[stores])
        kept = np.isin(held, self.block.columns)
        return links[kept], self.block.columns.searchsorted(held[kept])

    def priced(self, given: np.ndarray, sibling: int, penalties: np.ndarray) -> Program:
        """The program at a plan and its links, in the block's unit of cost."""
        program, cost = self.block.at(given), self.block.costs.of(sibling)
        cost[self.misses] = np.where(np.isinf(penalties), 0, penalties)
        program.upper[self.misses] = np.where(np.isinf(penalties), 0, np.inf)
        return replace(program, cost=cost / self.block.cost_unit)
