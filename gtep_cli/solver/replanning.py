"""Plan again and again on one operation, under other investment rules, and keep what each search learns."""

from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from gtep_cli.errors import InfeasibleError
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.benders.loop import Benders
from gtep_cli.solver.benders.master_solver import NoPlanError
from gtep_cli.solver.benders.rounds import Rounds
from gtep_cli.solver.benders.scaling import Scaled
from gtep_cli.solver.benders.search import Tried
from gtep_cli.solver.built import build
from gtep_cli.solver.operate.final import Operated, described, dispatch
from gtep_cli.solver.planning import Found, search_uncut
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.operation import Passed
from gtep_cli.solver.year.planning import find_in_order, in_periods
from gtep_cli.solver.year.search.loop import YearBenders


@dataclass(frozen=True)
class Planned:
    """A first-stage point with its plan, and its `cost`: all that is minimised, with commitment relaxed.

    Operation's `costs` lie over (scenario, year), each in its year's money. No plan under the rules that it
    was searched for costs less than `bound`; a point that was only operated has none.
    """

    point: np.ndarray
    plan: np.ndarray
    cost: float
    costs: np.ndarray
    bound: float = -np.inf
    start: Tried | Passed | None = field(default=None, repr=False)


class Planner:
    """Each `first` that it is given is its own, with narrower limits, further rows or other costs.

    What was `learnt` before is `reused` if it holds for this operation.
    """

    def __init__(self, first: FirstStage, scenarios: xr.Dataset, run: Run, learnt: Learnt | None) -> None:
        self.first, self.run = first, run
        self._built = build(first, scenarios, in_periods(scenarios, run), run, learnt)
        self.reused = self._built.learnt is not None

    def plan(self, first: FirstStage | None = None) -> Planned | None:
        """The best plan, to the run's gap. None if no plan keeps the rules and can be operated."""
        first, built = self._checked(first), self._built
        try:
            if isinstance(built.horizon, Operations):
                return self._planned(first, search_uncut(first, built, self.run))
            found = find_in_order(first, built.horizon, self.run, False, built.learnt, explained=False)
        except NoPlanError:
            return None
        self._built = built.taught(found.rounds)
        if stuck := found.passed.stuck:
            raise InfeasibleError(f"the plan could not be operated in order through: {'; '.join(stuck)}")
        assert found.search.best is not None
        point, passed = found.search.best.point, found.passed
        return Planned(point, found.plan, found.cost, passed.costs, found.search.proven, passed)

    def _planned(self, first: FirstStage, found: Found) -> Planned:
        best, bound = found.search.best, found.search.proven
        assert best is not None
        if found.rounds is None:
            operated = self.operate(best.point, first)
            return replace(operated, bound=min(bound, operated.cost))
        self._built = self._built.taught(found.rounds)
        return Planned(best.point, found.plan, best.cost, best.costs, bound, best)

    def operate(self, point: np.ndarray, first: FirstStage | None = None) -> Planned:
        """The point may hold fractions and break investment rules. One that cannot run costs infinity."""
        first = self._checked(first)
        plan, rounds = first.plan(point), self._rounds(first)
        if isinstance(rounds, Benders):
            rounds.recall(self._built.learnt)
            tried = rounds.operated(point)
            self._built = self._built.taught(rounds)
            return Planned(point, plan, tried.cost, tried.costs, start=tried)
        # The links between periods take a search of their own.
        held = point.copy()
        held[first.plan_columns] = plan
        found = self.plan(first.fixed(held, first.years, np.ones(first.case.sizes["year"])))
        if found is None:
            return Planned(point, plan, np.inf, np.full(self._built.horizon.shape, np.nan))
        return replace(found, point=point, bound=-np.inf)

    def master(self, first: FirstStage | None = None) -> Scaled:
        """The master with all the cuts so far, in the solver's units."""
        rounds = self._rounds(self._checked(first))
        rounds.recall(self._built.learnt)
        return rounds.scaled()

    def operated(self, planned: Planned) -> Operated:
        """The dispatch, which starts from the bases that gave its cost. Loop flows may remain."""
        horizon, start = self._built.horizon, planned.start
        if isinstance(start, Passed):
            return start.operated(self.run)
        assert isinstance(horizon, Operations) and start is not None
        dispatched = dispatch(horizon, planned.plan, self.run, start.memories)
        return described(horizon, planned.plan, dispatched, self.run, plain=False)

    def _rounds(self, first: FirstStage) -> Rounds:
        if isinstance(horizon := self._built.horizon, Operations):
            return Benders(first, horizon, self.run)
        return YearBenders(first, horizon, self.run)

    def _checked(self, first: FirstStage | None) -> FirstStage:
        first, (least, most) = first or self.first, self._built.reach
        if (first.reach[0] < least).any() or (first.reach[1] > most).any():
            raise ValueError("the operation was not written for all the plans that these rules allow")
        return first
