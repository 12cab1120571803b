"""Operate a trial with its links priced instead of fixed, which is often enough to rule it out.

Each period then picks its own links (a Lagrangian relaxation). Its cut has the price for a slope, as its
neighbour's has, so the two meet where cuts at fixed links would leave a gap for many rounds to fill. With no
level to meet, pivots are cheap too. But the periods do not join up, so the trial is no plan.
"""

from dataclasses import replace

import numpy as np

from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.year import Year
from gtep_cli.solver.year.search.damping import setting_out
from gtep_cli.solver.year.search.evaluation import Attempt, answered, remembered
from gtep_cli.solver.year.search.outlines import Outlines

# Beyond this gap, the outlines' prices are too rough.
_NEAR = 0.01
# Below so many pivots times rows, a period is mostly overhead, and pricing it too would double that.
_SLOW = 1e6
# A trial is ruled out if it loses this share of what it promised to gain.
_LOST = 0.25
# The plan goes this part of the way to the trial's, so that the cuts also serve the short moves that follow.
_STEP = 0.5


class PricedLinks:
    """The prices are those at the last trial with fixed links, so that a run of cuts can be mixed freely."""

    def __init__(self, outlines: Outlines) -> None:
        self._outlines, self._first = outlines, outlines.master.first
        self._rows = len(outlines.each[0].year.periods[0].block.rows)
        self._source: Tried | None = None
        self._prices: list[np.ndarray] = []
        self._memories: list[Memory] = []

    def rules_out(self, years: list[Year], search: Search, point: np.ndarray, run: Run) -> bool:
        """Let the outlines and the search learn from a trial, if that is likely to pay."""
        outlines, last = self._outlines, search.last
        to_beat = search.centre_cost if search.fractional else search.upper
        if last is None or np.isinf(last.cost) or not gap(to_beat, search.lower) < _NEAR:
            return False
        if np.mean([memory.from_own.mean() for memory in last.memories]) * self._rows < _SLOW:
            return False
        if last is not self._source:
            self._source, self._prices = last, outlines.link_prices(self._first.plan(last.point), run)
        before = outlines.total(point, outlines.cuts(point, run)[1])
        start = setting_out(self._first, search, point, run)
        plan = self._first.plan(point if start is None else start[1] + _STEP * (point - start[1]))
        starts = zip(years, self._memories or last.memories, last.memories, self._prices, strict=True)
        attempts = [
            Attempt.priced(year, plan[year.year], replace(start, links=known.links), prices)
            for year, start, known, prices in starts
        ]
        self._memories = []
        for outline, attempt, answers in zip(outlines.each, attempts, answered(attempts, run), strict=True):
            outline.learn(attempt.given, answers)
            self._memories.append(remembered(attempt.year, attempt.start.links, answers))
        cuts, outlined = outlines.cuts(point, run)
        search.cuts += cuts.without(search.cuts)
        return outlines.total(point, outlined) - before > _LOST * abs(to_beat - before)
