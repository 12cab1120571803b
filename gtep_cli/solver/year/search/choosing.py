"""Choose the next trial for years in order, with a master that holds their outlines or cuts from them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.master_solver import MasterSolver, point_of
from gtep_cli.solver.benders.phases import Phase, Phases, Trial
from gtep_cli.solver.benders.search import Search
from gtep_cli.solver.benders.warm import WarmStart
from gtep_cli.solver.runtime.events import gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.search.damping import aim
from gtep_cli.solver.year.search.outlines import Outlines
from gtep_cli.solver.year.search.trials import Trials

Choice = Callable[[Phases], Trial]
# With more links than this in all, the master is too slow to hold the outlines, and gets their cuts instead.
# It is so far sooner if it has to branch on whole projects.
_MOST_LINKS, _BRANCHING = 20_000, 0.1
# A trial is then operated once the outlines add less than this share of the gap to what was expected of it.
_FORESEEN, _MOST_SCREENINGS = 0.1, 40


class _DearRounds(Phases):
    """A round takes far longer than the integer master, which therefore makes every choice of projects."""

    aim = staticmethod(aim)

    def polished(self) -> bool:
        return False

    def rounding(self) -> Trial:
        if self.search.fractional:
            return super().rounding()
        self.search.choose(point := point_of(self.integer_optimum()))
        return Trial(Phase.ROUNDING, point)

    def swapping(self) -> None:
        return None

    def _worthwhile(self) -> float:
        """The incumbent's projects have no head start: rounds that polish them are lost if others win."""
        return aim(self.search.upper, self.search.lower)


class Chooser:
    """The master holds the outlines if they are `together`. `outlined` has their costs at the last trial."""

    def __init__(self, outlines: Outlines, trials: Trials, warm: WarmStart) -> None:
        self._master, self._outlines, self._trials = outlines.master, outlines, trials
        most = _MOST_LINKS * (_BRANCHING if self._master.program.whole.any() else 1)
        self.together = sum(len(each.year.rules.lower) for each in outlines.each) <= most
        self._warm, self.outlined = warm, np.zeros(0)

    def master_with(self, cuts: Cuts) -> tuple[Master, Cuts]:
        """The master that holds the outlines, or else that which knows them by these `cuts`."""
        if not self.together:
            return self._master, cuts
        master = self._outlines.in_master()
        return master, Cuts.none(len(master.units))

    def confirming(self, point: np.ndarray, run: Run) -> Trial:
        self.outlined = self._outlines.cuts(point, run)[1]
        return Trial(Phase.CONFIRMING, point)

    def foreseen(self, search: Search, run: Run, target: float, choose: Choice) -> Trial:
        """The first trial of which the master knows about as much as the outlines do."""
        for count in range(1, 10 * _MOST_SCREENINGS):
            # A trial that is passed over must not move the search on to its next phase.
            master, cuts = self.master_with(search.cuts)
            ahead = replace(search, cuts=cuts, gaps=list(search.gaps))
            trial = choose(_DearRounds(MasterSolver(master, ahead, run, self._warm), ahead, target))
            search.prove(ahead.lower)
            search.choices = ahead.choices
            if gap(search.upper, search.lower) <= target:
                break
            if self.together and trial.phase is Phase.ROUNDING:
                trial = self._with_margin(trial, ahead, run)
            if self._screened(search, trial, target, run) or (count >= _MOST_SCREENINGS and self.operable):
                break
        search.fractional, search.round_at, search.gaps = ahead.fractional, ahead.round_at, ahead.gaps
        return trial

    def _with_margin(self, trial: Trial, search: Search, run: Run) -> Trial:
        """Other sizes for a rounded plan's projects, with which it should need no loans."""
        if search.centre is None or not np.isfinite(open_gap := search.centre_cost - search.lower):
            return trial
        solver = MasterSolver(self._outlines.in_master(self._trials.loans), search, run, self._warm)
        if (optimum := solver.relaxed(trial.point)).values is None:
            return trial
        level = aim(optimum.objective + open_gap, optimum.objective)
        point = solver.in_level_set(level, search.centre.point, optimum, keep_projects=True)
        return replace(trial, point=point)

    def _screened(self, search: Search, trial: Trial, target: float, run: Run) -> bool:
        """Give the master the outlines' cuts at a trial, and say whether that is still worth operating."""
        cuts, self.outlined = self._outlines.cuts(trial.point, run)
        before = self._master.estimated(search.cuts, trial.point)
        search.cuts += cuts.without(search.cuts)
        if not self.operable or trial.phase is Phase.PROBING:
            return False
        added = self._master.estimated(search.cuts, trial.point) - before
        best = search.centre_cost if trial.phase in (Phase.FRACTIONAL, Phase.ROUNDING) else search.upper
        open_gap = max(best, self._outlines.total(trial.point, self.outlined)) - search.lower
        return self.together or not added > _FORESEEN * max(open_gap, target * search.scale)

    @property
    def operable(self) -> bool:
        return not np.isposinf(self.outlined).any()
