"""The master's last basis, from which it is solved again once it has gained some cuts and lost others."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gtep_cli.solver import lp
from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.lp import Options, Outcome
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock


def _row_keys(master: Program, cuts: Cuts) -> np.ndarray:
    """A number by which each row is known wherever it stands. Parallel cuts differ in their limits."""
    program = master.with_rows(cuts.matrix, upper=cuts.limit)
    weights = np.random.default_rng(0).uniform(1, 2, len(program.cost))
    one_sided = np.isinf(program.row_lower) & np.isfinite(program.row_upper)
    return program.matrix @ weights + np.pi * np.where(one_sided, program.row_upper, 0)


class WarmStart:
    def __init__(self) -> None:
        self._columns, self._tight = np.zeros((2, 0), bool), np.zeros(0)

    def save(self, checkpoint: Checkpoint) -> None:
        checkpoint.save("basis", {}, columns=self._columns, tight=self._tight)

    def load(self, checkpoint: Checkpoint) -> None:
        if saved := checkpoint.load("basis"):
            self._columns, self._tight = saved[1]["columns"], saved[1]["tight"]

    def solver_for(self, master: Program, cuts: Cuts) -> Callable[..., Outcome]:
        """As `lp.solve`, for programs with the rows of this master and then these cuts."""
        return partial(self.solve, _row_keys(master, cuts))

    def solve(self, keys: np.ndarray, program: Program, name: str, clock: Clock, options: Options) -> Outcome:
        """Rows that are new, or were slack, start as basic."""
        # Among dense cuts, rows that are not weighed can take ten times the pivots.
        solver, size = lp.load(program, name, clock, replace(options, fewest_pivots=True)), len(program.cost)
        distinct, first = np.unique(keys, return_index=True)
        slack = np.ones(len(keys), bool)
        slack[first[np.isin(distinct, self._tight)]] = False
        basic, raised = self._columns
        if len(basic) == size and basic.sum() + slack.sum() == len(keys):
            solver.start_from(np.concatenate([basic, slack, raised]))
        outcome = lp.outcome_of(solver)
        if outcome.values is not None:
            basic, slack, raised = np.split(solver.basis(), [size, size + len(keys)])
            self._columns, self._tight = np.array([basic, raised]), keys[~slack]
        return outcome
