"""Say in the case's own words why a plan breaks a rule, or cannot be operated."""

from typing import Any

import numpy as np
import xarray as xr

from gtep_cli.case.system import System, dim_of, lower
from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.solver import lp
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.first_stage import Breach, FirstStage
from gtep_cli.solver.problem.rounding import ROUNDING
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError

_MOST_LINES = 20
_COLUMNS = {
    "link_max_rise": "max_rise_share",
    "link_max_fall": "max_fall_share",
    "store_set_level": "set_level_mwh",
}


def breach_text(first: FirstStage, breach: Breach) -> str:
    if breach.rule in first.targets:
        target = float(first.targets[breach.rule].bound.sel(breach.labels))
        return _target_text(breach, target, target - breach.amount)
    year, amount = breach.labels["year"], abs(breach.amount)
    asset = first.assets.sel(asset=breach.labels["asset"])
    unit = asset.unit.item()
    size = f"{amount:.6g} {'unit(s)' if asset.whole else unit}"
    what = {
        "minimum": f"is {size} below its min_{unit.lower()}",
        "maximum": f"is {size} above its max_{unit.lower()}",
        "whole_modules": f"is ordered {size} off a whole number of modules",
        "needs_capex": f"has {size} ordered in a year with no capex, for which nothing is charged",
        "order_years": f"has {size} ordered in a year that last_order_year or `investment` rules out",
        "no_retirement": f"loses {size}, though it cannot be retired in that year",
        "lifetime": f"has {size} in service that no order covers",
        "stock": f"has {size} in service sooner than lead_years allows, for which nothing is charged",
    }[breach.rule]
    return f"{asset.kind.item()} {asset.label.item()} {what} ({year})"


def _target_text(breach: Breach, target: float, reached: float) -> str:
    rule, labels = breach.rule, breach.labels
    if "constraint" in labels:
        end = rule.removeprefix("constraint_")
        return (
            f"constraint {labels['constraint']} misses its {end} of {target:,.6g}: it reaches {reached:,.6g}"
        )
    if "limit" in labels:
        return (
            f"limit {labels['limit']} misses its {rule} of {target:,.6g} in {labels['year']}: "
            f"it has {reached:,.6g}"
        )
    column, less = ("min_renewable_share", 0) if rule == "renewable_share" else (rule, 1)
    return (
        f"area {labels['area']} misses its {target - less:.4g} {column} in {labels['year']}: "
        f"it reaches {100 * (reached - less):.4g}% instead of {100 * (target - less):.4g}%"
    )


def optimum(program: Program, name: str, clock: Clock) -> np.ndarray | None:
    outcome = lp.solve(program.relaxed(), name, clock)
    if outcome.status is lp.Status.STOPPED:
        raise OutOfTimeError
    return outcome.values


def imbalances(block: Block, plan: np.ndarray, clock: Clock) -> np.ndarray:
    return least_imbalances(block, block.at(plan), clock)


def least_imbalances(block: Block, program: Program, clock: Clock) -> np.ndarray:
    """Pairs of a row's place in the layout and what it lacks (negative: has too much) if it is to hold.

    Where limits such as a cap alone stand in the way, these are the least by which they are missed, and then
    the balances that would have to give instead.
    """
    is_limit = program.row_lower[block.elastic] != program.row_upper[block.elastic]
    limits, balances = block.elastic[is_limit], block.elastic[~is_limit]

    def missed(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
        if (
            not len(rows)
            or (values := optimum(program.elastic(rows, weights), block.names[0], clock)) is None
        ):
            return np.zeros((0, 2))
        short, excess = values[len(program.cost) :].reshape(2, -1)
        amount = (short - excess) * weights
        found = (abs(amount) >= min(ROUNDING, abs(amount).max())) & (weights > 0)
        return np.column_stack([block.rows[rows[found]], amount[found]])

    if len(beyond := missed(limits, np.ones(len(limits)))):
        return np.vstack([beyond, missed(balances, np.ones(len(balances)))])
    return missed(block.elastic, (~is_limit).astype(float))


def inoperable(
    operations: Operations,
    stuck: list[tuple[Block, np.ndarray]],
    heading: str = "the plan cannot be operated",
) -> str:
    case, lines = operations.case, []
    system = lower(case)
    for block, pairs in sorted(stuck, key=lambda pair: (pair[0].year, pair[0].scenarios)):
        scenarios = ", ".join(case.scenario.values[sorted(block.scenarios)])
        then = system.isel(scenario=block.scenarios[0], year=block.year)
        where = f"year {case.year.values[block.year]}, scenario {scenarios}"
        lines += [f"{where}: {text}" for text in causes(then, operations.rows, pairs)]
    failing = case.scenario.values[sorted({s for block, _ in stuck for s in block.scenarios})]
    return listed(f"{heading} in scenario {', '.join(failing)}", lines)


def causes(system: System, rows: Layout, pairs: np.ndarray) -> list[str]:
    """`system` is that of one year and scenario."""
    limits: dict[str, None] = {}
    balances: dict[str, None] = {}
    # One hour of each item tells the story.
    located = [(*rows.locate(int(place)), amount) for place, amount in pairs]
    amounts = {(row, *list(labels.items())[-1], amount > 0): amount for row, labels, amount in located}
    for (row, dim, number, _), amount in amounts.items():
        item = system[dim].isel({dim_of(system[dim]): number})
        if not row.endswith("balance"):
            limits[_limit_text(system, row, item, amount)] = None
        elif row == "balance":
            balances[_node_text(system, int(item.node), amount > 0)] = None
        else:
            # In a store's balance, what enters counts as negative.
            balances[_store_text(system, item, amount < 0)] = None
    return [*limits, *(f"{text}{' within these limits' * bool(limits)}" for text in balances)]


def _name(item: xr.Dataset) -> str:
    return f"{item.table.item().replace('_', ' ')} {item.label.item()}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1 else f"{value:.2g}"


def _limit_text(system: System, row: str, item: xr.Dataset, lacking: float) -> str:
    name, total = _name(item), lacking * YEAR_HOURS
    if row == "co2_cap":
        cap = float(item.cap)
        return (
            f"{name} cannot keep to its max_co2_t of {cap:,.0f} t: the least possible is {cap - total:,.0f} t"
        )
    if row == "co2_allowance":
        return f"{name} emits {_amount(-total)} t more than its co2_budget_t leaves for this year"
    if row == "net_share":
        return (
            f"{name} misses its {float(item.net_share):.4g} min_net_renewable_share by {_amount(total)} MWh"
        )
    if row.startswith("constraint_"):
        return f"{name} misses its {row.removeprefix('constraint_')} by {abs(total):,.6g}"
    if row in _COLUMNS:
        return f"{name} cannot keep to its {_COLUMNS[row]}"
    if row.endswith("_floor"):
        return f"{name} cannot keep to its min_output_share"
    if row.endswith("_least_mwh"):
        least = float(item.least_mwh)
        possible = f"the most possible is {least - total:,.0f}"
        return f"{name} cannot give its min_output_mwh of {least:,.0f}: {possible}"
    most, what = float(item.most_mwh), "supply" if item.table in system.nodes.table else "output"
    return (
        f"{name} cannot keep to its max_{what}_mwh of {most:,.0f}: the least possible is {most - total:,.0f}"
    )


def _holds_level(stores: xr.Dataset) -> Any:
    return (stores.initial > 0) & (stores.kept < 1).any({"day", "hour"}.intersection(stores.kept.dims))


def _store_text(system: System, store: xr.Dataset, lacking: bool) -> str:
    if store.held or (store.min_level > 0).any() or (not lacking and store.opening > 0):
        return f"{_name(store)} cannot {'reach' if lacking else 'get down to'} the levels that it must keep"
    if lacking and _holds_level(store):
        carrier = system.nodes.carrier.values[store.node]
        return f"{_name(store)} cannot get the {carrier} to hold its initial_level"
    if lacking and store.floored:
        return f"{_name(store)} has too little inflow for its min_output_share"
    if not lacking and store.dumps and np.isfinite(store.spill_per):
        return (
            f"reservoir {store.label.item()} overflows: "
            "its turbine and max_spill_mw cannot pass its inflow in time"
        )
    return _node_text(system, int(store.node), lacking)


def _node_text(system: System, number: int, lacking: bool) -> str:
    node, stores = system.nodes.isel(node=number), system.stores
    carrier = node.carrier.item()
    forced = [
        _name(items.isel({dim_of(items): position}))
        for items in (system.links, system.clusters)
        for position in np.flatnonzero(items.floored & (items.start if lacking else items.node).isin(number))
    ]
    must_run = f"the min_output_share of {', '.join(forced)}"
    if not lacking:
        supplied = (system.sources.floored & (system.sources.node == number)).any()
        what = " and ".join(["min_supply_mw"] * bool(supplied) + [must_run] * bool(forced))
        return f"{_name(node)} cannot use, store or export all the {carrier} of {what or 'what must run'}"
    if not forced and len(held := np.flatnonzero(_holds_level(stores) & (stores.node == number))):
        return _store_text(system, stores.isel(store=held[0]), lacking)
    return f"{_name(node)} cannot get the {carrier} for {must_run if forced else 'the plants that must run'}"


def listed(heading: str, lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_LINES} more"] if len(lines) > _MOST_LINES else []
    return "\n  ".join([f"{heading}:", *lines[:_MOST_LINES], *more])
