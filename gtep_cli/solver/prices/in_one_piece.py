"""The exact duals, from the whole problem as one linear program."""

import numpy as np

from gtep_cli.solver import lp
from gtep_cli.solver.lp import Outcome
from gtep_cli.solver.one_piece import money_unit, stack
from gtep_cli.solver.prices.multipliers import Multipliers, Optimum, on_investment, with_projects
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.runtime.run import Run


def in_one_piece(
    first: FirstStage, operations: Operations, point: np.ndarray, known: Outcome | None, run: Run
) -> Multipliers | None:
    """With no whole projects, the solve that found the plan is `known` to have the duals already."""
    money = money_unit(operations)
    program = with_projects(stack(first, operations, money, whole_units=False), first, point)
    outcome = known or run.call(lp.solve, program, "the long-run prices")
    if outcome.values is None or outcome.duals is None:
        return None
    solved = Optimum(outcome.values, outcome.duals * money, outcome.objective * money)
    duals, start = np.zeros((*operations.shape, operations.rows.size)), len(first.row_places)
    for block in operations.blocks:
        height = len(block.rows) + len(block.at_least.column) + len(block.at_most.column)
        for scenario in block.scenarios:
            duals[scenario, block.year, block.priced_places] = block.priced_duals(solved.duals[start:])
            start += height
    weights = Objective.of(operations.case).weights(outcome.duals)
    return Multipliers(duals, operations.rows, weights, *on_investment(first, point, program, solved))
