"""The questions that the search puts to the master, solved in ways whose bounds can be trusted."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gtep_cli.errors import InputError
from gtep_cli.solver import lp
from gtep_cli.solver.benders import level_set
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.scaling import Scaled
from gtep_cli.solver.benders.search import Search
from gtep_cli.solver.benders.warm import WarmStart
from gtep_cli.solver.lp import Options, Outcome, Status
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.lp.solver import Enough
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run

UNBOUNDED = "the cost falls without limit as more is built; give the assets that earn money a maximum"
_NAME = "the master problem"
# Two searches that differ in their seed, since HiGHS can prove a false bound. Only the lower one counts.
_SEEDS = 2
# An integer master may stop once its own gap is this share of the search's...
_SHARE_OF_GAP = 0.25
# ...or after this many nodes if it has a plan worth trying, and after a hundred times as many if not.
_NODES = 500
# A fraction above this is rounded up whatever the cuts say: they understate the harm of a shortage.
_ROUNDED_UP = 0.7
# A level this far above the bound is far from the optimum.
_WIDE = 0.02
# A trial keeps the investment rules to within this many MW or units.
_KEPT = 1e-7
# An unbounded master is boxed in at this many scaled units, growing tenfold a time up to the last.
_FIRST_BOX, _LAST_BOX = 1e2, 1e7


class NoPlanError(Exception):
    """The investment rules and the feasibility cuts leave no plan."""


class NoBoundError(InputError):
    """The cuts set no lower limit on the cost. It may have none, or they may be too steep to show it."""

    def __init__(self) -> None:
        super().__init__(f"as far as the search can tell, {UNBOUNDED}; --method extensive tells for certain")


@dataclass(frozen=True)
class Solved(Outcome):
    """It has a first-stage point, costs in money, and any `links` in the master's units."""

    links: np.ndarray | None = None


def may_stop(sufficient: float, best: float, nodes: int, objective: float, bound: float) -> bool:
    """A `sufficient` bound ends the run, and a plan below it is worth a trial. `best` is the incumbent's."""
    if np.isfinite(bound) and bound >= sufficient:
        return True
    if objective < sufficient:
        return nodes > _NODES or objective - bound <= _SHARE_OF_GAP * (best - bound) < np.inf
    return nodes > 100 * _NODES and bool(np.isfinite(objective))


def point_of(outcome: Outcome) -> np.ndarray:
    assert outcome.values is not None
    return outcome.values


def _soon(hopeless: float, nodes: int, _: float, bound: float) -> bool:
    return nodes > _NODES / 10 or (np.isfinite(bound) and bound >= hopeless)


def within_rules(first: FirstStage, point: np.ndarray, run: Run) -> np.ndarray:
    """The nearest point that keeps the investment rules, with the same whole projects.

    The master's own points need this too: its tolerance is one of its units, and those are many MW.
    """
    rules = first.program
    rows = rules.matrix @ point
    if np.maximum(rules.row_lower - rows, rows - rules.row_upper).max(initial=0) <= _KEPT:
        return point
    whole = np.flatnonzero(rules.whole & (point % 1 == 0))
    program = replace(rules, cost=0 * point).relaxed().fixed(whole, point[whole])
    found = run.call(level_set.nearest, program, first.plan_columns.ravel(), point, Options())
    return point if found is None else found[: len(point)]


class MasterSolver:
    """The master with the search's cuts."""

    def __init__(self, master: Master, search: Search, run: Run, warm: WarmStart | None = None) -> None:
        """A `warm` start carries the basis on from one such solver to the next."""
        self._warm = warm and warm.solver_for(master.program, search.cuts)
        self._scaled, self._search, self._run = Scaled.of(master, search.cuts, search.scale), search, run
        self._first, self._links = master.first, master.links
        self._plan = master.first.plan_columns.ravel()
        self._orders, self._detailed = master.first.columns.marks(["ordered"]), master.detailed
        self._whole = np.flatnonzero(master.program.whole)
        tolerance = min(max(run.settings.target_gap * 1e-3, 1e-9), 1e-6)
        # On masters, the solver's heuristics take most of the time and save none.
        self._options = Options(
            gap=run.settings.target_gap / 50, tolerance=tolerance, heuristics=False, scaled=True
        )

    @property
    def has_projects(self) -> bool:
        """Whether anything must be whole."""
        return bool(len(self._whole))

    def relaxed(self, projects: np.ndarray | None = None) -> Solved:
        """The optimum with fractions allowed, or with the whole projects and units of a point."""
        return self._solve(self._relaxed(projects))

    def cut_weights(self, projects: np.ndarray | None) -> np.ndarray | None:
        """How much of the optimum of `relaxed` rests on each cut."""

        def duals(clock: Clock) -> np.ndarray | None:
            solver = lp.load(self._relaxed(projects), _NAME, clock, self._options)
            return solver.row_duals() if solver.solve_lp() is Status.OPTIMAL else None

        found = self._run.call(duals)
        return None if found is None else -(found * self._scaled.row_factor)[-len(self._search.cuts.limit) :]

    def in_level_set(
        self, level: float, centre: np.ndarray, solved: Solved, keep_projects: bool
    ) -> np.ndarray:
        """A point that the cuts price at `level` or less, as they do the one that was `solved`.

        With few operations, rounds are what counts, and a point deep inside the set needs the fewest.
        With many, pivots are, and those grow with the distance from the `centre`.
        """
        optimum = point_of(solved)
        program = self._relaxed(optimum if keep_projects else None)
        # Thousands of links would outvote the plan: the middle of the set would buy them room in stores.
        # With its projects kept, though, a plan may need other links to get clear of the feasibility cuts.
        if solved.links is not None and len(self._links) and not (keep_projects and self.has_projects):
            program = level_set.holding(program, self._links, solved.links)
        program = program.with_rows(program.cost[None], upper=level / self._scaled.money)
        program, units = replace(program, cost=0 * program.cost), self._scaled.units
        # An order that the master does not want, and that is small already, would never quite reach 0.
        unwanted = np.flatnonzero(self._orders & (optimum <= 0) & (centre < level_set.SMALL * units))
        # While the gap is wide, the master's wishes say little, and an inside needs room in every direction.
        if not (self._detailed and gap(level, self._search.lower) > _WIDE):
            program = program.fixed(unwanted, np.zeros(len(unwanted)))
        if self._detailed:
            values = self._run.call(level_set.interior, program, self._options)
        else:
            values = self._run.call(level_set.nearest, program, self._plan, centre / units, self._options)
        if values is None:
            return optimum
        point = within_rules(self._first, self._scaled.point(values), self._run)
        return self._run.call(self._first.without_waste, point)

    def rounded(self, point: np.ndarray) -> np.ndarray | None:
        """The sizes of `point`, with the whole numbers next to its fractions that the cuts price lowest."""
        program, whole = self._with_sizes(point), self._whole
        program.lower[whole] = np.maximum(program.lower[whole], np.ceil(point[whole] - _ROUNDED_UP))
        program.upper[whole] = np.minimum(program.upper[whole], np.ceil(point[whole] - 1e-6))
        return self._solve(program, enough=partial(may_stop, np.inf, np.inf)).values

    def swapped(self, point: np.ndarray, worthwhile: float) -> Solved:
        """The best projects for the sizes of `point`, after a short search. It proves no bound."""
        enough = partial(_soon, worthwhile / self._scaled.money)
        return self._solve(self._with_sizes(point), start=self._completed(point), enough=enough)

    def integer(self, sufficient: float, to_the_end: bool = False) -> Solved:
        """The optimum in whole projects and units, as closely as `may_stop` asks."""
        best, money, program = self._search.best, self._scaled.money, self._scaled.program
        start = None if best is None else self._completed(best.point)
        enough = partial(may_stop, sufficient / money, np.inf if to_the_end else self._search.upper / money)
        outcome = self._solve(program, _SEEDS, start, enough)
        if outcome.values is None:
            raise OutOfTimeError if outcome.status is Status.STOPPED else NoPlanError
        return outcome

    def nearest(self, point: np.ndarray) -> np.ndarray | None:
        """The whole plan that is nearest to that of `point`, which need not keep the rules."""
        program, centre = self._scaled.program, point / self._scaled.units
        options = replace(self._options, gap=_SHARE_OF_GAP / 10)
        unpriced = replace(program, cost=0 * program.cost)
        values = self._run.call(level_set.nearest, unpriced, self._plan, centre, options)
        if values is None:
            return None
        found = self._scaled.point(values)
        found[self._whole] = found[self._whole].round()
        return within_rules(self._first, found, self._run)

    def _with_sizes(self, point: np.ndarray) -> Program:
        sizes = np.setdiff1d(self._plan, self._whole)
        return self._scaled.program.fixed(sizes, (point / self._scaled.units)[sizes])

    def _completed(self, point: np.ndarray) -> np.ndarray | None:
        """A plan with its estimates, as a first solution."""
        program = self._with_sizes(point).relaxed().fixed(self._whole, point[self._whole])
        return self._run.call(lp.solve, program, _NAME, options=self._options).values

    def _relaxed(self, projects: np.ndarray | None) -> Program:
        program = self._scaled.program.relaxed()
        return program if projects is None else program.fixed(self._whole, projects[self._whole])

    def _solve(
        self, program: Program, seeds: int = 1, start: np.ndarray | None = None, enough: Enough | None = None
    ) -> Solved:
        # The solver has to stop a little before the wait for it does, or its bound would be lost.
        workers, clock, scaled = self._run.workers, self._run.clock, self._scaled
        earlier = clock.keeping(min(clock.left() / 10, 1))

        def solve(program: Program) -> Outcome:
            if self._warm and not program.whole.any():
                return workers.call(clock, self._warm, program, _NAME, earlier, self._options)
            options = (
                replace(self._options, seed=seed) for seed in range(seeds if program.whole.any() else 1)
            )
            futures = [
                workers.submit_here(lp.solve, program, _NAME, earlier, o, start, enough) for o in options
            ]
            outcomes = [workers.result(future, clock) for future in futures]
            return replace(min(outcomes, key=lambda o: o.objective), bound=min(o.bound for o in outcomes))

        outcome = solve(program)
        if outcome.status is Status.UNBOUNDED:
            outcome = replace(solve(self._boxed(program)), bound=-np.inf)
            if outcome.values is None:
                earlier.check()
                raise NoBoundError
        values, costs = outcome.values, (outcome.objective * scaled.money, outcome.bound * scaled.money)
        if values is None:
            return Solved(outcome.status, None, *costs)
        point = scaled.point(np.where(program.whole, values.round(), values))
        return Solved(outcome.status, point, *costs, links=values[self._links])

    def _boxed(self, program: Program) -> Program:
        """Negative prices can leave an early master unbounded. Boxed in, it gives a trial but no bound."""
        units, centre = self._scaled.units, self._search.centre
        reached = 0.0 if centre is None else float((centre.point / units).max(initial=0))
        box = max(_FIRST_BOX, 10 * reached, 10 * program.lower[: len(units)].max(initial=0))
        if box > _LAST_BOX:
            raise NoBoundError
        lower, upper = program.lower.copy(), program.upper.copy()
        upper[: len(units)] = np.minimum(upper[: len(units)], box)
        # An estimate that has no cut yet is bounded by nothing else.
        lower[len(units) :] = np.maximum(lower[len(units) :], -_LAST_BOX * _FIRST_BOX)
        return replace(program, lower=lower, upper=upper)
