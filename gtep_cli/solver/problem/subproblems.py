"""A Benders subproblem: operate one year's plan with commitment relaxed, and return its cut."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gtep_cli.errors import GtepError, InputError
from gtep_cli.solver import lp
from gtep_cli.solver.lp import Solver, Status
from gtep_cli.solver.lp.program import Program, members
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.duals import Duals
from gtep_cli.solver.problem.periods import Periods
from gtep_cli.solver.runtime.clock import Clock

# An asset of size zero has many optimal duals, and most overstate its worth. A basis found with this
# much of it in service gives the true marginal worth, and so a far stronger cut.
SEED_SIZE = 1e-3
# A fresh solver costs about as much as this many pivots.
_LOADING_PIVOTS = 150
# From this many siblings on, all keep their bases, which then decide the order of solving.
_LONG_CHAIN = 10


@dataclass
class Memory:
    """What one round's solves leave for the next, per sibling: a basis, and the pivots of each way to start.

    It travels with the task, so losing a worker loses nothing and no answer depends on who gave it.
    A year in periods has a basis for each of those instead, the `links` between them, and the
    `penalty` in its cost for missing them.
    """

    bases: np.ndarray
    from_sibling: np.ndarray
    from_own: np.ndarray
    links: np.ndarray = field(default_factory=lambda: np.zeros(0))
    penalty: np.ndarray = field(default_factory=lambda: np.array(0.0))

    @classmethod
    def empty(cls, block: Block) -> "Memory":
        count, size = len(block.scenarios), basis_size(block.program)
        return cls(np.zeros((count, (size + 7) // 8), np.uint8), np.zeros(count, int), np.zeros(count, int))

    def copy(self) -> "Memory":
        return Memory(self.bases.copy(), self.from_sibling.copy(), self.from_own.copy())

    @property
    def effort(self) -> int:
        return int(np.minimum(self.from_sibling, self.from_own[0])[1:].sum() + self.from_own[0])


@dataclass(frozen=True)
class Answer:
    """Each sibling's `costs`, and its cuts: `values` and their `slopes` in the plan, by sibling and period.

    A value counts the period's use of the linking rows at their `prices`, which lie over (sibling, row).
    A plan that cannot be operated has no costs, and one value and slope: those of its least violation.
    """

    costs: np.ndarray | None
    values: np.ndarray
    slopes: np.ndarray
    prices: np.ndarray
    memory: Memory
    duals: Duals | None = None


def basis_size(program: Program) -> int:
    return 2 * len(program.cost) + len(program.row_lower)


def nearest_basis(memory: Memory, sibling: int) -> np.ndarray | None:
    """The sibling's last basis; one that needed next to no pivots shares that of the sibling before it."""
    saved = np.flatnonzero(memory.bases[: sibling + 1].any(axis=1))
    return np.unpackbits(memory.bases[saved[-1]]) if len(saved) else None


def chain(memory: Memory, count: int) -> list[tuple[int, int]]:
    """`count` siblings in the order to solve them, each with its likely pivots from the one before.

    Prices are a poor guide to a long chain, since many differences cancel or concern idle plants. So each
    sibling follows the one whose last basis is most like its own.
    """
    if count < _LONG_CHAIN or not memory.bases[1:].any():
        return list(enumerate(memory.from_sibling[:count]))
    bases = memory.bases[np.maximum.accumulate(np.arange(count) * memory.bases.any(axis=1))]
    order, left = [(0, 0)], list(range(1, count))
    while left:
        pivots = np.bitwise_count(bases[left] & ~bases[order[-1][0]]).sum(axis=1)
        order.append((left.pop(int(pivots.argmin())), int(pivots.min())))
    return order


def solve_siblings(
    block: Block, plan: np.ndarray, memory: Memory, clock: Clock
) -> Iterator[tuple[int, Solver]]:
    """Each sibling, in any order, with a solver that holds its optimum; none if the plan cannot be operated.

    A sibling starts from the one before it (primal simplex, for new prices) or from its own last basis
    (dual simplex, for a new plan), whichever promises fewer pivots. `memory` is brought up to date.
    """
    program = block.at(plan).relaxed()
    seeded = block.at(np.where(plan == 0, SEED_SIZE, plan)).relaxed()
    solver, prices, before = None, block.costs.prices, 0
    for sibling, pivots in chain(memory, len(prices)):
        if solver and np.array_equal(prices[sibling], prices[before]):
            yield sibling, solver
            continue
        name, cost, before = block.names[sibling], block.costs.of(sibling) / block.cost_unit, sibling
        if solver and pivots <= memory.from_own[0] + _LOADING_PIVOTS:
            solver.name, solver.pivots = name, 0
            solver.change_cost(cost)
            status = solver.solve_lp(new_costs=True)
            memory.from_sibling[sibling] = solver.pivots
        else:
            solver = lp.load(replace(seeded, cost=cost), name, clock)
            if (basis := nearest_basis(memory, sibling)) is not None:
                solver.start_from(basis)
            solver.solve_lp()
            solver.move_to(program)
            status = solver.solve_lp()
            memory.from_own[sibling] = solver.pivots + 1
        if status is Status.INFEASIBLE and not sibling:
            return
        require_optimal(status, name)
        own_basis = (
            not sibling or memory.from_sibling[sibling] > _LOADING_PIVOTS or len(prices) >= _LONG_CHAIN
        )
        memory.bases[sibling] = np.packbits(solver.basis()) if own_basis else 0
        yield sibling, solver


def by_sibling(found: dict[int, Any]) -> np.ndarray:
    return np.array([found[sibling] for sibling in sorted(found)])


def require_optimal(status: Status, name: str) -> None:
    if status is Status.UNBOUNDED:
        raise InputError(f"{name}: the operating cost has no lower limit; check the negative prices")
    if status is not Status.OPTIMAL:
        raise GtepError(f"{name}: HiGHS found infeasible what was feasible at other prices")


def cut(block: Block, plan: np.ndarray, memory: Memory, days: np.ndarray | None, clock: Clock) -> Answer:
    """With each column's day in `days`, the cut comes apart into one per day. It takes no further solve."""
    program, unit, memory = block.at(plan), block.cost_unit, memory.copy()
    periods = Periods.single(program.matrix) if days is None else Periods.of(program.matrix, days)
    linking, by_period = program.matrix[periods.linking], members(periods.of_column, periods.count)
    found: dict[int, tuple] = {}
    for sibling, solver in solve_siblings(block, plan, memory, clock):
        if twin := next((found[s] for s in found if np.array_equal(*block.costs.prices[[s, sibling]])), None):
            found[sibling] = twin
            continue
        cost, duals = block.costs.of(sibling), solver.row_duals() * unit
        total, prices = solver.objective() * unit + block.settled_cost[sibling], duals[periods.linking]
        values = [total] if days is None else by_period @ ((cost - prices @ linking) * solver.values())
        slopes = block.slopes(plan, program, cost, duals, periods)
        found[sibling] = total, values, slopes, prices, block.priced_duals(duals)
    places = block.priced_places
    of_place = np.zeros(len(places), int)
    if found:
        by_part = zip(*(found[s] for s in sorted(found)), strict=True)
        costs, values, slopes, prices, priced = map(np.array, by_part)
        of_place = of_place if days is None else periods.of_row[block.priced]
        return Answer(costs, values, slopes, prices, memory, Duals(places, of_place, priced))
    solver = least_violation(block, program, clock)
    slopes = block.slopes(plan, program, np.zeros(len(program.cost)), solver.row_duals())
    ray = Duals(places, of_place, block.priced_duals(solver.row_duals())[None])
    return Answer(None, np.array([solver.objective()]), slopes, np.zeros(0), memory, ray)


def least_violation(block: Block, program: Program, clock: Clock) -> Solver:
    """Solve for the least total imbalance with which an infeasible operation can run."""
    solver = lp.load(program.relaxed().elastic(block.elastic), block.names[0], clock)
    if solver.solve_lp() is not Status.OPTIMAL:
        raise GtepError(f"{block.names[0]}: the operation is infeasible even with its balances relaxed")
    return solver
