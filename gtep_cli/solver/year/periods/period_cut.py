"""Operate one period at a plan and its links, with commitment relaxed, and return its cuts."""

from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.solver import lp
from gtep_cli.solver.lp import Solver, Status
from gtep_cli.solver.lp.averaged import Averaged, Averaging
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.duals import pack
from gtep_cli.solver.problem.subproblems import SEED_SIZE, least_violation, require_optimal
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.period import Penalties, Period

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

    Links that cannot be met have a `violation`. A period with no optimum has no cost.
    The `duals` of all its rows are only given from its real steps.
    """

    cost: Tangent | None
    violation: Tangent | None
    misses: np.ndarray
    basis: np.ndarray
    pivots: int
    duals: np.ndarray | None = None


def noise(links: np.ndarray) -> np.ndarray:
    return _MET * np.maximum(np.abs(links), 100)


def period_cut(
    period: Period,
    given: np.ndarray,
    sibling: int,
    penalties: Penalties,
    basis: np.ndarray,
    last_pivots: int,
    averaging: Averaging | None,
    clock: Clock,
) -> PeriodAnswer:
    """With an `averaging`, it is operated on coarse steps."""
    block, program = period.block, period.priced(given, sibling, penalties.prices)
    lacking = (given == 0) & (np.arange(len(given)) < len(given) - period.links)
    seeded = (
        period.priced(given + SEED_SIZE * lacking, sibling, penalties.prices) if lacking.any() else program
    )
    rows = len(program.row_lower) if averaging is None else averaging.mean.shape[0]
    setting = block.names[sibling], clock, lp.Options(fewest_pivots=last_pivots > _MANY_PIVOTS * rows)
    solver: Solver | Averaged = (
        lp.load(seeded.relaxed(), *setting) if averaging is None else Averaged(seeded, averaging, *setting)
    )
    status = _solved(solver, program, basis)
    if status is Status.UNBOUNDED and averaging:
        # The rows that limit what it earns were averaged away.
        real = period_cut(period, given, sibling, penalties, 0 * basis, 0, None, clock)
        return replace(real, basis=basis, duals=None)
    if status is Status.UNBOUNDED and penalties.traded:
        # At these prices, trading its links would earn without end.
        return PeriodAnswer(None, None, np.zeros(period.misses.shape), basis, last_pivots)
    if status is Status.INFEASIBLE:
        solver = least_violation(block, program, clock)
        violation = _tangent(period, given, replace(program, cost=0 * program.cost), solver)
        return PeriodAnswer(None, violation, np.zeros(period.misses.shape), basis, 0)
    require_optimal(status, solver.name)

    def answer() -> PeriodAnswer:
        cost = _tangent(period, given, solver.program, solver, block.cost_unit, block.settled_cost[sibling])
        misses = solver.values()[period.misses].clip(min=0)
        duals = None if averaging else solver.row_duals()
        return PeriodAnswer(cost, None, misses, np.packbits(solver.basis()), solver.pivots, duals)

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


def _solved(solver: Solver | Averaged, program: Program, basis: np.ndarray) -> Status:
    """The solver holds a sliver of each asset that the plan lacks, which gives those their true worth."""
    if basis.any():
        solver.start_from(np.unpackbits(basis))
    status = solver.solve_lp()
    if not _same_bounds(program, solver.program):
        solver.move_to(program.relaxed())
        status = solver.solve_lp()
    return status


def _same_bounds(a: Program, b: Program) -> bool:
    bounds = "lower", "upper", "row_lower", "row_upper"
    return all(np.array_equal(getattr(a, name), getattr(b, name)) for name in bounds)


def _tangent(
    period: Period,
    given: np.ndarray,
    program: Program,
    solver: Solver | Averaged,
    unit: float = 1,
    constant: float = 0,
) -> Tangent:
    block, duals = period.block, _sharpened(period, program, solver)
    slopes = block.slopes(given, program, program.cost, duals)
    packed = pack([(block.priced_places, block.priced_duals(duals) * unit)])
    return Tangent(solver.objective() * unit + constant, slopes[0] * unit, packed)


def _sharpened(period: Period, program: Program, solver: Solver | Averaged) -> np.ndarray:
    """The duals, with no price left on the bounds of a level that meets its link.

    The link keeps those bounds too. A level that rests on one could otherwise take any slope up to the
    price of a miss, and such a cut would say nothing once the level has moved.
    """
    duals, (links, columns) = solver.row_duals(), period.levels
    met = ~solver.values()[period.misses[:, links]].any(axis=0)
    reduced = program.cost - duals @ program.matrix
    duals[len(duals) - period.links + links[met]] += reduced[columns[met]]
    return duals
