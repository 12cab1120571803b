"""Benders decomposition of years in order. The master knows each year through its outline."""

from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.phases import Phase, Phases, Trial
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
from gtep_cli.solver.runtime.workers import release_memory
from gtep_cli.solver.year.operation import seconds_to_pass
from gtep_cli.solver.year.periods.build import Years
from gtep_cli.solver.year.periods.coarse_steps import CoarseSteps
from gtep_cli.solver.year.search.choosing import Chooser
from gtep_cli.solver.year.search.extremes import Extremes
from gtep_cli.solver.year.search.outlines import Outlines
from gtep_cli.solver.year.search.priced_links import PricedLinks
from gtep_cli.solver.year.search.trials import Trials

# The search leaves this share of the gap, up to this much, for the rules that reach across periods.
_SEAMS, _MOST_SEAMS = 0.15, 1.5e-4
# A search on the extreme scenarios leaves this share for what the others cost beyond their mix.
_MIXING = 0.3
# Within this gap, what even corrected coarse steps miss outweighs what a search on them would find.
_TOO_NEAR = 0.005
# Rounds look ahead for as long as each leaves less than this share of the gap.
_PAYING = 0.7
# A look ahead aims at this share of the gap, but at no less than this share of the goal.
_AHEAD, _LEAST_AHEAD = 0.3, 0.6
# It goes on to these gaps at the least: with fractions, and with whole projects, whose masters are slow.
_FRACTIONS_AHEAD, _PROJECTS_AHEAD = 0.002, 0.01
# It stalls soon, since its steps may know less than the cuts do already.
_PATIENCE = 6
# The last passes are timed if they could take this share of the time left. They get this multiple of
# their estimate, since periods differ and a year may need a second pass.
_WORTH_TIMING, _SPARE = 0.1, 3
_EXTREMES = "extremes"


@dataclass
class _CoarseSearch(Search):
    """Its plans cost less than they will on the real steps, so a bound may well pass them.

    It is over once the bound is `enough` for the search on those, or whole projects are within a `rough` gap.
    """

    enough: float = np.inf
    rough: float = 0.0

    @property
    def gap(self) -> float:
        over = self.lower >= self.enough or (not self.fractional and super().gap <= self.rough)
        return 0.0 if over else super().gap

    def prove(self, bound: float) -> None:
        self.lower = self.proven = max(self.lower, bound)


class YearBenders(Rounds):
    def __init__(self, first: FirstStage, years: Years, run: Run) -> None:
        super().__init__(Master(first, years, paper=False), run)
        self.goal -= min(_SEAMS * self.goal, _MOST_SEAMS) * years.has_seams
        self._years, self.outlines = years, Outlines(self.master, years.blocks)
        self._steps = CoarseSteps.of(years)
        self._trials, self.warm = Trials(self.outlines, self._steps), WarmStart()
        self.chooser = Chooser(self.outlines, self._trials, self.warm)
        self._priced: PricedLinks | None = PricedLinks(self.outlines)
        # Rounds on coarse steps add what they learn to this, since many of them can take an hour.
        self._kept = run.checkpoint
        # Those of a plan that is to be confirmed.
        self._links: list[np.ndarray] | None = None
        # The seconds to keep for the last passes, once one has been timed.
        self._passing: float | None = None
        # The search on the scenarios with extreme prices, if this one began with that.
        self.prelude: tuple[Extremes, YearBenders] | None = None

    def _save(self, checkpoint: Checkpoint) -> None:
        self.outlines.save(checkpoint)
        self._trials.save(checkpoint)

    def _load(self, checkpoint: Checkpoint) -> None:
        self.outlines.load(checkpoint)
        self._trials.load(checkpoint)
        self.warm.load(checkpoint)
        if self._steps:
            self._steps.load(checkpoint)
        # The long-run prices may still rest on the search that this one began with.
        search = Search.load(part := checkpoint.part(_EXTREMES))
        if search and search.best and (extremes := Extremes.of(self._years)):
            rounds = YearBenders(self.master.first, extremes.years, self._run)
            rounds._load(part)
            self.prelude, rounds.search = (extremes, rounds), search

    def _checkpoint(self) -> None:
        release_memory()
        if self._steps:
            self._steps.save(self._run.checkpoint)
        self.warm.save(self._run.checkpoint)
        super()._checkpoint()

    def scaled(self) -> Scaled:
        return Scaled.of(*self.chooser.master_with(self.search.cuts), self.search.scale)

    def _start(self, _: Tried | None) -> Search:
        extremes = Extremes.of(self._years)
        return (extremes and self._from_extremes(extremes)) or self._from_coarse_steps()

    def _from_extremes(self, extremes: Extremes) -> Search | None:
        """Their search's plan is the first that all scenarios confirm."""
        run = self._run.part(_EXTREMES).shown_as("Starting on the scenarios with extreme prices")
        clock = run.clock.keeping(run.clock.left() / 2)
        rounds = YearBenders(self.master.first, extremes.years, replace(run, clock=clock))
        rounds.goal *= 1 - _MIXING
        rounds.solve()
        if (best := rounds.search.best) is None:
            return None
        found = extremes.cuts([outline.cuts for outline in rounds.outlines.each])
        for outline, cuts in zip(self.outlines.each, found, strict=True):
            outline.start_from(cuts)
        self.prelude, self._trials.rates = (extremes, rounds), extremes.mixed(rounds._trials.rates)
        centre = extremes.start(best, self._years.shape)
        search = Search(Cuts.none(len(self.master.units)), centre=centre, queue=[centre.point])
        search.prove(rounds.search.proven)
        return search

    def _from_coarse_steps(self) -> Search:
        """Search in long steps first. Their cuts and their bound hold for the real steps."""
        coarse = _CoarseSearch(Cuts.none(len(self.master.units)))
        if steps := self._steps:
            self._load(self._kept)
            with suppress(OutOfTimeError):
                rounds = self._on(steps, coarse, self._coarse_run(), "Starting on")
                rounds._relax(max(steps.resolution.gap, self.goal / 2))
                # Its duals will correct the coarse steps, so the first plan had better be a fair one.
                if steps.resolution.correct and self.master.program.whole.any():
                    rounds.goal, coarse.fractional = max(steps.resolution.gap, self.goal), False
                    rounds.improve()
        search, start = Search(coarse.cuts), coarse.best or coarse.centre
        search.prove(coarse.lower)
        if start and self.master.first.is_whole(start.point):
            search.centre = replace(_without_bases(start), cost=np.inf, costs=np.nan * start.costs)
            search.queue = [start.point]
        elif start:
            # The first round must give a plan.
            search.centre = start.as_start()
        return search

    def _looking_ahead(self, run: Run) -> Trial | None:
        """The best plan of a search on coarse steps, which the last duals on the real ones correct."""
        search, steps, gaps = self.search, self._steps, [done.gap for done in self.search.rounds[-2:]]
        paying = len(gaps) == 1 or (len(gaps) == 2 and gaps[1] < _PAYING * gaps[0])
        if not (steps and steps.corrected and paying and search.gap > _TOO_NEAR):
            return None
        best, centre = (tried and _without_bases(tried) for tried in (search.best, search.centre))
        ahead = _CoarseSearch(search.cuts, [], best, best or centre, None, search.lower, search.lower)
        ahead.fractional, ahead.choices, ahead.patience = search.fractional, search.choices, _PATIENCE
        ahead.rough = min(_AHEAD * search.gap, _PROJECTS_AHEAD)
        if best:
            ahead.enough = best.cost - 0.99 * self.goal * max(abs(best.cost), 1)
        # The plan must still be operated on the real steps.
        clock = run.clock.keeping(1.5 * search.rounds[-1].subproblem_seconds)
        with suppress(OutOfTimeError):
            rounds = self._on(steps, ahead, replace(run, clock=clock), "Looking ahead on")
            rounds.goal = max(_LEAST_AHEAD * self.goal, min(_AHEAD * search.gap, _FRACTIONS_AHEAD))
            rounds.improve()
        search.cuts, search.fractional, search.choices = ahead.cuts, ahead.fractional, ahead.choices
        search.prove(ahead.lower)
        if ahead.best is None or ahead.best is best:
            return None
        self._links = [memory.links for memory in ahead.best.memories]
        return self.chooser.confirming(ahead.best.point, run)

    def _on(self, steps: CoarseSteps, search: Search, run: Run, doing: str) -> "YearBenders":
        """Rounds on coarse steps, which teach the same outlines, and are not shown as rounds."""
        rounds, run = copy(self), replace(run, checkpoint=Checkpoint(), shared=dict(run.shared))
        rounds._run = run.shown_as(f"{doing} coarse steps of {steps.resolution.hours} h")
        rounds._years = replace(self._years, blocks=steps.years(run.clock))
        rounds._steps, rounds.search, rounds._final, rounds.stalled = None, search, np.inf, False
        rounds._priced, rounds._passing = None, np.inf
        return rounds

    def _relax(self, target: float) -> None:
        """Solve with fractions of projects."""
        search, run = self.search, self._run
        while True:
            trial = self.chooser.foreseen(search, run, target, _fractional)
            cost = search.centre_cost
            run.tell(Stage("", gap=gap(cost, search.lower)))
            if gap(cost, search.lower) <= target or search.stalls(cost - search.lower):
                search.gaps = []
                return
            self._operate(trial, run, may_win=False)

    def _choose(self, run: Run, last: bool) -> Trial:
        if self.search.queue:
            centre = self.search.centre
            self._links = [memory.links for memory in centre.memories] if centre else None
            return self.chooser.confirming(self.search.queue.pop(), run)
        if trial := self._looking_ahead(run):
            return trial
        if self.search.rounds and not self._trials.near_limit:
            # Rounding takes a round, so it waits until the plan may be the final one.
            self.search.round_at = -np.inf
        elif self.search.round_at == -np.inf:
            self.search.round_at = np.inf
        return self.chooser.foreseen(self.search, run, self.goal, lambda phases: phases.next_trial(last))

    def _operate(self, trial: Trial, run: Run, may_win: bool = True) -> None:
        if self.chooser.operable and self._priced and trial.phase not in (Phase.CONFIRMING, Phase.ROUNDING):
            if self._priced.rules_out(self._years.blocks, self.search, trial.point, run):
                return
            self.chooser.confirming(trial.point, run)
        if self.chooser.operable:
            links, outlined = self._links if trial.phase is Phase.CONFIRMING else None, self.chooser.outlined
            self._trials.operate(self._years.blocks, self.search, trial.point, outlined, run, links, may_win)
            if self._years.blocks[0].coarse:
                self._save(self._kept)

    def _reserve(self, round_seconds: float) -> float:
        """A cold round is ample, on as many workers as there are years: a last pass keeps only one busy."""
        settings, cold = self._run.settings, self.search.rounds[0].subproblem_seconds
        idle = max((settings.workers or 1) / len(self._years.blocks), 1)
        ample, best = idle * cold * (3 if settings.commitment == "integer" else 1), self.search.best
        if self._passing is None and best and ample > _WORTH_TIMING * self._run.clock.left():
            plan = self.master.first.plan(best.point)
            prices = self.outlines.prices(plan, self._run)
            self._passing = _SPARE * seconds_to_pass(self._years, plan, best, prices, self._run)
        return min(ample, self._passing or np.inf) + 1


def _without_bases(tried: Tried) -> Tried:
    """For a search on other steps."""
    none = np.zeros(0)
    memories = [Memory(none, none, none, memory.links, memory.penalty) for memory in tried.memories]
    return replace(tried, memories=memories)


def _fractional(phases: Phases) -> Trial:
    return Trial(Phase.FRACTIONAL, phases.around(phases.search.centre, phases.relaxed_optimum(), False))
