"""Benders decomposition of years in order. The master knows each year through its outline."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.master_solver import MasterSolver
from gtep_cli.solver.benders.phases import Phase, Phases, Trial, point_of
from gtep_cli.solver.benders.rounds import Rounds
from gtep_cli.solver.benders.scaling import Scaled
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.benders.warm import WarmStart
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import Stage, gap
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.build import Years
from gtep_cli.solver.year.coarse_steps import coarse_years, resolutions
from gtep_cli.solver.year.extremes import Extremes
from gtep_cli.solver.year.outlines import Outlines
from gtep_cli.solver.year.trials import Trials, aim
from gtep_cli.solver.year.year import Year

Choice = Callable[[Phases], Trial]
# With more links than this in all, the master is too slow to hold the outlines, and gets their cuts instead.
_MOST_LINKS = 20_000
# A trial is then operated once the outlines add less than this share of the gap to what was expected of it.
_FORESEEN, _MOST_SCREENINGS = 0.1, 40
# The search leaves this share of the gap for the rules that reach from one period into the next.
_SEAMS = 0.15
# A search on the extreme scenarios leaves this share for what the others cost beyond their mix.
_MIXING = 0.3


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


class _CoarseSearch(Search):
    """Its plans cost less than they will on the real steps, so a bound may well pass them."""

    def prove(self, bound: float) -> None:
        self.lower = self.proven = max(self.lower, bound)


class YearBenders(Rounds):
    def __init__(self, first: FirstStage, years: Years, run: Run) -> None:
        super().__init__(Master(first, years, paper=False), run)
        self.goal *= 1 - _SEAMS * years.has_seams
        self._years, self._outlined = years, np.zeros(0)
        self._together = sum(len(year.rules.lower) for year in years.blocks) <= _MOST_LINKS
        self.outlines = Outlines(self.master, self._years.blocks)
        self._trials, self._warm = Trials(self.outlines), WarmStart()
        # The search on the scenarios with extreme prices, if this one began with that.
        self.prelude: tuple[Extremes, YearBenders] | None = None

    def _save(self, checkpoint: Checkpoint) -> None:
        self.outlines.save(checkpoint)
        self._trials.save(checkpoint)

    def _load(self, checkpoint: Checkpoint) -> None:
        self.outlines.load(checkpoint)
        self._trials.load(checkpoint)

    def scaled(self) -> Scaled:
        return Scaled.of(*self._master_with(self.search.cuts), self.search.scale)

    def _master_with(self, cuts: Cuts) -> tuple[Master, Cuts]:
        """The master that holds the outlines, or else that which knows them by these `cuts`."""
        if not self._together:
            return self.master, cuts
        master = self.outlines.in_master(0 * self._trials.loans)
        return master, Cuts.none(len(master.units))

    def _start(self, _: Tried | None) -> Search:
        extremes = Extremes.of(self._years)
        return (extremes and self._from_extremes(extremes)) or self._from_coarse_steps()

    def _from_extremes(self, extremes: Extremes) -> Search | None:
        """Their search's plan is the first that all scenarios confirm."""
        run = self._run.part("extremes").shown_as("Starting on the scenarios with extreme prices")
        clock = run.clock.keeping(run.clock.left() / 2)
        rounds = YearBenders(self.master.first, extremes.years, replace(run, clock=clock))
        rounds.goal *= 1 - _MIXING
        rounds.solve()
        if (best := rounds.search.best) is None:
            return None
        found = extremes.cuts([outline.cuts for outline in rounds.outlines.each])
        for outline, cuts in zip(self.outlines.each, found, strict=True):
            outline.start_from(cuts)
        self.prelude, self._trials.rates = (extremes, rounds), extremes.mix @ rounds._trials.rates
        centre = extremes.start(best, self._years.shape)
        search = Search(Cuts.none(len(self.master.units)), centre=centre, queue=[centre.point])
        search.prove(rounds.search.proven)
        return search

    def _from_coarse_steps(self) -> Search:
        """Search in long steps, and then in shorter ones. Their cuts and bounds hold for the real steps.

        Projects are only made whole on the last, since which are best turns on the peaks.
        """
        run, ladder = self._coarse_run(), list(resolutions(self._years))
        search: Search = _CoarseSearch(Cuts.none(len(self.master.units)))
        with suppress(OutOfTimeError):
            for resolution in ladder:
                if years := coarse_years(self._years, resolution.hours):
                    search = _following(search, _CoarseSearch)
                    rounds = self._on(years, search, run, resolution.hours)
                    rounds._relax(max(resolution.gap, self.goal / 2))
                    if resolution is ladder[-1] and self.master.program.whole.any():
                        rounds.goal, search.fractional = max(resolution.gap, self.goal), False
                        rounds.improve()
        search = _following(search, Search)
        if search.centre and not self.master.first.is_whole(search.centre.point):
            # The first round must give a plan.
            search.centre, search.queue = search.centre.as_start(), []
        return search

    def _on(self, years: list[Year], search: Search, run: Run, hours: int) -> "YearBenders":
        """Rounds on coarse years, which teach the same outlines, and are neither shown nor saved."""
        rounds, run = copy(self), replace(run, checkpoint=Checkpoint(), shared={})
        rounds._years, rounds.search, rounds._final = replace(self._years, blocks=years), search, np.inf
        rounds._run = run.shown_as(f"Starting on coarse steps of {hours} h")
        return rounds

    def _relax(self, target: float) -> None:
        """Solve with fractions of projects."""
        search, run = self.search, self._run
        while True:
            trial = self._confirming(run) or self._foreseen(search, run, target, _fractional)
            cost = search.centre_cost
            if gap(cost, search.lower) <= target or search.stalls(cost - search.lower):
                search.gaps = []
                return
            self._operate(trial, run, may_win=False)
            run.tell(Stage("", gap=gap(search.centre_cost, search.lower)))

    def _confirming(self, run: Run) -> Trial | None:
        """The plan that an earlier search ended with."""
        if not self.search.queue:
            return None
        self._outlined = self.outlines.cuts(point := self.search.queue.pop(), run)[1]
        return Trial(Phase.CONFIRMING, point)

    def _choose(self, run: Run, last: bool) -> Trial:
        if trial := self._confirming(run):
            return trial
        if self.search.rounds and not self._trials.near_limit:
            # Rounding takes a round, so it waits until the plan may be the final one.
            self.search.round_at = -np.inf
        elif self.search.round_at == -np.inf:
            self.search.round_at = np.inf
        return self._foreseen(self.search, run, self.goal, lambda phases: phases.next_trial(last))

    def _foreseen(self, search: Search, run: Run, target: float, choose: Choice) -> Trial:
        """The first trial of which the master knows about as much as the outlines do."""
        for count in range(1, 10 * _MOST_SCREENINGS):
            # A trial that is passed over must not move the search on to its next phase.
            master, cuts = self._master_with(search.cuts)
            ahead = replace(search, cuts=cuts, gaps=list(search.gaps))
            trial = choose(_DearRounds(MasterSolver(master, ahead, run, self._warm), ahead, target))
            search.prove(ahead.lower)
            search.choices = ahead.choices
            if gap(search.upper, search.lower) <= target:
                break
            if self._together and trial.phase is Phase.ROUNDING:
                trial = self._with_margin(trial, ahead, run)
            if self._screened(search, trial, target, run) or (count >= _MOST_SCREENINGS and self._operable):
                break
        search.fractional, search.round_at, search.gaps = ahead.fractional, ahead.round_at, ahead.gaps
        return trial

    def _with_margin(self, trial: Trial, search: Search, run: Run) -> Trial:
        """Other sizes for a rounded plan's projects, with which it should need no loans."""
        if search.centre is None or not np.isfinite(open_gap := search.centre_cost - search.lower):
            return trial
        solver = MasterSolver(self.outlines.in_master(self._trials.loans), search, run, self._warm)
        if (optimum := solver.relaxed(trial.point)).values is None:
            return trial
        level = aim(optimum.objective + open_gap, optimum.objective)
        return replace(
            trial, point=solver.in_level_set(level, search.centre.point, optimum.values, keep_projects=True)
        )

    def _screened(self, search: Search, trial: Trial, target: float, run: Run) -> bool:
        """Give the master the outlines' cuts at a trial, and say whether that is still worth operating."""
        cuts, self._outlined = self.outlines.cuts(trial.point, run)
        before = self.master.estimated(search.cuts, trial.point)
        search.cuts += cuts.without(search.cuts)
        if not self._operable or trial.phase is Phase.PROBING:
            return False
        added = self.master.estimated(search.cuts, trial.point) - before
        best = search.centre_cost if trial.phase in (Phase.FRACTIONAL, Phase.ROUNDING) else search.upper
        open_gap = max(best, self.outlines.total(trial.point, self._outlined)) - search.lower
        return self._together or not added > _FORESEEN * max(open_gap, target * search.scale)

    @property
    def _operable(self) -> bool:
        return not np.isposinf(self._outlined).any()

    def _operate(self, trial: Trial, run: Run, may_win: bool = True) -> None:
        if self._operable:
            centre = self.search.centre if trial.phase is Phase.CONFIRMING else None
            links = [memory.links for memory in centre.memories] if centre else None
            self._trials.operate(
                self._years.blocks, self.search, trial.point, self._outlined, run, links, may_win
            )

    def _reserve(self, round_seconds: float) -> float:
        """A year's last pass takes its periods one after another, so one year keeps one worker busy."""
        settings, cold = self._run.settings, self.search.rounds[0].subproblem_seconds
        idle = max((settings.workers or 1) / len(self._years.blocks), 1)
        return idle * cold * (3 if settings.commitment == "integer" else 1) + 1


def _following(coarse: Search, kind: type[Search]) -> Search:
    """A search on finer steps, which begins at the best plan and links of this one."""
    search, start = kind(coarse.cuts), coarse.best or coarse.centre
    search.prove(coarse.lower)
    if start:
        none = np.zeros(0)
        memories = [Memory(none, none, none, memory.links) for memory in start.memories]
        search.centre = replace(start, cost=np.inf, costs=np.nan * start.costs, memories=memories)
        search.queue = [start.point]
    return search


def _fractional(phases: Phases) -> Trial:
    return Trial(Phase.FRACTIONAL, phases.around(phases.search.centre, phases.relaxed_optimum(), False))
