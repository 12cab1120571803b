"""One year's operation for a set of sibling scenarios, as arrays that any worker can solve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep_cli.solver.lp.program import Program, members, power_of_two, row_bounds, substitute_pinned, tighten
from gtep_cli.solver.problem.periods import Periods

_RESIDUE = 1e-9


@dataclass(frozen=True)
class PlanBounds:
    """Bounds that move with the plan: x[column] is at most, or at least, constant + per_asset @ plan."""

    column: np.ndarray
    constant: np.ndarray
    per_asset: sparse.csr_array

    def at(self, plan: np.ndarray) -> np.ndarray:
        return self.constant + self.per_asset @ plan

    def prices(self, plan: np.ndarray, in_force: np.ndarray, price: np.ndarray, sign: int) -> np.ndarray:
        """Each column's `price` goes to one of its bounds that is in force."""
        tight = np.flatnonzero(
            (sign * self.at(plan) >= sign * in_force[self.column]) & (price != 0)[self.column]
        )
        columns, first = np.unique(self.column[tight], return_index=True)
        prices = np.zeros(len(self.column))
        prices[tight[first]] = price[columns]
        return prices


@dataclass(frozen=True)
class Costs:
    """Each sibling's costs, kept short: a column costs weight * prices[sibling, price_of]."""

    prices: np.ndarray
    price_of: np.ndarray
    weight: np.ndarray

    def of(self, sibling: int) -> np.ndarray:
        return self.weight * self.prices[sibling, self.price_of]

    def part(self, columns: np.ndarray) -> "Costs":
        return Costs(self.prices, self.price_of[columns], self.weight[columns])


@dataclass(frozen=True)
class Block:
    """Costs are in the year's own money. `columns` and `rows` place what is left in the full layout.

    A coarse block has the `hourly` priced rows' places, and the matrix that averages those into its own.
    """

    year: int
    scenarios: tuple[int, ...]
    names: tuple[str, ...]
    program: Program
    plan_rows: sparse.csr_array
    at_least: PlanBounds
    at_most: PlanBounds
    costs: Costs
    settled: sparse.csr_array
    settled_cost: np.ndarray
    columns: np.ndarray
    rows: np.ndarray
    priced: np.ndarray
    elastic: np.ndarray
    hourly: tuple[np.ndarray, sparse.csr_array] | None = None

    @cached_property
    def cost_unit(self) -> float:
        """The money that the solver counts as 1, so that its tolerances mean the same in any currency."""
        costs = np.abs(self.costs.of(0))
        return power_of_two(float(np.median(costs[costs > 0])) / 1024) if costs.any() else 1.0

    def at(self, plan: np.ndarray) -> Program:
        """The operation of this year's `plan`, with no costs yet."""
        program, shift = self.program, self.plan_rows @ plan
        lower, upper = program.lower.copy(), program.upper.copy()
        np.maximum.at(lower, self.at_least.column, self.at_least.at(plan))
        np.minimum.at(upper, self.at_most.column, self.at_most.at(plan))
        row_lower, row_upper = program.row_lower - shift, program.row_upper - shift
        return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def slopes(
        self,
        plan: np.ndarray,
        program: Program,
        cost: np.ndarray,
        duals: np.ndarray,
        periods: Periods | None = None,
    ) -> np.ndarray:
        """How the optimum of `program = at(plan)` changes with the plan, over (period, asset)."""
        reduced = cost - duals @ program.matrix
        # A master would take what rounding leaves here for a saving, and buy a free asset without end.
        reduced[np.abs(reduced) < _RESIDUE] = 0
        least = self.at_least.prices(plan, program.lower, reduced.clip(min=0), 1)
        most = self.at_most.prices(plan, program.upper, reduced.clip(max=0), -1)
        if periods is None:
            rows = least @ self.at_least.per_asset + most @ self.at_most.per_asset - duals @ self.plan_rows
            return rows[None]
        parts = (
            (periods.of_column[self.at_least.column], least, self.at_least.per_asset),
            (periods.of_column[self.at_most.column], most, self.at_most.per_asset),
            (periods.of_row, -duals, self.plan_rows),
        )
        return np.sum([(members(of, periods.count, price) @ rows).toarray() for of, price, rows in parts], 0)

    @property
    def priced_places(self) -> np.ndarray:
        return self.rows[self.priced] if self.hourly is None else self.hourly[0]

    def priced_duals(self, duals: np.ndarray) -> np.ndarray:
        """Those at `priced_places`. An averaged row's dual is shared out among its hours."""
        return duals[self.priced] if self.hourly is None else duals[self.priced] @ self.hourly[1]

    def with_bounds_as_rows(self) -> tuple[Program, sparse.csr_array]:
        """The operation for a program that also holds the plan, and the plan's entries in its rows."""
        identity = sparse.eye_array(len(self.program.cost), format="csr")
        program = self.program.with_rows(identity[self.at_least.column], lower=self.at_least.constant)
        program = program.with_rows(identity[self.at_most.column], upper=self.at_most.constant)
        plan_rows = [self.plan_rows, -self.at_least.per_asset, -self.at_most.per_asset]
        return program, sparse.vstack(plan_rows, format="csr")

    def cost_floor(self, sibling: int) -> float:
        """A cost that no plan undercuts. It is not 0, since prices may be negative."""
        cost = self.costs.of(sibling)
        paid = cost != 0
        cheapest = np.where(cost > 0, self.program.lower, self.program.upper)
        return float(cost[paid] @ cheapest[paid] + self.settled_cost[sibling])

    def siblings(self, positions: list[int]) -> "Block":
        return replace(
            self,
            scenarios=tuple(self.scenarios[p] for p in positions),
            names=tuple(self.names[p] for p in positions),
            costs=replace(self.costs, prices=self.costs.prices[positions]),
            settled_cost=self.settled_cost[positions],
        )

    def expand(self, values: np.ndarray) -> np.ndarray:
        """A solution with the settled columns put back."""
        full = self.settled.toarray()[0]
        full[self.columns] = values
        return full


def make_block(
    year: int,
    scenarios: dict[int, str],
    whole: Program,
    costs: Costs,
    rows: np.ndarray,
    priced: np.ndarray,
    elastic: np.ndarray,
) -> Block:
    """Reduce a program whose last columns are the plan. `priced` and `elastic` mark rows."""
    size = len(costs.weight)
    is_plan = np.arange(len(whole.cost)) >= size
    protected = priced | elastic
    program, live = tighten(substitute_pinned(whole, is_plan), is_plan, protected)
    free = program.lower != program.upper
    settled = np.where(free, 0, program.lower)
    shift = program.matrix @ settled
    program = replace(program, row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)
    own = free & ~is_plan
    plan_part = program.matrix[:, size:] @ sparse.diags_array(free[size:].astype(float))

    single = live & ~protected & (program.matrix.astype(bool).astype(float) @ own == 1)
    columns, low, high, coefficient = row_bounds(
        program.matrix[single], own, program.row_lower[single], program.row_upper[single]
    )
    columns = (np.cumsum(own) - 1)[columns].astype(np.int32)
    per_asset = sparse.csr_array(sparse.diags_array(-1 / coefficient) @ plan_part[single])
    at_least, at_most = (
        PlanBounds(columns[finite], end[finite], per_asset[finite])
        for end, finite in ((low, np.isfinite(low)), (high, np.isfinite(high)))
    )
    kept, kept_columns = np.flatnonzero(live & ~single), np.flatnonzero(own)
    paid = np.flatnonzero(settled[:size])
    return Block(
        year=year,
        scenarios=tuple(scenarios),
        names=tuple(scenarios.values()),
        program=program.part(kept, kept_columns),
        plan_rows=sparse.csr_array(plan_part[kept]),
        at_least=at_least,
        at_most=at_most,
        costs=costs.part(kept_columns),
        settled=sparse.csr_array(settled[None, :size]),
        settled_cost=costs.prices[:, costs.price_of[paid]] @ (costs.weight * settled[:size])[paid],
        columns=kept_columns.astype(np.int32),
        rows=rows[kept].astype(np.int32),
        priced=np.flatnonzero(priced[kept]),
        elastic=np.flatnonzero(elastic[kept]),
    )
