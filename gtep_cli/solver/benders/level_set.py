"""Two ways to pick a point from a level set, which is given as a program with no costs."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.lp.program import Program, row_bounds
from gtep_cli.solver.runtime.clock import Clock

_NAME = "the level set"
# A step of less than this, in the master's units, is a small one.
SMALL = 0.05
# A squared distance as straight pieces: their lengths, and their slopes.
_PIECES = {SMALL: 1.0, 0.3: 5.0, np.inf: 25.0}
# Bounds that are closer than this, in the master's units, leave a column no room.
_NO_ROOM = 1e-6


def holding(program: Program, columns: np.ndarray, values: np.ndarray) -> Program:
    """With these columns fixed. Their rows that then limit a single other column become its bounds."""
    program = program.fixed(columns, values)
    free, lower, upper = program.lower != program.upper, program.lower.copy(), program.upper.copy()
    pattern, shift = program.matrix.astype(bool).astype(float), program.matrix @ np.where(free, 0, lower)
    single = (pattern @ free == 1) & (pattern[:, columns].sum(axis=1) > 0)
    ends = (program.row_lower - shift)[single], (program.row_upper - shift)[single]
    limited, low, high, _ = row_bounds(program.matrix[single], free, *ends)
    np.maximum.at(lower, limited, np.minimum(low, upper[limited]))
    np.minimum.at(upper, limited, high)
    program = replace(program, lower=lower, upper=np.where(upper - lower < _NO_ROOM, lower, upper))
    return program.part(np.flatnonzero(~single), np.arange(len(free)))


def nearest(
    program: Program, columns: np.ndarray, centre: np.ndarray, options: lp.Options, clock: Clock
) -> np.ndarray | None:
    """The point that is nearest to `centre` in these columns."""
    moving, rows = columns[program.lower[columns] < program.upper[columns]], len(program.row_lower)
    identity = sparse.eye_array(len(program.cost), format="csr")
    program = program.with_rows(identity[moving], centre[moving], centre[moving])
    away = sparse.eye_array(rows + len(moving), format="csc")[:, rows:]
    lengths, slopes = (np.repeat(list(part), 2 * len(moving)) for part in (_PIECES, _PIECES.values()))
    program = program.with_columns(slopes, 0, lengths, sparse.hstack([away, -away] * len(_PIECES)))
    return lp.solve(program, _NAME, clock, options).values


def interior(program: Program, options: lp.Options, clock: Clock) -> np.ndarray | None:
    """A point well inside. Columns that cannot move are taken out first, or there would be no inside."""
    free = program.lower != program.upper
    values = np.where(free, 0, program.lower)
    shift = program.matrix @ values
    program = replace(program, row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)
    program = program.part(np.flatnonzero(abs(program.matrix) @ free), np.flatnonzero(free))
    if (found := lp.load(program, _NAME, clock, options).interior_point()) is None:
        return None
    values[free] = found.clip(program.lower, program.upper)
    return values
