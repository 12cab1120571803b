"""Which plan Benders tries next, and the lower bounds that choosing it proves."""

from dataclasses import dataclass

import numpy as np

from gtep_cli.solver.events import gap
from gtep_cli.solver.highs import Outcome
from gtep_cli.solver.master import Master
from gtep_cli.solver.master_solver import MasterSolver, NoPlanError
from gtep_cli.solver.rehearsal import telling_plans
from gtep_cli.solver.run import Run
from gtep_cli.solver.search import Search

# A trial lies this far from the centre towards the master's optimum.
_STEP = 0.5
# Fractions of projects are allowed until that easier problem is solved this closely.
_FRACTIONAL_GAP = 1e-3
# A rehearsal ends at this gap, or at the target if that is wider.
_REHEARSAL_GAP = 1.2e-3
# Rounds that may adjust the continuous sizes around one choice of whole projects and units.
_POLISH_ROUNDS = 3
# A choice whose estimate has risen this far above the bound is better replaced than polished.
_HOPELESS_GAP = 0.01
_CHOICES_KEPT = 8
# An order below this share of the master's unit of capacity, which the master does not want, is a leftover.
_CRUMB = 0.02


@dataclass(frozen=True)
class Trial:
    """A plan to operate. One with no `point` serves only for cuts, and is NaN in the years that it skips."""

    plan: np.ndarray
    point: np.ndarray | None = None


class Trials:
    def __init__(self, master: Master, search: Search, run: Run) -> None:
        self.master, self.search, self.run = master, search, run
        self.first, self.target = master.first, run.settings.target_gap
        self._whole_asset = np.resize(self.first.assets.whole.values, len(self.first.units))

    def next(self, hurried: bool) -> Trial:
        """`hurried` asks for a real plan, with whole projects, because a limit is near."""
        search = self.search
        if self.run.settings.algorithm == "paper":
            return self._trial(self._whole_master(self.target / 10))
        if search.rehearsing:
            trial = None if hurried else self._search()
            if trial and search.gap > max(self.target, _REHEARSAL_GAP) and search.repeats < 2:
                return trial
            self._end_rehearsal()
        if search.first_trial is not None:
            point, search.first_trial = search.first_trial, None
            return self._trial(point)
        if hurried and search.choices is None:
            return self._trial(self._quick_plan()) if search.best is None else self._new_choice()
        if search.to_confirm is not None and len(search.to_confirm):
            self.prove_fractional()
            plan, search.to_confirm = search.to_confirm[0], search.to_confirm[1:]
            return Trial(plan)
        return self._search()

    def prove_fractional(self) -> None:
        self.search.prove(self._solver().fractional().bound)

    def _solver(self) -> MasterSolver:
        return MasterSolver(
            self.master.scaled(self.search.cuts, self.search.scale), self.search.centre, self.run
        )

    def _trial(self, point: np.ndarray) -> Trial:
        return Trial(self.first.plan(point), point)

    def _search(self) -> Trial:
        return (self._fractional() if self.search.choices is None else self._polished()) or self._new_choice()

    def _end_rehearsal(self) -> None:
        search = self.search
        first_trial = self._quick_plan() if search.choices is None or search.best is None else search.best
        search.to_confirm = telling_plans(self.master, search, self._solver(), self.first.plan(first_trial))
        search.first_trial, search.polished = first_trial, _POLISH_ROUNDS
        search.forget_mean_prices()

    def _quick_plan(self) -> np.ndarray:
        solver = self._solver()
        return self._with_projects(solver, _point(solver.whole(_FRACTIONAL_GAP, None, np.inf)), _STEP)

    def _fractional(self) -> Trial | None:
        search = self.search
        outcome = self._solver().fractional()
        search.prove(outcome.bound)
        if gap(search.centre_cost, outcome.objective) <= max(_FRACTIONAL_GAP, self.target / 2):
            return None
        return self._trial(self._towards(_point(outcome), self._step(outcome.objective)))

    def _polished(self) -> Trial | None:
        """Keep the whole projects and move the sizes, while that could clearly beat the best plan."""
        search = self.search
        if search.choices is None or search.polished >= _POLISH_ROUNDS:
            return None
        solver = self._solver()
        outcome = solver.with_projects(search.choices[-1])
        # After a rehearsal the best plan is polished already, and rounds are dear.
        worthwhile = self.target * (0.3 if search.to_confirm is None else 1)
        if outcome.values is None or gap(search.upper, outcome.objective) <= worthwhile:
            return None
        if gap(outcome.objective, search.lower) > _HOPELESS_GAP:
            return None
        search.polished += 1
        return self._trial(self._with_projects(solver, outcome.values, self._step(outcome.objective)))

    def _new_choice(self) -> Trial:
        search = self.search
        # No use in solving the master much more closely than the cuts describe operation.
        choice = self._whole_master(max(min(search.gap / 6, _FRACTIONAL_GAP / 3), self.target / 4))
        if search.choices is not None and search.best is not None:
            search.centre = search.best
        earlier = [] if search.choices is None else list(search.choices[1 - _CHOICES_KEPT :])
        search.choices, search.polished, search.centre_cost = np.array([*earlier, choice]), 0, np.inf
        return self._trial(self._with_projects(self._solver(), choice, 1.0 if search.repeats else _STEP))

    def _whole_master(self, closeness: float) -> np.ndarray:
        search = self.search
        target = max(self.target, _REHEARSAL_GAP) if search.rehearsing else self.target
        sufficient = (
            search.upper - 0.99 * target * max(abs(search.upper), 1) if search.best is not None else np.inf
        )
        try:
            outcome = self._solver().whole(closeness, search.best, sufficient)
        except NoPlanError:
            search.prove(np.inf if search.best is not None else -np.inf)
            raise
        search.prove(outcome.bound)
        search.estimate = outcome.objective
        return _point(outcome)

    def _step(self, estimate: float) -> float:
        """Go all the way when the last cuts did not move the master: its optimum may be the true one."""
        search = self.search
        unmoved = estimate - search.estimate < 0.01 * (search.centre_cost - estimate)
        search.estimate = estimate
        return 1.0 if unmoved and np.isfinite(search.centre_cost) else _STEP

    def _towards(self, point: np.ndarray, step: float, kept: np.ndarray | bool = False) -> np.ndarray:
        """A point between the centre and `point`, unless a feasibility cut rules it out."""
        if self.search.centre is None:
            return point
        blend = np.where(kept, point, step * point + (1 - step) * self.search.centre)
        return blend if self.search.cuts.allow(self.first.plan(blend)) else point

    def _with_projects(self, solver: MasterSolver, point: np.ndarray, step: float) -> np.ndarray:
        """The projects of `point`, with sizes nearer the centre's. The two share no investment rule."""
        blend = self._towards(point, step, self._whole_asset)
        size = _CRUMB * self.first.units
        crumbs = (
            self.first.columns.marks(["ordered"])
            & ~self._whole_asset
            & (point < size * 1e-6)
            & (blend < size)
        )
        if (blend[crumbs] > 0).any():
            tidy = solver.nearest(blend, np.flatnonzero(crumbs))
            blend = tidy if self.search.cuts.allow(self.first.plan(tidy)) else blend
        return blend


def _point(outcome: Outcome) -> np.ndarray:
    assert outcome.values is not None
    return outcome.values
