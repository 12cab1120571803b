"""The outlines of all years and scenarios: what they tell the master, and the links that they choose."""

from collections.abc import Callable
from copy import copy
from typing import TypeVar

import numpy as np

from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.lp.program import placed
from gtep_cli.solver.problem.duals import by_cut, pack
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.year import Year
from gtep_cli.solver.year.search.cuts import PeriodCuts
from gtep_cli.solver.year.search.outline import Outline

T = TypeVar("T")


class Outlines:
    """They stay in this process. Vectors lie over the years, in the order of `each`."""

    def __init__(self, master: Master, years: list[Year]) -> None:
        self.master, self._years, steps = master, years, master.first.units[master.first.plan_columns]
        self.each = [Outline(year, steps[year.year]) for year in years]
        self.at = [year.scenarios[0] for year in years], [year.year for year in years]
        self.weights = np.outer(master.objective.probability, master.objective.discount)[self.at]

    def cuts(self, point: np.ndarray, run: Run) -> tuple[Cuts, np.ndarray]:
        """Their cuts for the master at a point, and their costs, which are infinite if they rule it out."""
        plan = self.master.first.plan(point)
        found = self._all(lambda _, outline: outline.answer(plan[outline.year.year], run.clock), run)
        costs = np.array([np.inf if answer.costs is None else answer.costs[0] for answer in found])
        cuts = self.master.cuts(plan, self._years, dict(enumerate(found)), -1)
        # The feasibility cuts come first. They have no estimate to tell whose they are, and no duals to keep.
        ruling = np.flatnonzero(np.isposinf(costs))
        cuts.duals[: len(ruling)] = by_cut(map(_mark, ruling.tolist()))
        return cuts, costs

    def gave(self, position: int, cuts: Cuts) -> np.ndarray:
        """Which of the master's cuts came from one outline."""
        estimate = self.master.estimates[self.master.estimate_of[self.at][position]]
        marked = np.array([duals == _mark(position) for duals in cuts.duals], bool)
        return marked | (cuts.matrix[:, estimate].sum(axis=1) != 0)

    def links(self, plan: np.ndarray, slack: np.ndarray, run: Run) -> list[np.ndarray]:
        return self._all(lambda p, outline: outline.links(plan[outline.year.year], slack[p], run.clock), run)

    def nearest(self, plan: np.ndarray, links: list[np.ndarray], run: Run) -> list[np.ndarray] | None:
        """Another plan's links, moved as little as it takes to suit this one; none if no links do."""
        found = self._all(
            lambda p, outline: outline.nearest(plan[outline.year.year], links[p], run.clock), run
        )
        suited = [own for own in found if own is not None]
        return suited if len(suited) == len(found) else None

    def prices(self, plan: np.ndarray, run: Run) -> list[np.ndarray]:
        return self._all(lambda _, outline: outline.prices(plan[outline.year.year], run.clock), run)

    def link_prices(self, plan: np.ndarray, run: Run) -> list[np.ndarray]:
        return self._all(lambda _, outline: outline.link_prices(plan[outline.year.year], run.clock), run)

    def in_master(self, margins: list[np.ndarray] | None = None) -> Master:
        """The master with the outlines in it, which then needs no cuts. See `in_full` for the `margins`."""
        master, margins = copy(self.master), margins or [np.zeros(year.shares) for year in self._years]
        for outline, estimate, margin in zip(
            self.each, master.estimate_of[self.at][:, 0], margins, strict=True
        ):
            (own, plan_rows, units), year = outline.in_full(margin), outline.year.year
            columns, periods = len(master.units) + np.arange(len(own.cost)), len(outline.year.periods)
            width = columns[-1] + 1
            rows = placed(own.matrix, columns, width) + placed(
                plan_rows, master.first.plan_columns[year], width
            )
            total = np.zeros((1, width))
            total[0, columns], total[0, master.estimates[estimate]] = (
                master.objective.discount[year] * own.cost,
                -1,
            )
            program = master.program.with_columns(0 * own.cost, own.lower, own.upper)
            master.program = program.with_rows(rows, own.row_lower, own.row_upper).with_rows(total, upper=0)
            master.units = np.concatenate([master.units, units, np.ones(periods)])
            master.links = np.append(master.links, columns[:-periods])
            master.money_columns = np.append(master.money_columns, columns[-periods:])
        return master

    def total(self, point: np.ndarray, costs: np.ndarray) -> float:
        """What is minimised, given each year's cost."""
        if not np.isfinite(costs).all():
            return np.inf if np.isposinf(costs).any() else np.nan
        return float(self.master.first.program.cost @ point) + self.master.objective.value(self.table(costs))

    def table(self, costs: np.ndarray) -> np.ndarray:
        """Over (scenario, year)."""
        table = np.zeros((len(self.master.objective.probability), len(self.master.objective.discount)))
        table[self.at] = costs
        return table

    def hard_periods(self) -> list[str]:
        """The names of the periods that have feasibility cuts, or if none has, of the years."""
        names = [
            outline.year.periods[period].block.names[outline.year.sibling]
            for outline in self.each
            for period in np.unique(outline.cuts.period[~outline.cuts.costed])
        ]
        return names or [year.names[0] for year in self._years]

    def _all(self, task: Callable[[int, Outline], T], run: Run) -> list[T]:
        futures = [run.workers.submit_here(task, *each) for each in enumerate(self.each)]
        return [run.workers.result(future, run.clock) for future in futures]

    def save(self, checkpoint: Checkpoint) -> None:
        arrays = {f"{p}_{name}": v for p, each in enumerate(self.each) for name, v in vars(each.cuts).items()}
        checkpoint.save("outlines", {}, **arrays)

    def load(self, checkpoint: Checkpoint) -> None:
        if saved := checkpoint.load("outlines"):
            for p, each in enumerate(self.each):
                each.cuts = PeriodCuts(*(saved[1][f"{p}_{name}"] for name in vars(each.cuts)))


def _mark(position: int) -> bytes:
    return pack([(np.array([position]), np.zeros(1))])
