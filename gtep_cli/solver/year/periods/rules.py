"""What the links of a year must keep to, whatever its periods cost."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gtep_cli.solver.lp.program import members, placed, without_residue
from gtep_cli.solver.problem.block import Block, PlanBounds
from gtep_cli.solver.year.periods.period import Period


@dataclass(frozen=True)
class Rows:
    """lower <= matrix @ x + plan_rows @ plan <= upper, with the `places` of the rows that these stand for."""

    matrix: sparse.csr_array
    plan_rows: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray
    places: np.ndarray

    @classmethod
    def stacked(cls, parts: list["Rows"]) -> "Rows":
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            sparse.vstack([part.plan_rows for part in parts], format="csr"),
            *(
                np.concatenate([getattr(part, name) for part in parts])
                for name in ("lower", "upper", "places")
            ),
        )


@dataclass(frozen=True)
class Part:
    """The periods of a stretch, what it adds to each yearly limit, and any rows on its last levels.

    The yearly rows lie over no column, and the `closing` ones over the states.
    """

    periods: list[Period]
    yearly: Rows
    closing: Rows


@dataclass(frozen=True)
class Rules:
    """Over the flattened links."""

    lower: np.ndarray
    upper: np.ndarray
    at_least: PlanBounds
    at_most: PlanBounds
    rows: Rows

    def bounds(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, self.at_least.column, self.at_least.at(plan))
        np.minimum.at(upper, self.at_most.column, self.at_most.at(plan))
        return lower, upper


def links_of(periods: int, states: int, shares: int) -> np.ndarray:
    """The flattened links that each period is given."""
    links = np.arange(periods * (states + shares)).reshape(periods, -1)
    return np.hstack([np.roll(links[:, :states], 1, axis=0), links])


def rules_of(parts: list[Part], stores: int) -> Rules:
    periods, yearly, closing = [p for part in parts for p in part.periods], parts[0].yearly, parts[-1].closing
    width, states, shares = yearly.plan_rows.shape[1], len(periods[0].closing), len(yearly.places)
    links = links_of(len(periods), states, shares)
    own, count = links[:, states:], len(periods) * (states + shares)
    lower, upper = np.zeros(own.shape), np.full(own.shape, np.inf)
    moving: tuple[list[PlanBounds], list[PlanBounds]] = [], []
    rows = []
    for number, period in enumerate(periods):
        lower[number, :states], upper[number, :states] = _state_bounds(period)
        lower[number, states:] = _least_shares(period, shares)
        for found, bounds in zip(moving, (period.block.at_least, period.block.at_most), strict=True):
            found.append(_on_links(bounds, _states_held(period), own[number], width))
        rows += [_gains(period, sign, links[number], count, width) for sign in (1, -1)]
    # Commitment does not wrap round the year.
    lower[-1, stores:states] = upper[-1, stores:states] = 0
    ending = PlanBounds(own[-1, closing.matrix.indices], closing.upper, -closing.plan_rows)
    at_least, at_most = (_joined([*found, ending]) for found in moving)
    # An unused share costs nothing, so all of each limit is shared out.
    limits = np.sum([part.yearly.upper for part in parts], axis=0)
    sums = members(np.tile(np.append(np.full(states, -1), np.arange(shares)), len(periods)), shares)
    plan_rows = sparse.csr_array(sum(part.yearly.plan_rows for part in parts))
    rows.append(Rows(sums, plan_rows, limits, limits, yearly.places))
    return Rules(lower.ravel(), upper.ravel(), at_least, at_most, Rows.stacked(rows))


def _states_held(period: Period) -> np.ndarray:
    """The closing state that each column of the block holds, or -1."""
    state = np.full(period.block.settled.shape[1], -1)
    state[period.closing] = np.arange(len(period.closing))
    return state[period.block.columns]


def _state_bounds(period: Period) -> np.ndarray:
    program, state = period.block.program, _states_held(period)
    bounds = np.tile(period.block.settled.toarray()[0, period.closing], (2, 1))
    bounds[:, state[state >= 0]] = program.lower[state >= 0], program.upper[state >= 0]
    return bounds


def _on_links(bounds: PlanBounds, state: np.ndarray, links: np.ndarray, width: int) -> PlanBounds:
    kept = np.flatnonzero(state[bounds.column] >= 0)
    return PlanBounds(
        links[state[bounds.column[kept]]], bounds.constant[kept], bounds.per_asset[kept][:, :width]
    )


def _joined(parts: list[PlanBounds]) -> PlanBounds:
    columns, constants = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("column", "constant")
    )
    return PlanBounds(columns, constants, sparse.vstack([p.per_asset for p in parts], format="csr"))


def _least_shares(period: Period, count: int) -> np.ndarray:
    """What the period uses of each yearly limit, at the least, whatever the plan."""
    program, own = period.block.program, len(period.block.columns) - 2 * period.links
    rows = len(program.row_lower) - count + np.arange(count)
    matrix = program.matrix[rows][:, :own]
    least = matrix.maximum(0) @ program.lower[:own] + matrix.minimum(0) @ program.upper[:own]
    return least - program.row_lower[rows]


def _gains(period: Period, sign: int, links: np.ndarray, count: int, width: int) -> Rows:
    """The most that each store can gain, or with a `sign` of -1 lose, at its full rates.

    Its balances are added up. The rows of its two links then put those in place of its first and last level.
    """
    block, stores, states = period.block, period.balances.shape[0], len(period.closing)
    program, own = block.program, len(block.columns) - 2 * period.links
    ends = len(program.row_lower) - period.links + np.append(np.arange(stores), states + np.arange(stores))
    summed, ends_held = period.balances @ program.matrix, program.matrix[ends]
    swap = (summed @ ends_held.T).multiply(sparse.hstack([sparse.eye_array(stores)] * 2))
    weights = sign * (period.balances - placed(swap, ends, len(program.row_lower)))
    weights = weights + _through_nodes(block, weights, own)
    matrix = without_residue(weights @ program.matrix)[:, :own]
    constant, given = (
        weights @ np.where(np.isfinite(program.row_upper), program.row_upper, 0),
        weights @ block.plan_rows,
    )
    for part, bounds, fixed in (
        (matrix.maximum(0), block.at_least, program.lower),
        (matrix.minimum(0), block.at_most, program.upper),
    ):
        ends_at, per_asset = _one_bound_each(block, bounds, fixed[:own])
        constant, given = constant - part @ ends_at, given + part @ per_asset
    kept = np.flatnonzero(np.isfinite(constant))
    given, places = (
        sparse.csr_array(given)[kept],
        block.rows[period.balances.argmax(axis=1)[kept] if stores else kept],
    )
    on_links = placed(given[:, width:], links, count)
    return Rows(on_links, given[:, :width], np.full(len(kept), -np.inf), constant[kept], places)


def _through_nodes(block: Block, weights: sparse.csr_array, own: int) -> sparse.csr_array:
    """The weights of the nodes' balances that take a rate with no limit of its own out of each sum.

    Such a store is held back by the links that feed and drain its node.
    """
    program, priced = block.program, block.priced
    rows = priced[program.row_lower[priced] == program.row_upper[priced]]
    free = np.flatnonzero(np.isinf(_one_bound_each(block, block.at_most, program.upper[:own])[0]))
    in_balances = sparse.csr_array(program.matrix[rows][:, free].T)
    in_balances.data = 1 / in_balances.data
    terms = sparse.csr_array(weights @ program.matrix)[:, free].minimum(0)
    return placed(-terms @ in_balances, rows, len(program.row_lower))


def _one_bound_each(
    block: Block, bounds: PlanBounds, fixed: np.ndarray
) -> tuple[np.ndarray, sparse.csr_array]:
    """For each column, a bound that moves with the plan if it has one, and else its fixed one."""
    columns, first = np.unique(bounds.column, return_index=True)
    constant = fixed.copy()
    constant[columns] = bounds.constant[first]
    return constant, sparse.csr_array(members(columns, len(fixed)) @ bounds.per_asset[first])
