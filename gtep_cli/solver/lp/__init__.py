"""Linear programs as arrays, and the one way to a solver: `load` a program, or `solve` it once."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import numpy as np

from gtep_cli.errors import GtepError, InputError
from gtep_cli.solver.lp.child import solve_in_child
from gtep_cli.solver.lp.highs import Highs
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.lp.solver import ROWS_WORTH_CANCELLING, Enough, Options, Outcome, Solver, Status
from gtep_cli.solver.runtime.clock import Clock

__all__ = ["Options", "Outcome", "Solver", "Status", "licensed", "load", "outcome_of", "require", "solve"]

_DEFAULTS = Options()


def load(program: Program, name: str, clock: Clock, options: Options = _DEFAULTS) -> Solver:
    _refuse_infinite(program, name)
    return _kind(clock)(program, name, clock, options)


def solve(
    program: Program,
    name: str,
    clock: Clock,
    options: Options = _DEFAULTS,
    start: np.ndarray | None = None,
    enough: Enough | None = None,
) -> Outcome:
    """Solve once, as a MIP if any column is whole. `enough` must be picklable."""
    if not len(program.cost):
        return Outcome(Status.OPTIMAL, np.zeros(0), 0.0, 0.0)
    if program.whole.any() and program.matrix.shape[0] > ROWS_WORTH_CANCELLING:
        _refuse_infinite(program, name)
        return solve_in_child(_kind(clock), program, name, clock, options, start, enough)
    solver = load(program, name, clock, options)
    if program.whole.any():
        return solver.solve_mip(start, enough)
    return outcome_of(solver)


def outcome_of(solver: Solver) -> Outcome:
    """Solve it as an LP."""
    if (status := solver.solve_lp()) is not Status.OPTIMAL:
        return Outcome.unsolved(status)
    return Outcome(status, solver.values(), solver.objective(), solver.objective(), solver.row_duals())


def require(solver: str) -> None:
    """Say now, and not once a model is built, that a solver cannot be used."""
    if solver == "gurobi":
        _gurobi().check_licence()


@contextmanager
def licensed(solver: str) -> Iterator[None]:
    """Afterwards, a licence that is shared with others is free again."""
    try:
        yield
    finally:
        if solver == "gurobi":
            _gurobi().release_licence()


def _kind(clock: Clock) -> type[Solver]:
    return _gurobi().Gurobi if clock.solver == "gurobi" else Highs


def _gurobi() -> ModuleType:
    try:
        import gurobipy  # noqa: F401
    except ImportError:
        raise InputError("--solver gurobi needs the gurobi extra: pip install gurobipy") from None
    from gtep_cli.solver.lp import gurobi

    return gurobi


def _refuse_infinite(program: Program, name: str) -> None:
    if not (np.isfinite(program.cost).all() and np.isfinite(program.matrix.data).all()):
        raise GtepError(f"{name}: the model holds a number that is not finite")
