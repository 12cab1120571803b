"""Near the optimum a trial stops short: of so many links, some always stray past the cuts."""

import numpy as np

from gtep_cli.solver.benders.master_solver import within_rules
from gtep_cli.solver.benders.phases import level
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.problem.first_stage import SAME, FirstStage
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.search.outlines import Outlines

# The gap at which a search is near the optimum.
NEAR = 0.05
# A trial then aims at a level this far above the bound, and goes at least this part of the way there.
_AIM, _SHORTEST = 0.25, 0.3
# The step grows after a trial that gains this share of what the cuts promised, and shrinks below the other.
_KEPT, _BROKEN, _GROWTH = 0.5, 0.1, 1.6


def aim(cost: float, bound: float) -> float:
    """The level for a trial. One that is damped can aim low."""
    return _AIM * cost + (1 - _AIM) * bound if gap(cost, bound) < NEAR else level(cost, bound)


def setting_out(
    first: FirstStage, search: Search, point: np.ndarray, run: Run
) -> tuple[Tried, np.ndarray] | None:
    """The known trial from which a short move to `point` starts, and its point; none if it goes all the way.

    With projects that are new, that is the best trial of all, given those projects.
    """
    known = [tried for tried in (search.best, search.centre, search.last) if tried and tried.memories]
    if not known or (search.last and search.last.foretold):
        return None
    whole = first.program.whole & first.is_whole(point)
    alike = [tried for tried in known if np.abs(tried.point - point)[whole].max(initial=0) <= SAME]
    start = min(alike or known, key=lambda tried: tried.cost)
    if not gap(start.cost, search.lower) < NEAR:
        return None
    return start, start.point if alike else within_rules(first, np.where(whole, point, start.point), run)


class Damping:
    """A trial goes a `step` of the way from the best one with its projects."""

    def __init__(self, outlines: Outlines) -> None:
        self._outlines, self._first, self.step = outlines, outlines.master.first, _SHORTEST
        # The cost at which the last step set out, and what the cuts said it would gain.
        self._promise: tuple[float, float] | None = None

    def shortened(
        self, search: Search, point: np.ndarray, links: list[np.ndarray], outlined: float, run: Run
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        if (found := setting_out(self._first, search, point, run)) is None:
            return point, links
        (start, origin), step = found, self.step
        before = [memory.links for memory in start.memories]
        if origin is start.point:
            self._promise = start.cost, step * (start.cost - outlined)
        else:
            if (moved := self._outlines.nearest(self._first.plan(origin), before, run)) is None:
                return point, links
            before, step = moved, _SHORTEST
        links = [old + step * (new - old) for old, new in zip(before, links, strict=True)]
        return run.call(self._first.without_waste, origin + step * (point - origin)), links

    def learn(self, cost: float) -> None:
        """What the last trial really cost."""
        if self._promise:
            (start, promised), self._promise = self._promise, None
            kept = (start - cost) / promised if promised > 0 else 0
            if kept > _KEPT:
                self.step = min(self.step * _GROWTH, 1)
            elif kept <= _BROKEN:
                self.step = max(self.step / 2, _SHORTEST)
