"""An operation in steps of several hours, which is small, and costs no more than the hourly one.

Each step's rows are averaged, and columns that have become alike are merged. The average of an hourly
dispatch satisfies what is left, so a bound or a cut from the coarse operation holds for the hourly one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep_cli.solver.lp.averaged import Averaging
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.lp.program import Program, alike, members, without_residue
from gtep_cli.solver.problem.block import Block, Costs, PlanBounds
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.periods import Periods, days_of


def first_of_steps(layout: Layout, hours: int) -> np.ndarray:
    """For each place, the place of the same quantity in the first hour of its step."""
    first = np.arange(layout.size)
    for place in layout.places.values():
        if "hour" in place.dims:
            first[place.values] = place.isel(hour=np.arange(place.sizes["hour"]) // hours * hours).values
    return first


@dataclass(frozen=True)
class Changes:
    """Rows on how a quantity changes from the hour before. Averaged over a step, they would lose all meaning.

    So each is shared with the `following` step, by the part of its own that has `passed`. They then add up
    to how the quantity's mean changes from step to step.
    """

    rows: np.ndarray
    passed: np.ndarray
    following: np.ndarray


_NO_CHANGES = Changes(np.zeros(0, int), np.zeros(0), np.zeros(0, int))


def coarsen(operations: Operations, hours: int) -> Iterator[Block]:
    """Each block in steps of so many hours. The rows that tie days together stay as they are."""
    row_steps, column_steps = (
        first_of_steps(layout, hours) for layout in (operations.rows, operations.columns)
    )
    days = days_of(operations.columns)
    for block in operations.blocks:
        linking = Periods.of(block.program.matrix, days[block.columns]).linking
        yield _coarse_block(block, row_steps[block.rows], column_steps[block.columns], linking)


def averaging(
    block: Block, row_step: np.ndarray, step: np.ndarray, linking: np.ndarray, changes: Changes
) -> Averaging:
    """For a block that is solved in coarse steps, but answers for its own."""
    mean = _averaged_rows(block, row_step, step, linking, changes)[1]
    matrix = sparse.csc_array(without_residue(mean @ block.program.matrix))
    columns, kinds = alike(matrix.T, step)
    return Averaging(mean, kinds.tocsc().indices.astype(np.int32), matrix[:, columns])


def _coarse_block(block: Block, row_step: np.ndarray, step: np.ndarray, linking: np.ndarray) -> Block:
    program, costs = block.program, block.costs
    rows, row_mean = _averaged_rows(block, row_step, step, linking, _NO_CHANGES)
    matrix = without_residue(row_mean @ program.matrix)
    columns, merged = alike(matrix.T, step, costs.price_of, costs.weight)
    columns, merged = np.sort(columns), merged[np.argsort(columns)]
    count = merged.sum(axis=1)
    mean = sparse.csr_array(sparse.diags_array(1 / count) @ merged)
    row_bounds = row_mean @ program.row_lower, row_mean @ program.row_upper
    bounds = mean @ program.lower, mean @ program.upper
    priced = np.flatnonzero(np.isin(rows, block.priced))
    hourly = row_mean[priced][:, block.priced]
    return replace(
        block,
        program=Program(without_residue(matrix @ merged.T), *row_bounds, 0 * count, *bounds, count < 0),
        plan_rows=without_residue(row_mean @ block.plan_rows),
        at_least=_mean_bounds(block.at_least, program.lower, mean),
        at_most=_mean_bounds(block.at_most, program.upper, mean),
        costs=Costs(costs.prices, costs.price_of[columns], costs.weight[columns] * count),
        columns=block.columns[columns],
        rows=block.rows[rows],
        priced=priced,
        elastic=np.flatnonzero(np.isin(rows, block.elastic)),
        hourly=(block.priced_places, hourly if block.hourly is None else hourly @ block.hourly[1]),
    )


def has_least_cost(block: Block) -> bool:
    """Whether a bound limits whatever earns money. A coarse block may have lost the rows that did.

    A store with no limit on its power could then charge in a step's dear hours and discharge in the others.
    """
    low, high = np.isfinite(block.program.lower), np.isfinite(block.program.upper)
    low[block.at_least.column] = high[block.at_most.column] = True
    costs = np.array([block.costs.of(sibling) for sibling in range(len(block.costs.prices))])
    return not ((costs < 0) & ~high | (costs > 0) & ~low).any()


def _averaged_rows(
    block: Block, row_step: np.ndarray, column_step: np.ndarray, linking: np.ndarray, changes: Changes
) -> tuple[np.ndarray, sparse.csr_array]:
    """A row of each step that is kept, and the matrix that averages the step's rows.

    A row that treats a step's hours unequally, as a minimum up time does, would keep their columns apart.
    It is left out unless it is a balance, or one of the `changes`.
    """
    row_step[linking] = -1 - linking
    shared = changes.passed > 0
    rows = np.append(np.arange(len(row_step)), changes.rows[shared])
    weights = np.append(np.ones(len(row_step)), changes.passed[shared])
    weights[changes.rows] -= changes.passed
    steps = np.append(row_step, changes.following[shared])
    _, first, group = np.unique(steps, return_index=True, return_inverse=True)
    mean, first = _mean(sparse.csr_array((weights, (group, rows)))), rows[first]
    matrix, hours = mean @ block.program.matrix, members(np.unique(column_step, return_inverse=True)[1])
    uneven = without_residue(matrix @ hours.T @ _mean(hours) - matrix, like=matrix)
    kept = (np.diff(uneven.indptr) == 0) | np.isin(
        first, np.concatenate([block.priced, block.elastic, linking, changes.rows])
    )
    order = np.flatnonzero(kept)[np.argsort(first[kept], kind="stable")]
    return first[order], mean[order]


def _mean(groups: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(1 / groups.sum(axis=1)) @ groups)


def _mean_bounds(bounds: PlanBounds, fixed: np.ndarray, mean: sparse.csr_array) -> PlanBounds:
    """An hour with no bound that moves with the plan adds its `fixed` one to the mean."""
    columns, first = np.unique(bounds.column, return_index=True)
    constant = fixed.copy()
    constant[columns] = bounds.constant[first]
    constant, per_asset = mean @ constant, sparse.csr_array(mean[:, columns] @ bounds.per_asset[first])
    moving = np.flatnonzero(np.isfinite(constant) & (np.diff(per_asset.indptr) > 0))
    return PlanBounds(moving.astype(np.int32), constant[moving], per_asset[moving])
