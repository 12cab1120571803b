"""The duals of the whole problem, however they were found."""

from dataclasses import dataclass

import numpy as np

from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.first_stage import FirstStage


@dataclass(frozen=True)
class Optimum:
    """A linear program's optimum, in MW and money. Its first rows and columns are the first stage's."""

    values: np.ndarray
    duals: np.ndarray
    objective: float


@dataclass(frozen=True)
class Multipliers:
    """All in discounted money. `operation` lies over (scenario, year, place of a row in `rows`).

    Those duals count a scenario by its `weights`: its probability, and more if it is in a risk's tail.
    `rules` lie over the places of the first stage's rows. Together they prove a `bound` on the cost.
    At these prices, the plan's investments earn less than the most profitable would, by their `shortfall`.
    """

    operation: np.ndarray
    rows: Layout
    weights: np.ndarray
    rules: np.ndarray
    bound: float
    shortfall: float


def on_investment(
    first: FirstStage, point: np.ndarray, program: Program, solved: Optimum
) -> tuple[np.ndarray, float, float]:
    """The last three fields of `Multipliers`, for the plan at `point`."""
    count, size = first.program.matrix.shape
    rules = np.zeros(first.rows.size)
    rules[first.row_places] = solved.duals[:count]
    net_cost = first.program.cost - solved.duals[count:] @ program.matrix[count:, :size]
    return rules, solved.objective, max(float(net_cost @ (point - solved.values[:size])), 0.0)


def with_projects(program: Program, first: FirstStage, point: np.ndarray) -> Program:
    whole = np.flatnonzero(first.program.whole)
    return program.relaxed().fixed(whole, point[whole])
