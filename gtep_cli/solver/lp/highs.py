"""The only module that touches highspy. HiGHS reports errors by return value, so each one is checked."""

import logging
import weakref
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from gtep_cli.errors import GtepError
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.lp.solver import LOG, ROWS_WORTH_CANCELLING, Enough, Options, Outcome, Solver, Status
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError

_MODEL = highspy.HighsModelStatus
_BASIS = highspy.HighsBasisStatus
_BASIS_CODES = np.array([_BASIS.kLower, _BASIS.kBasic, _BASIS.kUpper, _BASIS.kZero], dtype=object)
_ROW_WISE, _MINIMISE, _FEASIBLE = 2, 1, 2
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_DEVEX, _STEEPEST_EDGE = 1, 2
# A ray that saves less than this share of the largest cost is noise.
_NO_GAIN = 1e-7
# Duals that miss the costs by more than this share of the largest are wrong.
_DUAL_ERROR = 1e-6
# An interior point may miss a row by this much.
_INSIDE = 1e-6
_NO_LIMIT = 2**31 - 1
_COLD = {"simplex_strategy": _DUAL_SIMPLEX, "simplex_iteration_limit": _NO_LIMIT, "presolve": "choose"}
# The last resort, for a program whose bases are nearly singular. It undoes a warm start's pricing too.
_CAREFUL = {
    "solver": "simplex",
    "presolve": "off",
    "factor_pivot_threshold": 0.5,
    "simplex_dual_edge_weight_strategy": _STEEPEST_EDGE,
}
_STATUS = {
    _MODEL.kOptimal: Status.OPTIMAL,
    _MODEL.kInfeasible: Status.INFEASIBLE,
    _MODEL.kUnbounded: Status.UNBOUNDED,
}
_LIMITS = (_MODEL.kTimeLimit, _MODEL.kInterrupt, _MODEL.kSolutionLimit, _MODEL.kObjectiveTarget)
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def _translated(options: Options) -> dict[str, Any]:
    theirs = {"mip_rel_gap": options.gap, "mip_abs_gap": options.absolute_gap, "random_seed": options.seed}
    if options.tolerance is not None:
        theirs["mip_feasibility_tolerance"] = options.tolerance
        for side in ("primal", "dual"):
            theirs[f"{side}_feasibility_tolerance"] = min(options.tolerance, 1e-7)
    if options.scaled:
        theirs["simplex_scale_strategy"] = 0
    return theirs if options.heuristics else theirs | _NO_HEURISTICS


def _new_highs() -> Any:
    """Untyped, since highspy's type stub lacks several of its methods."""
    return highspy.Highs()


class Highs(Solver):
    """HiGHS ties a number of threads to whichever thread first solves, so use this on gtep's own alone."""

    def __init__(self, program: Program, name: str, clock: Clock, options: Options) -> None:
        super().__init__(program, name, clock, options)
        self._highs = _new_highs()
        self._warm, self._cost = False, program.cost
        # Whichever instance holds the last answer.
        self._answer = self._highs
        self._read: dict[str, np.ndarray] = {}
        logged = LOG.isEnabledFor(logging.INFO)
        self._set(log_to_console=False, output_flag=logged, threads=1, **_translated(options))
        if logged:
            own = weakref.proxy(self)  # A reference cycle would keep the solver's memory.
            self._highs.cbLogging.subscribe(lambda event: own._log(event.message))
        # A callback takes the GIL at every pivot.
        if program.matrix.shape[0] > ROWS_WORTH_CANCELLING:
            for hook in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt):
                hook.subscribe(lambda event: event.interrupt(clock.cancelled.is_set()))
        matrix = program.matrix
        self._check(
            self._highs.passModel(
                *matrix.shape[::-1], matrix.nnz, _ROW_WISE, _MINIMISE, 0.0,
                program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
                matrix.indptr[:-1], matrix.indices, matrix.data, program.whole.astype(np.int32),
            ),
            "loading the model",
        )  # fmt: skip

    def _log(self, message: str) -> None:
        for line in filter(str.strip, message.splitlines()):
            LOG.info("[%s] %s", self.name, line)

    def _check(self, status: Any, doing: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise GtepError(f"{self.name}: HiGHS failed while {doing}")

    def _set(self, **options: Any) -> None:
        for option, value in options.items():
            self._check(self._highs.setOptionValue(option, value), f"setting {option}")

    def change_cost(self, cost: np.ndarray) -> None:
        self._cost, columns = cost, np.arange(len(cost), dtype=np.int32)
        self._check(self._highs.changeColsCost(len(cost), columns, cost), "changing costs")

    def move_to(self, program: Program) -> None:
        old, self.program = self.program, program
        moved = np.flatnonzero((old.lower != program.lower) | (old.upper != program.upper))
        status = self._highs.changeColsBounds(len(moved), moved, program.lower[moved], program.upper[moved])
        self._check(status, "changing bounds")
        rows = np.flatnonzero((old.row_lower != program.row_lower) | (old.row_upper != program.row_upper))
        status = self._highs.changeRowsBounds(
            len(rows), rows, program.row_lower[rows], program.row_upper[rows]
        )
        self._check(status, "changing row bounds")

    def basis(self) -> np.ndarray:
        status, basic = self._highs.getBasicVariables()
        self._check(status, "reading the basis")
        rows, columns = self.program.matrix.shape
        mask = np.zeros(columns + rows, bool)
        mask[np.where(basic >= 0, basic, columns - 1 - basic)] = True
        # A column with no cost at the margin could rest at either bound, and the wrong one takes pivots.
        return np.append(mask, self.values() >= self.program.upper)

    def start_from(self, basic: np.ndarray) -> None:
        program = self.program
        lower, upper = (
            np.append(program.lower, program.row_lower),
            np.append(program.upper, program.row_upper),
        )
        raised = np.zeros(len(lower), bool)
        raised[: len(program.cost)] = basic[len(lower) : len(lower) + len(program.cost)]
        where = [basic[: len(lower)] > 0, raised & np.isfinite(upper), np.isfinite(lower), np.isfinite(upper)]
        codes = _BASIS_CODES[np.select(where, [1, 2, 0, 2], 3)].tolist()
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = codes[: len(program.cost)], codes[len(program.cost) :]
        basis.valid, basis.alien = True, False
        self._check(self._highs.setBasis(basis), "setting the basis")
        # Devex pricing takes more pivots than the default, but spares a set-up that outlasts most solves.
        self._set(simplex_dual_edge_weight_strategy=_STEEPEST_EDGE if self.options.fewest_pivots else _DEVEX)
        self._warm = True

    def _run(self, clock_so_far: float = 0.0, **options: Any) -> Any:
        self.clock.check()
        self._answer, self._read = self._highs, {}
        self._set(time_limit=clock_so_far + self.clock.left(), **options)
        self._highs.run()
        return self._highs.getModelStatus()

    def solve_lp(self, new_costs: bool = False) -> Status:
        return self._solve_lp(new_costs, diagnose=True)

    def _solve_lp(self, new_costs: bool, diagnose: bool) -> Status:
        """Try warm, then cold, then by interior point. Both can founder on what presolve hands back."""
        attempts: list[dict[str, Any]] = [{"solver": "simplex"}, {"solver": "ipm"}]
        attempts += [{"solver": "simplex", "presolve": "off"}, _CAREFUL]
        if self._warm:
            # A warm start that needs this many pivots is slower than presolve and a cold start.
            patience = max(sum(self.program.matrix.shape) // 4, 1000)
            strategy = _PRIMAL_SIMPLEX if new_costs else _DUAL_SIMPLEX
            attempts.insert(
                0, {"solver": "simplex", "simplex_strategy": strategy, "simplex_iteration_limit": patience}
            )
        for attempt in attempts:
            # For an LP, HiGHS's time limit counts every run of this object.
            status = self._run(self._highs.getRunTime(), **_COLD | attempt)
            self.pivots += max(self._highs.getInfo().simplex_iteration_count, 0)
            if status in (_MODEL.kTimeLimit, _MODEL.kInterrupt):
                raise OutOfTimeError
            if status == _MODEL.kOptimal and not (self._duals_hold() or self._mended()):
                status = _MODEL.kSolveError
            if status in _STATUS:
                self._warm = status == _MODEL.kOptimal or self._warm
                return _STATUS[status]
            self._highs.clearSolver()
        if not diagnose or (found := self._why_no_optimum()) is None:
            raise self._failure(status)
        return found

    def _duals_hold(self) -> bool:
        """From a nearly singular basis, HiGHS can call duals optimal that would give a false cut."""
        rows, columns = self.row_duals(), self._solution("col_dual")
        error = np.abs(self._cost - rows @ self.program.matrix - columns).max(initial=0)
        return bool(
            error <= _DUAL_ERROR * max(np.abs(self._cost).max(initial=0), np.abs(rows).max(initial=1))
        )

    def _mended(self) -> bool:
        """Take the answer of an interior point, which needs no basis. The basis is still a good start."""
        inner = Highs(replace(self.program, cost=self._cost), self.name, self.clock, self.options)
        status = inner._run(solver="ipx", presolve="off", run_crossover="off", ipm_optimality_tolerance=1e-10)
        self._answer, self._read = inner._highs, {}
        return bool(status == _MODEL.kOptimal and self._duals_hold())

    def _why_no_optimum(self) -> Status | None:
        """HiGHS can fail on a program that has no optimum, so two that have one are asked instead."""
        free = Highs(replace(self.program, cost=0 * self.program.cost), self.name, self.clock, self.options)
        if free._solve_lp(False, diagnose=False) is Status.INFEASIBLE:
            return Status.INFEASIBLE
        rays = Highs(self.program.rays(), self.name, self.clock, self.options)
        rays._solve_lp(False, diagnose=False)
        return Status.UNBOUNDED if rays.objective() < -_NO_GAIN * np.abs(self.program.cost).max() else None

    def _failure(self, status: Any) -> GtepError:
        return GtepError(f"{self.name}: HiGHS ended with status '{self._highs.modelStatusToString(status)}'")

    def solve_mip(self, start: np.ndarray | None = None, enough: Enough | None = None) -> Outcome:
        if start is not None:
            # Given a part of a solution, HiGHS would complete it under a time limit of its own.
            assert len(start) == len(self.program.cost)
            columns = np.arange(len(start), dtype=np.int32)
            self._check(self._highs.setSolution(len(start), columns, start), "taking a first solution")

        def watch(event: Any) -> None:
            now = event.data_out
            satisfied = enough is not None and enough(
                now.mip_node_count, now.mip_primal_bound, now.mip_dual_bound
            )
            event.interrupt(bool(satisfied) or self.clock.cancelled.is_set())

        self._highs.cbMipInterrupt.subscribe(watch)
        if (status := self._run()) == _MODEL.kSolveError:
            # What presolve hands back may miss the tolerances of the program as it was.
            status = self._run(presolve="off")
        self._highs.clearCallbacks()  # Else the solver lingers in a reference cycle.
        if status == _MODEL.kUnboundedOrInfeasible:
            relaxation = Highs(self.program.relaxed(), self.name, self.clock, self.options).solve_lp()
            return Outcome.unsolved(Status.UNBOUNDED if relaxation is Status.UNBOUNDED else Status.INFEASIBLE)
        if status in (_MODEL.kInfeasible, _MODEL.kUnbounded):
            return Outcome.unsolved(_STATUS[status])
        if status != _MODEL.kOptimal and status not in _LIMITS:
            raise self._failure(status)
        info = self._highs.getInfo()
        values = self.values() if info.primal_solution_status == _FEASIBLE else None
        objective = np.inf if values is None else info.objective_function_value
        return Outcome(_STATUS.get(status, Status.STOPPED), values, objective, info.mip_dual_bound)

    def interior_point(self) -> np.ndarray | None:
        # Presolve and crossover would each move the point to a corner.
        status = self._run(solver="ipx", presolve="off", run_crossover="off", ipm_optimality_tolerance=1e-4)
        if status in (_MODEL.kTimeLimit, _MODEL.kInterrupt):
            raise OutOfTimeError
        # HiGHS withholds its word from a point that keeps every row, if the rows' sums are long.
        return self.values() if 0 <= self._highs.getInfo().max_primal_infeasibility <= _INSIDE else None

    def write(self, path: Path, columns: list[str], rows: list[str]) -> None:
        model = self._highs.getLp()
        model.col_names_, model.row_names_ = columns, rows
        self._check(self._highs.passModel(model), "naming the model")
        self._check(self._highs.writeModel(str(path)), f"writing {path}")

    def objective(self) -> float:
        return self._answer.getObjectiveValue()

    def values(self) -> np.ndarray:
        return self._solution("col_value")

    def row_duals(self) -> np.ndarray:
        return self._solution("row_dual")

    def _solution(self, part: str) -> np.ndarray:
        """highspy hands each part over as a list, which takes as long as dozens of pivots."""
        if part not in self._read:
            numbers = getattr(self._answer.getSolution(), part)
            self._read[part] = np.fromiter(numbers, float, len(numbers))
        return self._read[part].copy()
