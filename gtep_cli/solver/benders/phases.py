"""Which point each phase of the search tries next, and the lower bounds that choosing it proves.

Trials follow the level method: each is a point that the cuts price halfway from the best cost down to the
bound. The master's optimum itself would swing from one extreme to another.
"""

import enum
from dataclasses import dataclass

import numpy as np

from gtep_cli.solver.benders.master_solver import MasterSolver, NoPlanError, Solved, point_of
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.runtime.events import gap

_LEVEL = 0.5
# Fractions of projects are allowed, and prices are their mean, until the search is this close.
ROUGH_GAP = 1e-3
# Work on the incumbent must promise this share of the gap. The centre is rounded as the gap falls to it.
_QUARTER = 0.25


class Phase(enum.StrEnum):
    FRACTIONAL = "fractional"
    ROUNDING = "rounding"
    POLISHING = "polishing"
    SWAPPING = "swapping"
    PROBING = "probing"
    INTEGER = "integer"
    CONFIRMING = "confirming"


@dataclass(frozen=True)
class Trial:
    phase: Phase
    point: np.ndarray


@dataclass(frozen=True)
class Phases:
    master: MasterSolver
    search: Search
    target: float

    def next_trial(self, last_round: bool) -> Trial:
        """In the `last_round` before a limit, what fractions have found is turned into a plan."""
        if self.search.queue:
            return self.confirming()
        if self.search.fractional and (trial := self.fractional(last_round)):
            return trial
        if not (self.search.rounds or self.search.best) and self.search.centre:
            return self.rounding()
        if self.polished():
            return self.integer() or self.probing()
        return self.polishing() or self.integer() or self.swapping() or self.probing()

    def polished(self) -> bool:
        """Whether mean prices have improved the incumbent already, at a fraction of the cost."""
        return any(done.phase == Phase.CONFIRMING for done in self.search.rounds)

    def paper(self) -> Trial:
        """The paper's algorithm tries the integer master's optimum in every round."""
        return Trial(Phase.INTEGER, point_of(self.integer_optimum(to_the_end=True)))

    def fractional(self, last_round: bool) -> Trial | None:
        """Allow fractions of projects, and round the centre whenever the incumbent lags far behind it."""
        search, optimum = self.search, self.relaxed_optimum()
        open_gap, lag = search.centre_cost - optimum.objective, search.upper - search.centre_cost
        if search.stalls(open_gap) or gap(search.centre_cost, optimum.objective) <= max(
            ROUGH_GAP, self.target
        ):
            search.fractional, search.gaps = False, []
            return self.rounding() if lag > 0 else None
        lagging = not (search.rounds or search.best) or lag > open_gap
        if lagging and (open_gap <= search.round_at or last_round):
            search.round_at = open_gap * _QUARTER
            return self.rounding()
        return Trial(Phase.FRACTIONAL, self.around(search.centre, optimum, keep_projects=False))

    def rounding(self) -> Trial:
        """Where no plan lies next to the centre, the integer master finds one."""
        point = None if self.search.centre is None else self.master.rounded(self.search.centre.point)
        return Trial(Phase.ROUNDING, point_of(self.integer_optimum()) if point is None else point)

    def polishing(self) -> Trial | None:
        """Other sizes for the incumbent's projects, while that promises enough."""
        search = self.search
        if search.best is None:
            return None
        optimum = self.master.relaxed(search.best.point)
        if not self.master.has_projects:
            search.prove(optimum.bound)
        if not optimum.objective < self._worthwhile():
            return None
        return Trial(Phase.POLISHING, self.around(search.best, optimum, keep_projects=True))

    def integer(self) -> Trial | None:
        """The integer master's last choice of projects, for as long as the cuts let it reach the level."""
        search = self.search
        if not search.choices:
            return None
        optimum = self.master.relaxed(search.choices[-1])
        if not optimum.objective < min(self.aim(search.upper, search.lower), self._sufficient()):
            return None
        return Trial(Phase.INTEGER, self.at_level(search.best, optimum, keep_projects=True))

    def swapping(self) -> Trial | None:
        """Other projects for the incumbent's sizes, near which the cuts mislead least."""
        if self.search.best is None:
            return None
        found = self.master.swapped(self.search.best.point, self._worthwhile())
        return Trial(Phase.SWAPPING, point_of(found)) if found.objective < self._worthwhile() else None

    def probing(self) -> Trial:
        """A new choice, operated halfway from the incumbent: that takes fewer pivots, and cuts deeper."""
        search, optimum = self.search, self.integer_optimum()
        search.choose(point_of(optimum))
        point = self.at_level(search.best, optimum, keep_projects=True)
        if search.best is None or (search.last and search.last.foretold):
            return Trial(Phase.INTEGER, point)
        return Trial(Phase.PROBING, (point + search.best.point) / 2)

    def confirming(self) -> Trial:
        self.relaxed_optimum()
        return Trial(Phase.CONFIRMING, self.search.queue.pop(0))

    def relaxed_optimum(self) -> Solved:
        optimum = self.master.relaxed()
        self.search.prove(optimum.bound)
        if optimum.values is None:
            raise NoPlanError
        return optimum

    @staticmethod
    def aim(cost: float, bound: float) -> float:
        return level(cost, bound)

    def at_level(self, centre: Tried | None, optimum: Solved, keep_projects: bool) -> np.ndarray:
        """Go all the way to `optimum` if the last trial gave no new cut: it may be the true one."""
        last = self.search.last
        if centre is None or np.isinf(centre.cost - optimum.bound) or (last and last.foretold):
            return point_of(optimum)
        aim = self.aim(centre.cost, optimum.objective)
        return self.master.in_level_set(aim, centre.point, optimum, keep_projects)

    def around(self, centre: Tried | None, optimum: Solved, keep_projects: bool) -> np.ndarray:
        """As `at_level`, but only half as far after a trial that could not be operated.

        Points on the edge of the feasibility cuts can miss the true edge narrowly round after round.
        """
        point, last = self.at_level(centre, optimum, keep_projects), self.search.last
        retreat = centre and last and np.isinf(last.cost) and np.isfinite(centre.cost)
        return (point + centre.point) / 2 if centre and retreat else point

    def integer_optimum(self, to_the_end: bool = False) -> Solved:
        try:
            optimum = self.master.integer(self._sufficient(), to_the_end)
        except NoPlanError:
            # With an incumbent, "no plan" is a false bound like any other.
            self.search.prove(np.inf if self.search.best else -np.inf)
            raise
        self.search.prove(optimum.bound)
        return optimum

    def _worthwhile(self) -> float:
        """What the cuts must promise for work on the incumbent."""
        return (1 - _QUARTER) * self.search.upper + _QUARTER * self.search.lower

    def _sufficient(self) -> float:
        """A bound that proves the target gap, with a little to spare."""
        upper = self.search.upper
        return upper - 0.99 * self.target * max(abs(upper), 1) if self.search.best else np.inf


def level(cost: float, bound: float) -> float:
    """While the two are far apart, halfway is a matter of ratios: a first plan may cost a hundred bounds."""
    if 0 < bound < cost:
        return min(cost**_LEVEL * bound ** (1 - _LEVEL), 2 * bound)
    return _LEVEL * cost + (1 - _LEVEL) * bound
