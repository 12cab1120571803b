"""A linear program as plain arrays, and the reductions that hold whatever the plan."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Program:
    """min cost @ x  with  row_lower <= matrix @ x <= row_upper  and  lower <= x <= upper"""

    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray

    @classmethod
    def of(cls, matrices: Any) -> "Program":
        """The constraints of a linopy model, with no costs yet."""
        size = len(matrices.lb)
        matrix = sparse.csr_array((0, size) if matrices.A is None else matrices.A)
        matrix.eliminate_zeros()
        row_lower = np.where(matrices.sense == "<", -np.inf, matrices.b)
        row_upper = np.where(matrices.sense == ">", np.inf, matrices.b)
        return cls(
            matrix, row_lower, row_upper, np.zeros(size), matrices.lb, matrices.ub, np.zeros(size, bool)
        )

    def part(self, rows: np.ndarray, columns: np.ndarray) -> "Program":
        by_column = (values[columns] for values in (self.cost, self.lower, self.upper, self.whole))
        return Program(self.matrix[rows][:, columns], self.row_lower[rows], self.row_upper[rows], *by_column)

    def with_rows(self, matrix: sparse.sparray, lower: Any = -np.inf, upper: Any = np.inf) -> "Program":
        count = matrix.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(matrix)], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
        )

    def with_columns(
        self, cost: np.ndarray, lower: Any = 0.0, upper: Any = np.inf, matrix: sparse.sparray | None = None
    ) -> "Program":
        count = len(cost)
        entries = sparse.csr_array((self.matrix.shape[0], count) if matrix is None else matrix)
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, entries], format="csr"),
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.broadcast_to(lower, count)),
            upper=np.append(self.upper, np.broadcast_to(upper, count)),
            whole=np.append(self.whole, np.zeros(count, bool)),
        )

    def rays(self) -> "Program":
        """The directions, of at most 1 in each column, in which a solution can move without end."""
        row_lower, row_upper = (np.where(np.isinf(end), end, 0) for end in (self.row_lower, self.row_upper))
        lower, upper = -1.0 * np.isinf(self.lower), 1.0 * np.isinf(self.upper)
        return Program(self.matrix, row_lower, row_upper, self.cost, lower, upper, self.whole).relaxed()

    def relaxed(self) -> "Program":
        return replace(self, whole=np.zeros_like(self.whole))

    def fixed(self, columns: np.ndarray, values: np.ndarray) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def elastic(self, rows: np.ndarray, weights: Any = 1.0) -> "Program":
        """Minimise the violation of `rows`. The new columns are each row's shortfall, then its excess."""
        count = len(rows)
        slack = sparse.csr_array((np.ones(count), (rows, np.arange(count))), (self.matrix.shape[0], count))
        penalty = np.tile(np.broadcast_to(weights, count), 2).astype(float)
        unpriced = replace(self, cost=np.zeros_like(self.cost))
        return unpriced.with_columns(penalty, matrix=sparse.hstack([slack, -slack]))


def power_of_two(value: float) -> float:
    """The nearest scale factor that changes no digits."""
    return 2.0 ** round(np.log2(value)) if 0 < value < np.inf else 1.0


def tighten(program: Program, given: np.ndarray, protected: np.ndarray) -> tuple[Program, np.ndarray]:
    """Turn rows into bounds where that changes nothing. Returns the program and which rows still matter.

    Warm solves skip HiGHS's presolve, so this is done once, ahead. Columns marked `given` are set from
    outside, within their bounds, and are never tightened. `protected` rows always stay.
    """
    matrix = program.matrix
    rising, falling = matrix.maximum(0), matrix.minimum(0)
    pattern = matrix.astype(bool).astype(float)
    lower, upper = program.lower.copy(), program.upper.copy()
    live = np.ones(matrix.shape[0], bool)
    while True:
        free = lower != upper
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        redundant = (least >= program.row_lower) & (most <= program.row_upper)
        open_rows = live & ~protected
        own = open_rows & ~redundant & (pattern @ (free & given) == 0)
        single = own & (pattern @ free == 1)
        at_least, at_most = (
            own & ~single & (least == program.row_upper),
            own & ~single & (most == program.row_lower),
        )
        done = (open_rows & redundant) | single | at_least | at_most
        if not done.any():
            return replace(program, lower=lower, upper=upper), live
        live &= ~done

        down = rising.T @ at_least - falling.T @ at_most > 0
        up = rising.T @ at_most - falling.T @ at_least > 0
        rows = np.flatnonzero(single)
        rest = matrix[rows] @ np.where(free, 0, lower)
        columns, low, high, _ = row_bounds(
            matrix[rows], free, program.row_lower[rows] - rest, program.row_upper[rows] - rest
        )
        upper, lower = np.where(down, lower, upper), np.where(up, upper, lower)
        np.maximum.at(lower, columns, low)
        np.minimum.at(upper, columns, high)


def substitute_pinned(program: Program, given: np.ndarray) -> Program:
    """Where rows hold a column equal to a `given` one, put the given one in its place in all other rows.

    Units that are always online are such columns, and their output limits then become bounds.
    """
    matrix = program.matrix
    pairs = (np.diff(matrix.indptr) == 2) & (matrix.astype(bool).astype(float) @ given == 1)
    pairs = np.flatnonzero(pairs & (matrix.sum(axis=1) == 0))
    rows = matrix[pairs]
    column, low, high, _ = row_bounds(rows, ~given, program.row_lower[pairs], program.row_upper[pairs])
    key = column.astype(np.int64) * len(given) + rows.indices[given[rows.indices]]
    pinned = np.intersect1d(key[low == 0], key[high == 0])
    if not len(pinned):
        return program
    target = np.arange(len(given))
    target[pinned // len(given)] = pinned % len(given)
    pinning = np.zeros(matrix.shape[0], bool)
    pinning[pairs[np.isin(key, pinned)]] = True
    columns = np.where(np.repeat(pinning, np.diff(matrix.indptr)), matrix.indices, target[matrix.indices])
    matrix = sparse.csr_array((matrix.data.copy(), columns, matrix.indptr.copy()), matrix.shape)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return replace(program, matrix=matrix)


def row_bounds(
    rows: sparse.csr_array, among: np.ndarray, row_lower: np.ndarray, row_upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For rows with one entry `among` the columns: that column, the bounds on it, and its coefficient."""
    entry = among[rows.indices]
    columns, coefficient = rows.indices[entry], rows.data[entry]
    ends = np.stack([row_lower, row_upper]) / coefficient
    return columns, ends.min(axis=0), ends.max(axis=0), coefficient


def placed(matrix: sparse.sparray, columns: np.ndarray, width: int) -> sparse.csr_array:
    """The same rows in a wider matrix, where their columns lie at `columns`."""
    matrix = sparse.csr_array(matrix)
    return sparse.csr_array((matrix.data, columns[matrix.indices], matrix.indptr), (matrix.shape[0], width))


def members(group: np.ndarray, count: int | None = None, weight: Any = 1.0) -> sparse.csr_array:
    """Each item's weight, over (group, item). An item of group -1 is in none."""
    weight = np.broadcast_to(weight, len(group))
    items = np.flatnonzero((group >= 0) & (weight != 0))
    shape = group.max(initial=-1) + 1 if count is None else count, len(group)
    return sparse.csr_array((weight[items], (group[items], items)), shape)


def alike(matrix: sparse.sparray, *labels: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """Groups of the rows that are equal and share their labels: the first of each, and its `members`."""
    matrix = sparse.csr_array(matrix)
    # Rows are told apart by two random sums, rounded so that the order of adding does not matter.
    sums = matrix @ np.random.default_rng(0).uniform(1, 2, (matrix.shape[1], 2))
    mantissa, exponent = np.frexp(sums)
    first, group = grouped(*labels, *np.ldexp(mantissa.round(12), exponent).T)
    return first, members(group)


def grouped(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Groups of the items that agree in every key: the first of each, and each item's group."""
    order = np.lexsort(keys[::-1])
    differs = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    starts, group = np.append(True, differs)[: len(order)], np.empty(len(order), int)
    group[order] = np.cumsum(starts) - 1
    return order[starts], group


def without_residue(matrix: sparse.sparray, like: sparse.sparray | None = None) -> sparse.csr_array:
    """Without the residue of terms that cancel, measured against the rows of `like`."""
    matrix = sparse.csr_array(matrix)
    if not matrix.nnz:
        return matrix
    largest = abs(matrix if like is None else like).max(axis=1).toarray().ravel()
    matrix.data[np.abs(matrix.data) < 1e-13 * np.repeat(largest, np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix
