"""A Benders subproblem: operate one year's plan with commitment relaxed, and return its cut."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.errors import GtepError, InputError
from gtep_cli.solver.block import Block
from gtep_cli.solver.clock import Clock
from gtep_cli.solver.highs import Solver, Status
from gtep_cli.solver.program import Program


@dataclass(frozen=True)
class Answer:
    """A cost and its slope in the plan, per sibling; or, if not `feasible`, one violation and its slope."""

    feasible: bool
    values: np.ndarray
    slopes: np.ndarray
    basis: np.ndarray | None


def load(block: Block, program: Program, basis: np.ndarray | None, clock: Clock) -> Solver:
    """A new solver for each task, so that an answer never depends on which worker gave it."""
    priced = replace(program.relaxed(), cost=block.costs.of(0) / block.cost_unit)
    solver = Solver(priced, block.names[0], clock)
    if basis is not None:
        solver.start_from(basis)
    return solver


def solve_siblings(block: Block, solver: Solver) -> Iterator[int]:
    """Yield each sibling while `solver` holds its optimum; none if the plan cannot be operated."""
    unit = block.cost_unit
    for sibling, name in enumerate(block.names):
        if sibling and np.array_equal(block.costs.prices[sibling], block.costs.prices[sibling - 1]):
            yield sibling
            continue
        solver.name = name
        if sibling:
            solver.change_cost(block.costs.of(sibling) / unit)
        status = solver.solve_lp(new_costs=sibling > 0)
        if status is Status.INFEASIBLE and not sibling:
            return
        if status is Status.UNBOUNDED:
            raise InputError(f"{name}: the operating cost has no lower limit; check the negative prices")
        if status is not Status.OPTIMAL:
            raise GtepError(f"{name}: HiGHS found infeasible what was feasible at other prices")
        yield sibling


def cut(block: Block, plan: np.ndarray, basis: np.ndarray | None, clock: Clock) -> Answer:
    program, unit = block.at(plan), block.cost_unit
    solver = load(block, program, basis, clock)
    values, slopes = [], []
    for sibling in solve_siblings(block, solver):
        if not sibling:
            basis = solver.basis()
        values.append(solver.objective() * unit + block.settled_cost[sibling])
        slopes.append(block.slope(plan, program, block.costs.of(sibling), solver.row_duals() * unit))
    if values:
        return Answer(True, np.array(values), np.array(slopes), basis)
    solver = least_violation(block, program, clock)
    slope = block.slope(plan, program, np.zeros(len(program.cost)), solver.row_duals())
    return Answer(False, np.array([solver.objective()]), slope[None], basis)


def least_violation(block: Block, program: Program, clock: Clock) -> Solver:
    """Solve for the least total imbalance with which an infeasible operation can run."""
    solver = Solver(program.relaxed().elastic(block.elastic), block.names[0], clock)
    if solver.solve_lp() is not Status.OPTIMAL:
        raise GtepError(f"{block.names[0]}: the operation is infeasible even with its balances relaxed")
    return solver
