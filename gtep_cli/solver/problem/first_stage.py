"""The investment problem as arrays, and what a given plan costs."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gtep_cli.case.system import Target, asset_table, targets
from gtep_cli.case.system.scale import typical_sizes
from gtep_cli.errors import GtepError, InfeasibleError
from gtep_cli.model.builder import new_model
from gtep_cli.model.investment import add_investment, reachable
from gtep_cli.solver import lp
from gtep_cli.solver.lp.layout import Layout, lay_out
from gtep_cli.solver.lp.program import Program, power_of_two
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError

PRICED_DECISIONS = ("in_service", "ordered", "retired", "expired")
DECISIONS = (*PRICED_DECISIONS, "forestalled")
POLICIES: tuple[str, ...] = (
    "renewable_share",
    "reserve_margin",
    "min_mw",
    "max_mw",
    "max_build_mw",
    "max_mw_km",
)
POLICIES += ("constraint_min", "constraint_max")
# The rules that a plan may break, and how reluctantly: a stock that appears from nowhere comes last.
_BREAKABLE = {
    **dict.fromkeys(POLICIES, 1),
    "whole_modules": 1,
    "minimum": 1,
    "maximum": 1,
    "needs_capex": 1,
    "order_years": 1,
    "no_retirement": 1,
    "stock": 1e3,
    "lifetime": 1e3,
}
_NEGLIGIBLE = 1e-6
# Plans that differ by less than this, in the master's units, are the same.
SAME = 1e-9


@dataclass(frozen=True)
class Breach:
    """By how much a rule is missed (positive) or exceeded (negative)."""

    rule: str
    labels: dict[str, object]
    amount: float


@dataclass(frozen=True)
class FirstStage:
    """A point is a vector over `program`'s columns; a plan is its in-service part in the operated `years`.

    Both a plan and `reach` lie over (operated year, asset).
    """

    case: xr.Dataset
    assets: xr.Dataset
    program: Program
    columns: Layout
    rows: Layout
    row_places: np.ndarray
    reach: tuple[np.ndarray, np.ndarray]
    units: np.ndarray
    years: np.ndarray
    targets: dict[str, Target]
    is_given: bool = False

    @property
    def plan_columns(self) -> np.ndarray:
        return self.columns.places["in_service"].values[self.years]

    @property
    def priced(self) -> Program:
        """The program with costs of a size that the solver handles, where their sum is of no interest."""
        cost = self.program.cost
        return replace(self.program, cost=cost / power_of_two(np.abs(cost).max(initial=0) / 1e4))

    def plan(self, point: np.ndarray) -> np.ndarray:
        # Solver tolerances must not carry a capacity below zero or past its limit.
        return np.clip(point[self.plan_columns], *self.reach)

    def is_whole(self, point: np.ndarray) -> bool:
        whole = point[self.program.whole]
        return bool(np.abs(whole - whole.round()).max(initial=0) < SAME)

    def decisions(self, point: np.ndarray) -> dict[str, np.ndarray]:
        return {name: point[self.columns.places[name].values] for name in DECISIONS}

    def cheapest(self, clock: Clock) -> np.ndarray | None:
        """The point that keeps the investment rules at the least cost, if any does."""
        return _settle(self.priced, clock)

    def without_waste(self, point: np.ndarray, clock: Clock) -> np.ndarray:
        """The cheapest point with the same plan and whole projects.

        The cuts see only operated years, so one from a level set may spend all its room on early orders.
        Where every year is operated, the little that it can waste is not worth a solve.
        """
        if self.is_given or len(self.years) == self.case.sizes["year"]:
            return point
        whole = np.flatnonzero(self.program.whole & (np.abs(point - point.round()) < SAME))
        held = np.union1d(self.plan_columns, whole)
        found = _settle(self.priced.relaxed().fixed(held, point[held]), clock)
        return point if found is None or self.program.cost @ (point - found) <= 0 else found

    def within(self, least: np.ndarray, most: np.ndarray) -> "FirstStage":
        """With further limits on what is in service, which lie over (year, asset) for all years."""
        places = self.columns.places["in_service"].values
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[places], upper[places] = np.maximum(lower[places], least), np.minimum(upper[places], most)
        reach = np.maximum(self.reach[0], least[self.years]), np.minimum(self.reach[1], most[self.years])
        return replace(self, program=replace(self.program, lower=lower, upper=upper), reach=reach)

    def given(self, plan: np.ndarray) -> "FirstStage":
        """With what `plan` has in service, whatever rules that breaks, and only allowances to choose."""
        real = self.assets.physical.values
        least, most = (np.column_stack([plan[:, : real.sum()], limit[:, ~real]]) for limit in self.reach)
        lower, upper = np.zeros((2, self.columns.size))
        lower[self.plan_columns], upper[self.plan_columns] = least, most
        kept = np.flatnonzero(self.rows.marks(["co2_budget"])[self.row_places])
        budgets = self.program.part(kept, np.arange(self.columns.size)).relaxed()
        program = replace(budgets, cost=0 * lower, lower=lower, upper=upper)
        return replace(
            self, program=program, row_places=self.row_places[kept], reach=(least, most), is_given=True
        )

    def fixed(self, point: np.ndarray, years: np.ndarray, paid: np.ndarray) -> "FirstStage":
        """With nothing to choose, operated in `years`, and with the share `paid` of each year's costs."""
        shares = np.zeros(self.columns.size)
        for place in self.columns.places.values():
            shares[place.values] = paid[:, None]
        program = self.program.part(np.zeros(0, int), np.arange(self.columns.size)).relaxed()
        program = replace(program, cost=program.cost * shares, lower=point, upper=point)
        plan = point[self.columns.places["in_service"].values[years]]
        places = self.row_places[:0]
        return replace(
            self, program=program, row_places=places, reach=(plan, plan), years=years, is_given=True
        )

    def account(self, plan: np.ndarray, clock: Clock) -> tuple[np.ndarray, list[Breach]]:
        """The cheapest orders and retirements that give `plan`, and the rules that it breaks.

        `plan` covers either the operated years or all years.
        """
        real = int(self.assets.physical.sum())
        given = (
            self.plan_columns if len(plan) == len(self.years) else self.columns.places["in_service"].values
        )
        whole = _by_column(self.columns, self.assets.whole.values) | self.columns.marks(["modules"])
        priced = replace(self.priced, whole=whole).fixed(given[:, :real], plan[:, :real])
        outcome = _settle(priced, clock)
        breaches: list[Breach] = []
        if outcome is None:
            priced, breaches = self.loosened(priced, clock)
            outcome = _settle(priced, clock)
        if outcome is None:
            raise GtepError("the plan's orders and retirements could not be worked out")
        # Adding zero turns -0.0 into 0.0.
        return np.where(whole, outcome.round(), outcome).clip(min=0) + 0.0, breaches

    def loosened(
        self, program: Program, clock: Clock, rules: tuple[str, ...] = tuple(_BREAKABLE)
    ) -> tuple[Program, list[Breach]]:
        """`program` with `rules` bent as little as makes it feasible, and where they had to bend."""
        weight = np.sum([self.rows.marks([rule]) * _BREAKABLE[rule] for rule in rules], axis=0)[
            self.row_places
        ]
        rows = np.flatnonzero(weight)
        values = _settle(program.elastic(rows, weight[rows]), clock)
        if values is None:
            return program, []
        short, excess = values[len(program.cost) :].reshape(2, -1)
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        lower[rows] -= short - excess
        upper[rows] -= short - excess
        breaches = [
            Breach(*self.rows.locate(self.row_places[row]), amount)
            for row, amount in zip(rows, short - excess, strict=True)
            if abs(amount) > _NEGLIGIBLE
        ]
        return replace(program, row_lower=lower, row_upper=upper), breaches


def _settle(program: Program, clock: Clock) -> np.ndarray | None:
    outcome = lp.solve(program, "the investment rules", clock)
    if outcome.status is lp.Status.STOPPED:
        raise OutOfTimeError
    return outcome.values


def _by_column(columns: Layout, by_asset: np.ndarray) -> np.ndarray:
    """Every first-stage variable lies over (year, asset)."""
    return np.resize(by_asset, columns.size)


def build_first_stage(case: xr.Dataset) -> FirstStage:
    assets = asset_table(case)
    rules = targets(case, assets)
    if not assets.sizes["asset"] and (unmet := [name for name, rule in rules.items() if rule.sense > 0]):
        raise InfeasibleError(f"the case has no assets with which to meet its {unmet[0]}")
    with new_model() as model:
        add_investment(model, assets, rules.values())
        columns, column_labels = lay_out({name: model.variables[name].labels for name in model.variables}, ())
        rows, row_labels = lay_out({name: model.constraints[name].labels for name in model.constraints}, ())
        places = np.flatnonzero(row_labels >= 0)
        years = np.flatnonzero(case.operated_year == case.year)
        columns, order = _plan_first(columns, years)
        program = Program.of(model.matrices).part(
            model.constraints.label_index.label_to_pos[row_labels[places]],
            model.variables.label_index.label_to_pos[column_labels[order]],
        )
    cost = np.zeros(columns.size)
    for name in PRICED_DECISIONS:
        cost[columns.places[name].values] = assets[f"{name}_cost"].values
    # Whole totals make whole orders and retirements, except where lifetimes tie the years together.
    ageing = _by_column(columns, np.isfinite(assets.life.values))
    whole = _by_column(columns, assets.whole.values) & (columns.marks(["in_service"]) | ageing)
    # The master counts capacity in steps that compare with one unit or project, whatever the system's size.
    steps = [power_of_two(size / 64) for size in typical_sizes(case, assets)]
    units = _by_column(columns, np.where(assets.whole.values, 1.0, steps))
    modules = columns.marks(["modules"]) & (program.upper > 0)
    units = np.where(modules, 1.0, units)
    program = replace(program, cost=cost, whole=whole | modules)
    least, most = reachable(assets)
    return FirstStage(
        case, assets, program, columns, rows, places, (least[years], most[years]), units, years, rules
    )


def _plan_first(columns: Layout, years: np.ndarray) -> tuple[Layout, np.ndarray]:
    """The layout with what is in service in the operated `years` in front, and each column's former place."""
    plan = columns.places["in_service"].values[years].ravel()
    order = np.append(plan, np.setdiff1d(np.arange(columns.size), plan))
    moved = np.argsort(order).astype(np.int32)
    places = {name: place.copy(data=moved[place.values]) for name, place in columns.places.items()}
    return Layout(places, columns.size), order
