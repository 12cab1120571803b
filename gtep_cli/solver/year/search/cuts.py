"""The cuts of a year's periods."""

from dataclasses import dataclass

import numpy as np

from gtep_cli.solver.problem.duals import by_cut


@dataclass(frozen=True)
class PeriodCuts:
    """slopes @ (plan, the period's links) - the period's cost <= limit. A feasibility cut has no cost in it.

    `idle` counts the rounds since each last bore on the outline's optimum.
    """

    period: np.ndarray
    slopes: np.ndarray
    limit: np.ndarray
    costed: np.ndarray
    idle: np.ndarray
    duals: np.ndarray

    @classmethod
    def none(cls, width: int) -> "PeriodCuts":
        whole = np.zeros(0, int)
        return cls(whole, np.zeros((0, width)), np.zeros(0), np.zeros(0, bool), whole, by_cut([]))

    def part(self, rows: np.ndarray) -> "PeriodCuts":
        return PeriodCuts(*(values[rows] for values in vars(self).values()))

    def __add__(self, other: "PeriodCuts") -> "PeriodCuts":
        return PeriodCuts(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))
