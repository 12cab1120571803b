"""Cut a stretch of steps, written as one program, into periods. Only each entry's step matters."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.model.operation import (
    CLOSING_ROWS,
    ELASTIC_ROWS,
    LEVEL_ROWS,
    PRICED_ROWS,
    SHORTAGES,
    YEARLY_ROWS,
)
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.lp.program import Program, members, placed
from gtep_cli.solver.problem.block import Costs, make_block
from gtep_cli.solver.year.periods.period import Period, Seam
from gtep_cli.solver.year.periods.rules import Part, Rows

_NO_STEP = -1


@dataclass(frozen=True)
class Stretch:
    """A layout of some steps in order: the step of each place, and its place in the layout of the span."""

    layout: Layout
    step: np.ndarray
    place: np.ndarray

    @classmethod
    def of(cls, layout: Layout, first: int, span: Layout) -> "Stretch":
        step, place = np.full(layout.size, _NO_STEP, np.int32), np.full(layout.size, -1, np.int32)
        for name, own in layout.places.items():
            if name not in span.places:
                continue
            there = span.places[name].values
            if "hour" in own.dims:
                steps = first + np.arange(own.sizes["hour"])
                step[own.values[0].T] = steps
                there = there.reshape(-1, own.shape[-1])[steps]
            place[own.values.ravel()] = there.ravel()
        return cls(layout, step, place)


@dataclass(frozen=True)
class Cutter:
    """`program` has the stretch's columns and then the plan's, and the `present` places of its rows.

    `states` has the columns that a period hands on, over (step of the stretch, state).
    """

    program: Program
    columns: Stretch
    rows: Stretch
    present: np.ndarray
    states: np.ndarray
    first: int
    costs: Costs
    span_size: int

    @cached_property
    def yearly(self) -> np.ndarray:
        return np.flatnonzero(self.rows.layout.marks(YEARLY_ROWS)[self.present])

    @cached_property
    def closing(self) -> np.ndarray:
        """A period must be able to miss its closing levels, so the rows that set them go to its links."""
        return np.flatnonzero(self.rows.layout.marks([CLOSING_ROWS])[self.present])

    def part(self, periods: list[Period]) -> Part:
        size, (sums, limits) = self.columns.layout.size, self.sums
        places = self.rows.place[self.present]
        yearly = Rows(sums[:, :0], sums[:, size:], limits, limits, places[self.yearly])
        last, level = self.program.matrix[self.closing], self.program.row_upper[self.closing]
        return Part(
            periods,
            yearly,
            Rows(last[:, self.states[-1]], last[:, size:], level, level, places[self.closing]),
        )

    @cached_property
    def sums(self) -> tuple[sparse.csr_array, np.ndarray]:
        """The yearly rows, each as `sum <= limit` in MWh or tonnes."""
        lower, upper = self.program.row_lower[self.yearly], self.program.row_upper[self.yearly]
        sign = np.where(np.isfinite(upper), 1.0, -1.0) * YEAR_HOURS
        rows = sparse.csr_array(sparse.diags_array(sign) @ self.program.matrix[self.yearly])
        return rows, np.where(sign > 0, upper, lower) * sign

    @cached_property
    def column_step(self) -> np.ndarray:
        """What has no step of its own belongs to the opening."""
        return np.where(self.columns.step == _NO_STEP, self.first, self.columns.step)

    @cached_property
    def row_step(self) -> np.ndarray:
        """A row with no step of its own goes with its last column. A yearly one belongs to no period."""
        step, size = self.rows.step[self.present], self.columns.layout.size
        loose = np.setdiff1d(np.flatnonzero(step == _NO_STEP), np.append(self.yearly, self.closing))
        pattern = self.program.matrix[loose][:, :size].astype(bool)
        step[loose] = (pattern * self.column_step).max(axis=1).toarray().ravel().clip(min=self.first)
        return step

    def period(self, start: int, stop: int, year: int, scenarios: dict[int, str]) -> Period:
        own = np.flatnonzero((self.column_step >= start) & (self.column_step < stop))
        # Before the span's first step comes the stretch's last, which stands in for the span's.
        opening, closing = self.states[start - 1 - self.first], self.states[stop - 1 - self.first]
        kept, size = np.append(own, opening), self.columns.layout.size
        plan = np.arange(size, len(self.program.cost))
        rows = np.flatnonzero((self.row_step >= start) & (self.row_step < stop))
        earlier = np.ones(len(self.program.cost))
        earlier[np.append(kept, plan)] = 0
        reaching = abs(self.program.matrix[rows]) @ earlier > 0

        inside = self.program.part(rows[~reaching], np.append(kept, plan))
        inside.whole[len(own) : len(kept)] = False
        identity = sparse.eye_array(len(kept), format="csr")
        shares = placed(self.sums[0][:, own], np.arange(len(own)), len(kept))
        values = sparse.vstack(
            [identity[len(own) :], identity[own.searchsorted(closing)], shares], format="csr"
        )
        links = values.shape[0]
        places = np.append(self.present[rows[~reaching]], np.full(links, -1))
        priced, elastic = (marks[places] & (places >= 0) for marks in self._marks)
        priced[len(places) - links :] = True
        unpaid = np.zeros(len(opening) + 2 * links, np.int32)
        costs = Costs(
            self.costs.prices,
            np.append(self.costs.price_of[own], unpaid),
            np.append(self.costs.weight[own], unpaid),
        )
        block = make_block(year, scenarios, _linked(inside, values), costs, places, priced, elastic)
        block = replace(block, priced=block.priced[: len(block.priced) - links])
        seam = self._seam(rows[reaching], kept, earlier[:size] > 0, block.settled.shape[1])
        settled = seam.own @ block.settled.toarray()[0]
        seam = replace(
            seam, own=seam.own[:, block.columns], lower=seam.lower - settled, upper=seam.upper - settled
        )
        shortages = np.flatnonzero(np.append(self._shortages[own], unpaid)[block.columns])
        balances = members(self._store_of[block.rows], self._store_of.max() + 1)
        block = replace(block, rows=np.where(block.rows < 0, -1, self.rows.place[block.rows]))
        return Period(
            block, links, own.searchsorted(closing), balances, shortages, self.columns.place[own], seam
        )

    @cached_property
    def _store_of(self) -> np.ndarray:
        """The store whose level each place of a row follows, or -1; and a last -1 for the links' rows."""
        store = np.full(self.rows.layout.size + 1, -1, np.int32)
        if (rows := self.rows.layout.places.get(LEVEL_ROWS)) is not None:
            store[rows.values] = np.arange(rows.shape[-1])
        return store

    @cached_property
    def _shortages(self) -> np.ndarray:
        return self.columns.layout.marks(SHORTAGES)

    @cached_property
    def _marks(self) -> tuple[np.ndarray, np.ndarray]:
        return self.rows.layout.marks(PRICED_ROWS), self.rows.layout.marks(ELASTIC_ROWS)

    def _seam(self, rows: np.ndarray, kept: np.ndarray, earlier: np.ndarray, width: int) -> Seam:
        matrix, before = self.program.matrix[rows], np.flatnonzero(earlier)
        return Seam(
            placed(matrix[:, kept], np.arange(len(kept)), width),
            placed(matrix[:, before], self.columns.place[before], self.span_size),
            matrix[:, len(earlier) :],
            self.program.row_lower[rows],
            self.program.row_upper[rows],
        )


def _linked(program: Program, values: sparse.csr_array) -> Program:
    """Add a row for each of `values`, its misses before the plan's columns, and its link after them."""
    count, size = values.shape
    one, plan = sparse.eye_array(count), program.matrix[:, size:]
    matrix = sparse.block_array(
        [[program.matrix[:, :size], None, None, plan, None], [values, one, -one, None, -one]], format="csr"
    )

    def spread(vector: np.ndarray, miss: float, link: float) -> np.ndarray:
        parts = vector[:size], np.full(2 * count, miss), vector[size:], np.full(count, link)
        return np.concatenate(parts).astype(vector.dtype)

    return Program(
        matrix,
        np.append(program.row_lower, np.zeros(count)),
        np.append(program.row_upper, np.zeros(count)),
        spread(program.cost, 0, 0),
        spread(program.lower, 0, -np.inf),
        spread(program.upper, np.inf, np.inf),
        spread(program.whole, 0, 0),
    )
