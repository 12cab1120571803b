"""The master in the solver's units. In MW and plain money, HiGHS proves false bounds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.lp.program import Program, power_of_two

# The master counts money so that a plan costs about this much.
_TYPICAL_COST = 512
# HiGHS would drop a coefficient this small on its own, and without making up for it.
_TINY = 2e-9


@dataclass(frozen=True)
class Scaled:
    """The program's first columns are a first-stage point divided by `units`, and its cost is in `money`."""

    program: Program
    units: np.ndarray
    money: float
    row_factor: np.ndarray

    @classmethod
    def of(cls, master: Master, cuts: Cuts, typical_cost: float) -> "Scaled":
        program, units = master.program, master.units.copy()
        if not typical_cost:
            per_unit = abs(program.matrix[program.matrix[:, master.estimates].sum(axis=1) < 0]) @ units
            typical_cost = max(np.abs(program.cost * units).max(initial=0), per_unit.max(initial=0))
        money = units[master.money_columns] = money_for(typical_cost)
        program = replace(program.with_rows(cuts.matrix, upper=cuts.limit), cost=program.cost / money)
        program, factor = equilibrated(program, units)
        return cls(program, master.first.units, money, factor)

    def point(self, values: np.ndarray) -> np.ndarray:
        return values[: len(self.units)] * self.units


def money_for(typical_cost: float) -> float:
    return power_of_two(typical_cost / _TYPICAL_COST)


def equilibrated(program: Program, units: np.ndarray) -> tuple[Program, np.ndarray]:
    """Count columns in `units`, and divide each row by its largest coefficient.

    A tiny coefficient is rounded the way that loosens its row, so a cut stays valid: no plan is negative.
    """
    matrix = sparse.csr_array(program.matrix @ sparse.diags_array(units))
    largest = abs(matrix).max(axis=1).toarray().ravel()
    factor = 1 / np.where(largest > 0, largest, 1)
    matrix = sparse.csr_array(sparse.diags_array(factor) @ matrix)
    at_most = np.repeat(np.where(np.isfinite(program.row_upper), 1, -1), np.diff(matrix.indptr))
    loosened = at_most * np.where(at_most * matrix.data < 0, -_TINY, 0)
    matrix.data = np.where(np.abs(matrix.data) < _TINY, loosened, matrix.data)
    matrix.eliminate_zeros()
    rows = program.row_lower * factor, program.row_upper * factor
    columns = program.cost * units, program.lower / units, program.upper / units
    return Program(matrix, *rows, *columns, program.whole), factor
