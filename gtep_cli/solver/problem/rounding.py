"""A plan at the edge of what can be operated may lie beyond it by rounding. Its rows then give way."""

from dataclasses import replace

import numpy as np

from gtep_cli.model.operation import YEARLY_ROWS
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.build import Operations

# A solver may miss a row by this much, and so may a plan that it found.
ROUNDING = 1e-6


def eased(block: Block, missed: np.ndarray) -> Block:
    """`missed` lies over (short or over, elastic row)."""
    lower, upper = block.program.row_lower.copy(), block.program.row_upper.copy()
    lower[block.elastic] -= ROUNDING * (missed[0] > 0)
    upper[block.elastic] += ROUNDING * (missed[1] > 0)
    return replace(block, program=replace(block.program, row_lower=lower, row_upper=upper))


def with_eased_limits(operations: Operations) -> Operations:
    """For a search, whose cuts must all come from the same programs."""
    yearly = operations.rows.marks(YEARLY_ROWS)
    blocks = [eased(block, np.tile(yearly[block.rows[block.elastic]], (2, 1))) for block in operations.blocks]
    return replace(operations, blocks=blocks)
