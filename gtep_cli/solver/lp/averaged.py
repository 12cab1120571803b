"""Solve a program through a smaller one, in which its rows are averaged. The duals hold for both.

Averages alone lose whatever differs between the rows of a group. So the duals of an earlier, full solution
may be given as a reference: the part of them that no average can carry is moved into the costs. The smaller
program then still relaxes the full one, and has the same optimum where the reference was found.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.lp.program import Program, grouped
from gtep_cli.solver.runtime.clock import Clock

# Costs that agree to so many decimals are the same. A typical one is about a thousand.
_DECIMALS = 6


@dataclass(frozen=True)
class Averaging:
    """`mean` lies over (averaged row, row). Each column then becomes that of `matrix` which is its `kind`."""

    mean: sparse.csr_array
    kind: np.ndarray
    matrix: sparse.csc_array
    reference: np.ndarray | None = None

    def uncarried(self) -> np.ndarray:
        """What is left of the reference once each average has taken all that its rows have in common."""
        if (duals := self.reference) is None:
            return np.zeros(self.mean.shape[1])
        mean = self.mean
        shares = duals[mean.indices] / np.bincount(mean.indices, mean.data)[mean.indices]
        low, high = (end.reduceat(shares, mean.indptr[:-1]) for end in (np.minimum, np.maximum))
        return duals - (low.clip(min=0) + high.clip(max=0)) @ mean


class Averaged:
    """It answers as a `Solver` of the full program would, except that merged columns share one value."""

    def __init__(
        self,
        program: Program,
        averaging: Averaging,
        name: str,
        clock: Clock,
        options: lp.Options,
    ) -> None:
        self.program, self.name, self._mean = program, name, averaging.mean
        moved = averaging.uncarried()
        self._moved = self._in_force = np.where(np.isfinite(_pressed(program, moved)), moved, 0)
        self._cost = program.cost - self._moved @ program.matrix
        first, self._group = grouped(averaging.kind, self._cost.round(_DECIMALS))
        self._count = np.bincount(self._group)
        matrix = averaging.matrix[:, averaging.kind[first]]
        matrix.data *= np.repeat(self._count, np.diff(matrix.indptr))
        none, cost = np.zeros(0), np.bincount(self._group, self._cost)
        small = Program(sparse.csr_array(matrix), none, none, cost, none, none, self._count < 0)
        self._solver = lp.load(self._bounded(small), name, clock, options)
        self.basis, self.start_from = self._solver.basis, self._solver.start_from
        self.solve_lp = self._solver.solve_lp

    def _bounded(self, small: Program) -> Program:
        program = self.program
        lower, upper = (np.bincount(self._group, end) / self._count for end in (program.lower, program.upper))
        row_lower, row_upper = self._mean @ program.row_lower, self._mean @ program.row_upper
        return replace(small, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)

    @property
    def pivots(self) -> int:
        return self._solver.pivots

    def move_to(self, program: Program) -> None:
        self.program = program
        self._solver.move_to(self._bounded(self._solver.program))

    def change_cost(self, cost: np.ndarray) -> None:
        """The reference says nothing of other costs. Those must be alike in the columns of a kind."""
        own = np.array_equal(cost, self.program.cost)
        self._in_force = self._moved * own
        self._solver.change_cost(np.bincount(self._group, self._cost if own else cost))

    def objective(self) -> float:
        rows = np.flatnonzero(self._in_force)
        return self._solver.objective() + self._in_force[rows] @ _pressed(self.program, self._in_force)[rows]

    def values(self) -> np.ndarray:
        return self._solver.values()[self._group]

    def row_duals(self) -> np.ndarray:
        return self._in_force + self._solver.row_duals() @ self._mean


def _pressed(program: Program, duals: np.ndarray) -> np.ndarray:
    """The bound of each row on which its dual bears."""
    return np.where(duals > 0, program.row_lower, program.row_upper)
