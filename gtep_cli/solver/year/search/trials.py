"""Complete a trial plan with links, operate it, and let the search and the outlines learn from that.

A period that needs more than its share of a yearly limit borrows it, at a few times the limit's price. Held
to its share it would shed load, and so steep a cut says next to nothing about where the shedding ends. A cut
with a loan in it is valid all the same, and touches the true cost at the share that the period really needs.
"""

import time
from dataclasses import replace

import numpy as np

from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.problem.first_stage import SAME
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.coarse_steps import CoarseSteps
from gtep_cli.solver.year.periods.year import Year
from gtep_cli.solver.year.search.damping import NEAR, Damping, aim
from gtep_cli.solver.year.search.evaluation import Attempt, Outcome, no_bases, operate
from gtep_cli.solver.year.search.outlines import Outlines

# The rate of a loan is this multiple of the limit's price, and at most doubles or halves in a round.
_MARKUP = 2
# The first rate, as a multiple of a typical cost per MWh.
_FIRST_RATE = 30
# The gap at which a plan is not worth having.
_FAR = 0.5
# A search with time for this many rounds is not near its limit.
_ENOUGH_ROUNDS = 80
# A cost within this share of the outline's was foretold.
_FORETOLD = 1e-9


class Trials:
    """Each year has `rates` and recent `loans` for its limits. Its outline last fell short by `errors`."""

    def __init__(self, outlines: Outlines, steps: CoarseSteps | None) -> None:
        self._steps, self._damping = steps, Damping(outlines)
        self._outlines, self._first = outlines, outlines.master.first
        years = [outline.year for outline in outlines.each]
        self._lowest_rates = [year.typical_cost for year in years]
        self.rates = [np.full(year.shares, _FIRST_RATE * year.typical_cost) for year in years]
        self.loans, self.errors = [0 * own for own in self.rates], np.full(len(years), np.inf)
        # Whether a limit may end the search, which must then keep a good plan at hand.
        self.near_limit = True

    def save(self, checkpoint: Checkpoint) -> None:
        rates, loans = np.concatenate(self.rates), np.concatenate(self.loans)
        checkpoint.save("trials", {"step": self._damping.step}, rates=rates, loans=loans, errors=self.errors)

    def load(self, checkpoint: Checkpoint) -> None:
        if saved := checkpoint.load("trials"):
            (notes, arrays), ends = saved, np.cumsum([len(own) for own in self.rates])[:-1]
            self.rates, self.loans = (np.split(arrays[name].ravel(), ends) for name in ("rates", "loans"))
            self.errors, self._damping.step = arrays["errors"], notes.get("step", self._damping.step)

    def operate(
        self,
        years: list[Year],
        search: Search,
        point: np.ndarray,
        outlined: np.ndarray,
        run: Run,
        links: list[np.ndarray] | None,
        may_win: bool,
    ) -> None:
        """`outlined` are the outlines' costs at the point. Unless it `may_win`, it is no incumbent."""
        outlines, plan = self._outlines, self._first.plan(point)
        self.rates = list(map(_following, self.rates, outlines.prices(plan, run), self._lowest_rates))
        if links is None:
            aimed, expected = point, outlines.total(point, outlined)
            links = outlines.links(plan, self._slack(search, expected), run)
            point, links = self._damping.shortened(search, point, links, expected, run)
            if point is not aimed:
                outlined = outlines.cuts(point, run)[1]
        plan = self._first.plan(point)
        attempts = {
            p: Attempt(
                year,
                plan[year.year],
                self._start(search, plan, p, year, links[p]),
                self.rates[p],
                0 * self.rates[p],
            )
            for p, year in enumerate(years)
        }
        began, found = time.monotonic(), self._learnt(attempts, run)
        rounds_left = run.clock.left() / max(time.monotonic() - began, 1e-3)
        self.near_limit = rounds_left < _ENOUGH_ROUNDS or bool(run.settings.max_iterations)
        self.loans = [np.maximum(each.borrowed, self.loans[p] / 2) for p, each in found.items()]
        self._fade(search)
        is_plan, tried = may_win and self._first.is_whole(point), self._tried(search, point, found, outlined)
        self._damping.learn(tried.cost)
        search.learn(tried, whole=is_plan and _is_paid(tried))
        if is_plan and self._repay(search, point, attempts, found, run):
            repaid = self._tried(search, point, found, outlined)
            search.learn(repaid, whole=_is_paid(repaid))
        cuts, outlined = outlines.cuts(point, run)
        search.cuts += cuts.without(search.cuts)
        with np.errstate(invalid="ignore"):
            errors = tried.costs[outlines.at] - outlined
        self.errors = np.where(np.isfinite(errors), errors.clip(min=0), self.errors)

    def _repay(
        self,
        search: Search,
        point: np.ndarray,
        attempts: dict[int, Attempt],
        found: dict[int, Outcome],
        run: Run,
    ) -> bool:
        """Operate a promising plan again with its loans held back; near a limit, with none."""
        waves = [False] if gap(search.centre_cost, search.lower) < NEAR else []
        waves += [True] if self.near_limit and gap(search.upper, search.lower) > _FAR else []
        costs = np.array([each.cost - each.memory.penalty / _MARKUP for each in found.values()])
        if not (waves and self._outlines.total(point, costs) < search.upper):
            return False
        for forced in waves:
            owing = {
                p: _repaying(attempts[p], each, forced) for p, each in found.items() if each.memory.penalty
            }
            found |= self._learnt(owing, run)
        return True

    def _learnt(self, attempts: dict[int, Attempt], run: Run) -> dict[int, Outcome]:
        found = dict(zip(attempts, operate(list(attempts.values()), run), strict=True))
        for p, outcome in found.items():
            outline, given = self._outlines.each[p], attempts[p].given
            if attempts[p].year.coarse:
                # Cuts from other steps may know better.
                found[p] = replace(outcome, cost=outcome.cost + outline.above(given, outcome.answers))
            outline.learn(given, outcome.answers)
            if self._steps:
                self._steps.note(p, [answer.duals for answer in outcome.answers])
        return found

    def _tried(
        self, search: Search, point: np.ndarray, found: dict[int, Outcome], outlined: np.ndarray
    ) -> Tried:
        """Where the plan is that of a known trial, each year keeps the best links that it has had."""
        outlines, plan = self._outlines, self._first.plan(point)
        costs, memories = (
            np.array([each.cost for each in found.values()]),
            [each.memory for each in found.values()],
        )
        for known in filter(None, (search.best, search.centre)):
            for p in np.flatnonzero(self._distances(known, plan) < SAME):
                if (
                    known.memories[p].penalty <= memories[p].penalty
                    and known.costs[outlines.at][p] < costs[p]
                ):
                    costs[p], memories[p] = known.costs[outlines.at][p], known.memories[p]
        size = self._first.program.cost @ point + outlines.weights @ np.abs(
            np.where(np.isfinite(costs), costs, 0)
        )
        foretold = bool(np.all(costs - outlined <= _FORETOLD * size))
        return Tried(point, outlines.total(point, costs), size, outlines.table(costs), memories, foretold)

    def _fade(self, search: Search) -> None:
        """A penalty may have been too low, so it doubles for as long as its trial stays the centre."""
        if (centre := search.centre) is None or not centre.memories:
            return
        costs = centre.costs[self._outlines.at] + [memory.penalty for memory in centre.memories]
        memories = [replace(memory, penalty=2 * memory.penalty) for memory in centre.memories]
        cost = self._outlines.total(centre.point, costs)
        faded = replace(centre, cost=cost, costs=self._outlines.table(costs), memories=memories)
        search.centre = faded if cost <= search.upper else search.best

    def _slack(self, search: Search, outlined: float) -> np.ndarray:
        """How far above its optimum each outline's links may lie, with the trial still in the level set."""
        if np.isinf(self.errors).any() or not (error := self._outlines.weights @ self.errors):
            return self.errors
        slack = error / 2
        if dearer := [cost for cost in (search.centre_cost, search.upper) if outlined < cost < np.inf]:
            slack = max(
                aim(dearer[0], search.lower) - outlined, (min(dearer[0], 2 * outlined) - outlined) / 20
            )
            if not search.fractional or outlined > search.centre_cost:
                slack = min(slack, error / 2)
        return self.errors * max(slack, 0) / error

    def _start(
        self, search: Search, plan: np.ndarray, position: int, year: Year, links: np.ndarray
    ) -> Memory:
        """Each period starts from the known trial whose plan and links are nearest."""
        known = [tried for tried in (search.last, search.centre, search.best) if tried and tried.memories]
        known = [tried for tried in known if tried.memories[position].bases.size]
        if not known:
            return no_bases(year, links)
        memories, units = [tried.memories[position] for tried in known], self._outlines.each[position].units
        moves = [np.abs((memory.links - links) / units)[year.links_of].sum(axis=1) for memory in memories]
        apart = np.array(moves) + np.array([[self._distances(tried, plan)[position]] for tried in known])
        bases = np.array([memories[k].bases[p] for p, k in enumerate(apart.argmin(axis=0))])
        return replace(memories[0], bases=bases, links=links)

    def _distances(self, tried: Tried, plan: np.ndarray) -> np.ndarray:
        moves = (self._first.plan(tried.point) - plan) / self._first.units[self._first.plan_columns]
        return np.linalg.norm(moves, axis=1)[self._outlines.at[1]] + (0 if tried.memories else np.inf)


def _following(rates: np.ndarray, prices: np.ndarray, lowest: float) -> np.ndarray:
    """A new rate costs pivots, so one that is roughly right stays."""
    wanted = np.maximum(_MARKUP * prices, lowest)
    return rates * np.select([wanted > 1.5 * rates, wanted < rates / 2], [2, 0.5], 1)


def _is_paid(tried: Tried) -> bool:
    return not any(memory.penalty for memory in tried.memories)


def _repaying(attempt: Attempt, outcome: Outcome, forced: bool) -> Attempt:
    if forced:
        return replace(attempt, start=outcome.memory, rates=attempt.rates + np.inf)
    return replace(attempt, start=outcome.memory, reserve=outcome.borrowed.clip(min=0))
