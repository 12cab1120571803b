"""The middle of a level set, in which a store's many levels have no say."""

import numpy as np
import pytest
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.benders import level_set
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.runtime.clock import Clock

LEVELS = 2 + np.arange(200)


def shared_budget():
    """A plant and a store cost 1 at most between them, and each level lies within the store."""
    within = sparse.hstack([np.tile([0, -1], (len(LEVELS), 1)), sparse.eye_array(len(LEVELS))])
    size = 2 + len(LEVELS)
    return Program(
        matrix=sparse.vstack([within, [[1, 1] + [0] * len(LEVELS)]], format="csr", dtype=float),
        row_lower=np.full(len(LEVELS) + 1, -np.inf),
        row_upper=np.append(np.zeros(len(LEVELS)), 1),
        cost=np.zeros(size),
        lower=np.zeros(size),
        upper=np.full(size, np.inf),
        whole=np.zeros(size, bool),
    )


def middle(program):
    return level_set.interior(program, lp.Options(), Clock())[:2]


def test_levels_that_are_held_leave_the_plant_its_share():
    assert middle(shared_budget())[0] < 0.01
    plant, store = middle(level_set.holding(shared_budget(), LEVELS, np.linspace(0, 0.1, len(LEVELS))))
    assert plant > 0.2 and store > 0.1 and plant + store < 1


def test_a_size_that_the_levels_leave_no_room_is_fixed():
    program = shared_budget()
    program.upper[1] = 0.5
    held = level_set.holding(program, LEVELS, np.full(len(LEVELS), 0.5 + 1e-9))
    assert (held.lower[1], held.upper[1], held.matrix.shape[0]) == (0.5, 0.5, 1)
    assert middle(held)[1] == pytest.approx(0.5)
