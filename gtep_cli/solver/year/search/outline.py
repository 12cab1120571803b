"""A year's outline: the small program over its links in which each period is known by its cuts alone.

Its optimum at a plan is a lower estimate of the year's cost, and its duals give the master a cut. So the
master stays as small as it is for representative days, however many periods there are.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.benders import level_set
from gtep_cli.solver.benders.master_solver import NoBoundError
from gtep_cli.solver.lp import Solver, Status
from gtep_cli.solver.lp.program import Program, members, placed, power_of_two
from gtep_cli.solver.problem.duals import by_cut
from gtep_cli.solver.problem.subproblems import Answer, Memory
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.period_cut import PeriodAnswer
from gtep_cli.solver.year.periods.year import Year
from gtep_cli.solver.year.search.cuts import PeriodCuts

_NAME = "the outline of a year"
# The cuts kept per period, on average. Those that have been idle for longest go first.
_CUTS_KEPT = 60
# The outline counts money so that a period costs about this much.
_PERIOD_COST = 64
# Links that miss a rule by more than this, in their units, are moved onto it.
_EXACT = 1e-10
# Cuts that still set no lower limit after links of so many units will never set one.
_WIDEST_BOX = 1e7
_OPTIONS = lp.Options(tolerance=1e-8, fewest_pivots=True)


class Outline:
    """Columns: the links, in their `units`, then each period's cost. Rows: the rules, then the cuts."""

    def __init__(self, year: Year, steps: np.ndarray) -> None:
        """`steps` are the master's units of the plan. No link's unit is sized for a smaller plan."""
        self.year, self._assets = year, year.rules.rows.plan_rows.shape[1]
        self.cuts = PeriodCuts.none(self._assets + year.periods[0].links)
        self._solver: Solver | None = None
        self._steps, self.units = steps, year.link_units(steps)
        self._basis: np.ndarray | None = None
        # The trials in a row for which its cuts have set no lower limit.
        self._unbounded = 0

    def start_from(self, cuts: PeriodCuts) -> None:
        self.cuts, self._solver, self._basis = cuts, None, None

    def unload(self) -> None:
        """Free the solver. The next one starts from its basis."""
        self._solver = None

    def learn(self, given: list[np.ndarray], answers: list[PeriodAnswer]) -> None:
        found = [
            (period, tangent.slopes, tangent.slopes @ given[period] - tangent.value, costed, 0, tangent.duals)
            for period, answer in enumerate(answers)
            for tangent, costed in ((answer.cost, True), (answer.violation, False))
            if tangent is not None
        ]
        if not found:
            return
        *numbers, duals = zip(*found, strict=True)
        new = PeriodCuts(*[*map(np.array, numbers), by_cut(duals)])
        # A feasibility cut marks an edge that trials from inside need, though no optimum may rest on it.
        ranked = np.argsort(self.cuts.idle / np.where(self.cuts.costed, 1, 2), kind="stable")
        kept = self.cuts.idle == 0
        kept[ranked[: _CUTS_KEPT * len(answers)]] = True
        if self._basis is not None:
            first = len(self.year.rules.lower) + len(answers) + len(self.year.rules.rows.lower)
            before, rows, after = np.split(self._basis, [first, first + len(kept)])
            kept |= ~rows
            self._basis = np.concatenate([before, rows[kept], np.ones(len(found), bool), after])
        self.cuts, self._solver = replace(self.cuts, idle=self.cuts.idle + 1).part(kept) + new, None

    def above(self, given: list[np.ndarray], answers: list[PeriodAnswer]) -> float:
        """By how much the cuts price the periods above these answers."""
        cuts, known = self.cuts, np.full(len(answers), -np.inf)
        values = (cuts.slopes * np.array(given)[cuts.period]).sum(axis=1) - cuts.limit
        np.maximum.at(known, cuts.period[cuts.costed], values[cuts.costed])
        found = [np.inf if answer.cost is None else answer.cost.value for answer in answers]
        return float((known - found).clip(min=0).sum())

    def answer(self, plan: np.ndarray, clock: Clock) -> Answer:
        """As a block's answer. While the cuts set no lower limit on the cost, its value is NaN."""
        status, solver = self._solved(plan, clock)
        nothing, program = Memory(*np.zeros((3, 0))), solver.program
        if status is Status.INFEASIBLE:
            rows = np.flatnonzero(np.diff(program.matrix[:, len(self.units) :].indptr) == 0)
            crossed = (program.lower - program.upper).clip(min=0)
            solver = lp.load(replace(program, upper=program.upper + crossed).elastic(rows), _NAME, clock)
            solver.solve_lp()
            reduced = -solver.row_duals() @ program.matrix
            if crossed.any():
                value, slopes = (
                    crossed.sum(),
                    self._bound_slopes(plan, 1.0 * (crossed > 0), -1.0 * (crossed > 0)),
                )
            else:
                value, slopes = solver.objective(), self._slopes(plan, solver.row_duals(), reduced)
            return Answer(None, np.array([value]), slopes[None], np.zeros(0), nothing)
        value, slopes = np.nan, np.zeros(self._assets)
        if status is Status.OPTIMAL:
            duals = solver.row_duals()
            self.cuts.idle[duals[len(duals) - len(self.cuts.idle) :] != 0] = 0
            value = solver.objective() * self._money
            slopes = self._slopes(plan, duals, program.cost - duals @ program.matrix) * self._money
        return Answer(np.array([value]), np.array([[value]]), slopes[None, None], np.zeros((1, 0)), nothing)

    def links(self, plan: np.ndarray, slack: float, clock: Clock) -> np.ndarray:
        """Links well inside those that the cuts price within `slack` of the optimum."""
        status, solver = self._solved(plan, clock)
        program, count = solver.program, len(self.units)
        self._unbounded = self._unbounded + 1 if status is Status.UNBOUNDED else 0
        if status is not Status.OPTIMAL:
            solver, slack = self._without_optimum(status, program, clock)
        optimum = solver.values()
        if np.isfinite(slack):
            inner = program.with_rows(program.cost[None], upper=solver.objective() + slack / self._money)
        else:
            inner = self._without_costs(program)
        # A link with no limit has no middle.
        inner = self._boxed(replace(inner, cost=0 * inner.cost), optimum, 1)
        found = level_set.interior(inner, lp.Options(), clock) if slack > 0 else None
        values = (optimum if found is None else found).clip(program.lower, program.upper)
        links = values[:count] * self.units
        # Where the rules leave a level no room, as for a store that is not built, an interior point is only
        # near it. The periods would miss that level, and the trial would be no plan.
        if _violation(self._without_costs(program), values) > _EXACT:
            return links if (exact := self.nearest(plan, links, clock)) is None else exact
        return links

    def _without_optimum(self, status: Status, program: Program, clock: Clock) -> tuple[Solver, float]:
        """A solver that holds some links all the same, and the slack around them.

        Where the cuts promise gains without end, the links go that way, further each time, for a cut that
        says otherwise. Links from the middle would never bring one.
        """
        solver = lp.load(replace(program, cost=0 * program.cost), _NAME, clock)
        solver.solve_lp()
        priced = np.isfinite(self.year.floors)
        priced[self.cuts.period[self.cuts.costed]] = True
        if status is not Status.UNBOUNDED or not priced.all():
            return solver, np.inf
        if (size := 2.0**self._unbounded / 2) > _WIDEST_BOX:
            raise NoBoundError
        boxed = lp.load(self._boxed(program, solver.values(), size), _NAME, clock)
        return (boxed, 0.0) if boxed.solve_lp() is Status.OPTIMAL else (solver, np.inf)

    def _boxed(self, program: Program, centre: np.ndarray, size: float) -> Program:
        """With each link that has no limit kept near the `centre`."""
        room = np.where(np.arange(len(centre)) < len(self.units), size * (np.abs(centre) + 1), np.inf)
        lower = np.where(np.isinf(program.lower), centre - room, program.lower)
        upper = np.where(np.isinf(program.upper), centre + room, program.upper)
        return replace(program, lower=lower, upper=upper)

    def nearest(self, plan: np.ndarray, links: np.ndarray, clock: Clock) -> np.ndarray | None:
        program, count = self._without_costs(self._solved(plan, clock)[1].program), len(self.units)
        centre = np.append(links / self.units, np.zeros(len(self.year.periods)))
        if (found := level_set.nearest(program, np.arange(count), centre, _OPTIONS, clock)) is None:
            return None
        return found[:count].clip(program.lower[:count], program.upper[:count]) * self.units

    def _without_costs(self, program: Program) -> Program:
        """The rules and the feasibility cuts alone."""
        columns, count = np.arange(len(program.cost)), len(self.units)
        ruled = program.part(np.flatnonzero(np.diff(program.matrix[:, count:].indptr) == 0), columns)
        return replace(ruled, cost=0 * ruled.cost).fixed(columns[count:], 0 * columns[count:])

    def prices(self, plan: np.ndarray, clock: Clock) -> np.ndarray:
        """What one more unit of each yearly limit would save."""
        status, solver = self._solved(plan, clock)
        rules = len(self.year.rules.rows.lower)
        duals = solver.row_duals() * self._factor * self._money * (status is Status.OPTIMAL)
        return (-duals[rules - self.year.shares : rules]).clip(min=0)

    def link_prices(self, plan: np.ndarray, clock: Clock) -> np.ndarray:
        """The slopes of each period's cost in its links, as the optimum mixes its cuts."""
        (status, solver), cuts = self._solved(plan, clock), self.cuts
        duals = solver.row_duals() * self._factor * self._money * (status is Status.OPTIMAL)
        weights = members(cuts.period, len(self.year.periods), -duals[len(duals) - len(cuts.limit) :])
        return weights @ cuts.slopes[:, self._assets :]

    @property
    def row_count(self) -> int:
        """Of its program `in_full`: the rules, the cuts, and the bounds that move with the plan."""
        rules = self.year.rules
        return sum(map(len, (rules.rows.lower, self.cuts.limit, rules.at_least.column, rules.at_most.column)))

    def in_full(self, margin: np.ndarray) -> tuple[Program, sparse.csr_array, np.ndarray]:
        """For a program that also holds the plan: its own part unscaled, the plan's entries, and the units.

        The yearly limits are lower by the `margin`.
        """
        rules, year = self.year.rules, self.year
        own, plan_rows = self._rows()
        identity = sparse.eye_array(own.shape[1], format="csr")
        none = np.full(len(self.cuts.limit), -np.inf)
        cost = np.append(np.zeros(len(rules.lower)), np.ones(len(year.periods)))
        bounds = (
            np.append(rules.lower, year.floors),
            np.append(rules.upper, np.full(len(year.periods), np.inf)),
        )
        less = np.append(np.zeros(len(rules.rows.lower) - year.shares), margin)
        ends = np.append(rules.rows.lower - less, none), np.append(rules.rows.upper - less, self.cuts.limit)
        program = Program(own, *ends, cost, *bounds, cost < 0)
        program = program.with_rows(identity[rules.at_least.column], lower=rules.at_least.constant)
        program = program.with_rows(identity[rules.at_most.column], upper=rules.at_most.constant)
        plan_rows = sparse.vstack(
            [plan_rows, -rules.at_least.per_asset, -rules.at_most.per_asset], format="csr"
        )
        return program, plan_rows, self.units

    def _rows(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        year, cuts, rules = self.year, self.cuts, self.year.rules
        count, periods = len(rules.lower), len(year.periods)
        on_links = sparse.csr_array(cuts.slopes[:, self._assets :])
        columns = year.links_of[np.repeat(cuts.period, np.diff(on_links.indptr)), on_links.indices]
        on_links = sparse.csr_array((on_links.data, columns, on_links.indptr), (len(cuts.limit), count))
        estimates = members(cuts.period, periods, -1.0 * cuts.costed).T
        own = [
            placed(rules.rows.matrix, np.arange(count), count + periods),
            sparse.hstack([on_links, estimates]),
        ]
        plan_rows = [rules.rows.plan_rows, sparse.csr_array(cuts.slopes[:, : self._assets])]
        return sparse.vstack(own, format="csr"), sparse.vstack(plan_rows, format="csr")

    def _solved(self, plan: np.ndarray, clock: Clock) -> tuple[Status, Solver]:
        if self._solver is None:
            self._write(plan)
            self._solver = lp.load(self._at(plan), _NAME, clock, _OPTIONS)
            if self._basis is not None:
                self._solver.start_from(self._basis)
        self._solver.clock = clock
        self._solver.move_to(self._at(plan))
        if (status := self._solver.solve_lp()) is Status.OPTIMAL:
            self._basis = self._solver.basis()
        return status, self._solver

    def _write(self, plan: np.ndarray) -> None:
        """Scale the program for plans like this one."""
        year, cuts, rules = self.year, self.cuts, self.year.rules
        self.units = year.link_units(np.maximum(np.abs(plan), self._steps))
        newest = (cuts.idle <= 1) & cuts.costed
        costs = np.abs(cuts.slopes[newest, : self._assets] @ plan - cuts.limit[newest])
        self._money = power_of_two(
            max(np.median(costs), year.typical_cost) / _PERIOD_COST if len(costs) else 1
        )
        matrix, self._plan_rows = self._rows()
        matrix = matrix @ sparse.diags_array(np.append(self.units, np.full(len(year.periods), self._money)))
        largest = abs(matrix).max(axis=1).toarray().ravel()
        largest[len(rules.rows.lower) :][cuts.costed] = self._money
        self._factor = 1 / np.where(largest > 0, largest, 1)
        self._matrix = sparse.csr_array(sparse.diags_array(self._factor) @ matrix)

    def _at(self, plan: np.ndarray) -> Program:
        year, rows, shift = self.year, self.year.rules.rows, self._plan_rows @ plan
        row_lower = np.append(rows.lower, np.full(len(self.cuts.limit), -np.inf))
        row_upper = np.append(rows.upper, self.cuts.limit)
        lower, upper = year.rules.bounds(plan)
        cost = np.append(np.zeros(len(lower)), np.ones(len(year.periods)))
        return Program(
            self._matrix,
            (row_lower - shift) * self._factor,
            (row_upper - shift) * self._factor,
            cost,
            np.append(lower / self.units, year.floors / self._money),
            np.append(upper / self.units, np.full(len(year.periods), np.inf)),
            cost < 0,
        )

    def _slopes(self, plan: np.ndarray, duals: np.ndarray, reduced: np.ndarray) -> np.ndarray:
        on_rows = -(duals * self._factor) @ self._plan_rows
        return on_rows + self._bound_slopes(plan, reduced.clip(min=0), reduced.clip(max=0))

    def _bound_slopes(self, plan: np.ndarray, at_lower: np.ndarray, at_upper: np.ndarray) -> np.ndarray:
        rules, count = self.year.rules, len(self.units)
        lower, upper = rules.bounds(plan)
        least = rules.at_least.prices(plan, lower, at_lower[:count] / self.units, 1)
        most = rules.at_most.prices(plan, upper, at_upper[:count] / self.units, -1)
        return least @ rules.at_least.per_asset + most @ rules.at_most.per_asset


def _violation(program: Program, values: np.ndarray) -> float:
    rows = program.matrix @ values
    return float(np.maximum(program.row_lower - rows, rows - program.row_upper).max(initial=0))
