"""Operate one period at a plan and its links, with commitment relaxed, and return its cuts."""

from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.solver import lp
from gtep_cli.solver.lp import Solver, Status
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.duals import pack
from gtep_cli.solver.problem.periods import Periods
from gtep_cli.solver.problem.subproblems import SEED_SIZE, least_violation, require_optimal
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.period import Penalties, Period

# A link is met if it is missed by less than this share of its size, or of 100 MWh or tonnes.
_MET = 1e-7
# Weighing a period's rows saves time if it takes more pivots than this share of them.
_MANY_PIVOTS = 0.04


@dataclass(frozen=True)
class Tangent:
    """A convex function's value at the given plan and links, its slopes in both, and its duals."""

    value: float
    slopes: np.ndarray
    duals: bytes


@dataclass(frozen=True)
class PeriodAnswer:
    """`cost` includes the price of its `misses`, which lie over (short or over, link).

    Links that cannot be met have a `violation`. A period that cannot be operated at all has no cost.
    """

    cost: Tangent | None
    violation: Tangent | None
    misses: np.ndarray
    basis: np.ndarray
    pivots: int


def noise(links: np.ndarray) -> np.ndarray:
    return _MET * np.maximum(np.abs(links), 100)


def period_cut(
    period: Period,
    given: np.ndarray,
    sibling: int,
    penalties: Penalties,
    basis: np.ndarray,
    last_pivots: int,
    clock: Clock,
) -> PeriodAnswer:
    block, program = period.block, period.priced(given, sibling, penalties.prices)
    lacking = (given == 0) & (np.arange(len(given)) < len(given) - period.links)
    seeded = (
        period.priced(given + SEED_SIZE * lacking, sibling, penalties.prices) if lacking.any() else program
    )
    options = lp.Options(fewest_pivots=last_pivots > _MANY_PIVOTS * len(program.row_lower))
    solver = _solved(lp.load(seeded.relaxed(), block.names[sibling], clock, options), program, basis)
    if solver is None:
        solver = least_violation(block, program, clock)
        violation = _tangent(period, given, replace(program, cost=0 * program.cost), solver)
        return PeriodAnswer(None, violation, np.zeros(period.misses.shape), basis, 0)

    def answer() -> PeriodAnswer:
        cost = _tangent(period, given, solver.program, solver, block.cost_unit, block.settled_cost[sibling])
        misses = solver.values()[period.misses].clip(min=0)
        return PeriodAnswer(cost, None, misses, np.packbits(solver.basis()), solver.pivots)

    priced, tolerance = answer(), noise(given[len(given) - period.links :])
    if not (priced.misses * penalties.binding > tolerance).any():
        return priced
    # Either the links are out of reach, or meeting them costs even more than the penalty.
    counted = np.zeros(len(program.cost))
    counted[period.misses[penalties.binding]] = 1
    solver.change_cost(counted)
    require_optimal(solver.solve_lp(new_costs=True), solver.name)
    if (solver.values()[period.misses] * penalties.binding > tolerance).any():
        return replace(priced, violation=_tangent(period, given, replace(program, cost=counted), solver))
    solver.move_to(replace(program, upper=np.where(counted > 0, 0, program.upper)))
    solver.change_cost(program.cost)
    return answer() if solver.solve_lp(new_costs=True) is Status.OPTIMAL else priced


def _solved(solver: Solver, program: Program, basis: np.ndarray) -> Solver | None:
    """The solver holds a sliver of each asset that the plan lacks, which gives those their true worth."""
    if basis.any():
        solver.start_from(np.unpackbits(basis))
    status = solver.solve_lp()
    if not _same_bounds(program, solver.program):
        solver.move_to(program.relaxed())
        status = solver.solve_lp()
    if status is Status.INFEASIBLE:
        return None
    require_optimal(status, solver.name)
    return solver


def _same_bounds(a: Program, b: Program) -> bool:
    bounds = "lower", "upper", "row_lower", "row_upper"
    return all(np.array_equal(getattr(a, name), getattr(b, name)) for name in bounds)


def _tangent(
    period: Period, given: np.ndarray, program: Program, solver: Solver, unit: float = 1, constant: float = 0
) -> Tangent:
    block, duals = period.block, _sharpened(period, program, solver)
    slopes = block.slopes(given, program, program.cost, duals, Periods.single(program.matrix))
    packed = pack([(block.priced_places, block.priced_duals(duals) * unit)])
    return Tangent(solver.objective() * unit + constant, slopes[0] * unit, packed)


def _sharpened(period: Period, program: Program, solver: Solver) -> np.ndarray:
    """The duals, with no price left on the bounds of a level that meets its link.

    The link keeps those bounds too. A level that rests on one could otherwise take any slope up to the
    price of a miss, and such a cut would say nothing once the level has moved.
    """
    duals, (links, columns) = solver.row_duals(), period.levels
    met = ~solver.values()[period.misses[:, links]].any(axis=0)
    reduced = program.cost - duals @ program.matrix
    duals[len(duals) - period.links + links[met]] += reduced[columns[met]]
    return duals
