"""Operate a plan at given links in every period of every year."""

from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.solver.problem.subproblems import Memory, basis_size
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.period import Penalties
from gtep_cli.solver.year.periods.period_cut import PeriodAnswer, noise, period_cut
from gtep_cli.solver.year.periods.year import Year


@dataclass(frozen=True)
class Attempt:
    """One year to operate. Its periods borrow at `rates`, and `reserve` is held back from their shares.

    With `prices` over (period, link), they may trade all their links at those instead.
    """

    year: Year
    plan: np.ndarray
    start: Memory
    rates: np.ndarray
    reserve: np.ndarray
    prices: np.ndarray | None = None

    @classmethod
    def priced(cls, year: Year, plan: np.ndarray, start: Memory, prices: np.ndarray) -> "Attempt":
        return cls(year, plan, start, np.zeros(year.shares), np.zeros(year.shares), prices)

    @property
    def penalties(self) -> Penalties:
        return self.year.penalties.lending(self.rates)

    @property
    def links(self) -> np.ndarray:
        """What each period is given."""
        year = self.year
        links, least = (values[year.links_of] for values in (self.start.links, year.rules.lower))
        links[:, 2 * year.states :] = _less(links[:, 2 * year.states :], self.reserve)
        return np.maximum(links, least)

    @property
    def given(self) -> list[np.ndarray]:
        return [np.append(self.plan, links) for links in self.links]

    def method(self, period: int, run: Run) -> tuple:
        """Its penalties, its basis, the pivots that finding that took, and any coarse steps."""
        coarse = self.year.coarse and run.share(self.year.coarse[period])
        penalties = self.penalties if self.prices is None else Penalties.trading(self.prices[period])
        return penalties, self.start.bases[period], self.start.from_own[period], coarse


@dataclass(frozen=True)
class Outcome:
    """`cost` includes the memory's penalty. The periods `borrowed` so much of each limit in all."""

    cost: float
    memory: Memory
    borrowed: np.ndarray
    answers: list[PeriodAnswer]


def no_bases(year: Year, links: np.ndarray) -> Memory:
    count, width = len(year.periods), max(basis_size(p.block.program) for p in year.periods) // 8 + 1
    return Memory(np.zeros((count, width), np.uint8), np.zeros(count, int), np.zeros(count, int), links)


def remembered(year: Year, links: np.ndarray, answers: list[PeriodAnswer]) -> Memory:
    memory = no_bases(year, links)
    for p, answer in enumerate(answers):
        memory.bases[p, : len(answer.basis)], memory.from_own[p] = answer.basis, answer.pivots
    return memory


def operate(attempts: list[Attempt], run: Run) -> list[Outcome]:
    return list(map(_outcome, attempts, answered(attempts, run)))


def answered(attempts: list[Attempt], run: Run) -> list[list[PeriodAnswer]]:
    tasks = {
        (a, p): (run.share(period), given, each.year.sibling, *each.method(p, run))
        for a, each in enumerate(attempts)
        for p, (period, given) in enumerate(zip(each.year.periods, each.given, strict=True))
    }
    # The longest tasks go first, so that no worker is left finishing one alone.
    order = sorted(tasks, key=lambda at: -attempts[at[0]].start.from_own[at[1]])
    done = run.each("Subproblems", period_cut, [tasks[at] for at in order])
    found = {order[index]: answer for index, answer in done}
    return [[found[a, p] for p in range(len(each.year.periods))] for a, each in enumerate(attempts)]


def _outcome(attempt: Attempt, answers: list[PeriodAnswer]) -> Outcome:
    """What one period leaves of its share makes up for another's loan: only the year's excess costs."""
    year, penalties, given, shared = attempt.year, attempt.penalties, attempt.links, 2 * attempt.year.states
    misses, rates = np.array([answer.misses for answer in answers]), penalties.prices[1, shared:]
    missed = (misses * penalties.binding > noise(given)[:, None]) & (np.arange(given.shape[1]) < shared)
    penalty = float(np.broadcast_to(penalties.prices, misses.shape)[missed] @ misses[missed])
    borrowed = misses[:, 1, shared:] - misses[:, 0, shared:]
    links, shares = attempt.start.links.copy(), year.links_of[:, shared:]
    excess = (given[:, shared:] + borrowed - links[shares]).sum(axis=0)
    owed = float(np.where(excess > noise(links[shares]).sum(axis=0) / 10, excess, 0) @ rates)
    cost = sum(np.inf if answer.cost is None else answer.cost.value for answer in answers)
    cost += owed - float(misses[:, 1, shared:].sum(axis=0) @ rates)
    links[shares] = _less(given[:, shared:] + borrowed, excess)
    memory = replace(remembered(year, links, answers), penalty=np.array(penalty + owed))
    return Outcome(cost, memory, borrowed.sum(axis=0), answers)


def _less(shares: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """Shares over (period, limit), less an amount of each limit in proportion to their size."""
    size = np.abs(shares) + 1e-9
    return shares - size / size.sum(axis=0) * amount
