"""The dispatch of a plan in years that were cut into periods."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.model import outcome
from gtep_cli.model.operation import CIRCULATING, SHORTAGES
from gtep_cli.solver.benders.search import Tried
from gtep_cli.solver.operate.final import Operated, labelled
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.last_pass import Arrays, Task, last_pass, seconds_per_period
from gtep_cli.solver.year.periods.build import Years

# Whole units shed more than fractions of them did if the difference passes this share of the cost.
_NOISE = 1e-7


@dataclass(frozen=True)
class Passed:
    """A plan's last pass through each year, with commitment `relaxed`."""

    years: Years
    tasks: list[Task]
    relaxed: list[Arrays]

    @classmethod
    def of(
        cls, years: Years, plan: np.ndarray, best: Tried, prices: list[np.ndarray], run: Run, plain: bool
    ) -> "Passed":
        """`best` has the search's links, and `prices` are those of the yearly limits in each year."""
        tasks = _tasks(years, plan, best, prices, run)
        return cls(years, tasks, _passes(years, tasks, False, plain and not _commits(years, run), run))

    @property
    def stuck(self) -> list[str]:
        """The periods that could not follow on from the one before."""
        return _stuck(self.years, self.relaxed)

    @property
    def costs(self) -> np.ndarray:
        return _table(self.years, self.relaxed, "cost")

    def operated(self, run: Run) -> Operated:
        """With whole units, if those are asked for and time allows."""
        years, relaxed, whole, out_of_time = self.years, self.relaxed, [], False
        if _commits(years, run):
            try:
                whole = _passes(years, self.tasks, True, True, run)
            except OutOfTimeError:
                out_of_time = True
        failed, costs = _stuck(years, whole), self.costs
        is_whole = run.settings.commitment == "integer" and not (failed or out_of_time)
        solved = whole if whole and is_whole else relaxed
        shed = _table(years, solved, "shed") - _table(years, relaxed, "shed")
        shed_cost = Objective.of(years.case).expected(np.where(shed > _NOISE * np.abs(costs), shed, 0))
        dispatch = labelled(years.case, years.columns, _table(years, solved, "values"))
        dispatch = dispatch.merge(outcome.prices(labelled(years.case, years.rows, self._duals()), years.case))
        return Operated(
            years.case, dispatch, costs, is_whole, out_of_time, failed, shed_cost if is_whole else None
        )

    def _duals(self) -> np.ndarray:
        duals = _table(self.years, self.relaxed, "duals")
        for year, task in zip(self.years.blocks, self.tasks, strict=True):
            places = year.rules.rows.places
            duals[year.scenarios[0], year.year, places[len(places) - year.shares :]] = (
                -task.prices * YEAR_HOURS
            )
        return duals


def seconds_to_pass(years: Years, plan: np.ndarray, best: Tried, prices: list[np.ndarray], run: Run) -> float:
    """About how long all the last passes will take, judged by one period of the year with the most pivots."""
    hardest = int(np.argmax([memory.from_own.sum() for memory in best.memories]))
    year, task = years.blocks[hardest], _tasks(years, plan, best, prices, run)[hardest]
    passes = (False, True) if _commits(years, run) else (False,)
    seconds = sum(run.call(seconds_per_period, year, task, whole) for whole in passes)
    return seconds * len(year.periods) * math.ceil(len(years.blocks) / run.workers.count)


def _tasks(years: Years, plan: np.ndarray, best: Tried, prices: list[np.ndarray], run: Run) -> list[Task]:
    marks = years.columns.marks(CIRCULATING), years.columns.marks(SHORTAGES)
    slack = run.settings.target_gap * max(best.size, 1) / Objective.of(years.case).discount.sum()
    return [
        Task(plan[year.year], memory, own, *marks, years.rows.size, slack / len(year.periods))
        for year, memory, own in zip(years.blocks, best.memories, prices, strict=True)
    ]


def _commits(years: Years, run: Run) -> bool:
    some = any(period.block.program.whole.any() for year in years.blocks for period in year.periods)
    return some and run.settings.commitment == "integer"


def _passes(years: Years, tasks: list[Task], whole: bool, plain: bool, run: Run) -> list[Arrays]:
    """Those that the checkpoint does not hold are made, and saved as they finish."""
    records = [f"{'whole' if whole else 'relaxed'}-year-{p}" for p in range(len(tasks))]
    notes = [{"plan": task.plan.tolist(), "links": float(task.memory.links.sum())} for task in tasks]
    saved = enumerate(map(run.checkpoint.load, records))
    done = {p: found[1] for p, found in saved if found and found[0] == notes[p]}
    to_do = [p for p in range(len(tasks)) if p not in done]
    arguments = [
        (list(map(run.share, year.periods)), replace(year, periods=[]), tasks[p], whole, plain)
        for p, year in ((p, years.blocks[p]) for p in to_do)
    ]
    for index, arrays in run.each(
        "Committing whole units" if whole else "Operating the plan", last_pass, arguments
    ):
        p = to_do[index]
        done[p] = {name: values for name, values in arrays.items() if name != "duals" or not whole}
        run.checkpoint.save(records[p], notes[p], **done[p])
    return [done[p] for p in range(len(tasks))]


def _stuck(years: Years, passes: list[Arrays]) -> list[str]:
    return [
        year.periods[found["stuck"]].block.names[year.sibling]
        for year, found in zip(years.blocks, passes, strict=False)
        if "stuck" in found
    ]


def _table(years: Years, passes: list[Arrays], name: str) -> np.ndarray:
    """Over (scenario, year), and then whatever a pass holds under that name."""
    table = np.zeros((*years.shape, *passes[0][name].shape))
    for year, found in zip(years.blocks, passes, strict=True):
        table[year.scenarios[0], year.year] = found[name]
    return table
