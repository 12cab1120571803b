"""The Benders master: the investment problem, with estimates in place of operation, and cuts on those."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
import xarray as xr
from scipy import sparse

from gtep_cli.solver.benders.averages import DailyAverage, daily_averages
from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.lp.program import Program, members, placed, tighten
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.duals import pack
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.problem.periods import days_of
from gtep_cli.solver.problem.subproblems import Answer


class Operation(Protocol):
    """What the master asks of a block, or of a year in periods."""

    @property
    def year(self) -> int: ...

    @property
    def scenarios(self) -> tuple[int, ...]: ...

    def cost_floor(self, sibling: int, /) -> float: ...


class Horizon(Protocol):
    @property
    def case(self) -> xr.Dataset: ...

    @property
    def blocks(self) -> Sequence[Operation]: ...

    @property
    def rows(self) -> Layout: ...


class Master:
    """Its columns are the first stage's, the estimates, any daily averages, and those of the CVaR.

    An estimate stands for the discounted cost of some pieces of operation, averaged over their scenarios.
    A piece is a year of a scenario or, with daily averages, a day of that.
    """

    def __init__(self, first: FirstStage, operations: Horizon, paper: bool) -> None:
        self.first, self.objective = first, Objective.of(operations.case)
        self._averages, self._days, self.rows = [], None, operations.rows
        if isinstance(operations, Operations) and not (paper or operations.case.attrs["in_order"]):
            self._averages = daily_averages(operations)
            self._days = days_of(operations.columns) if self._averages else None
        self.spans_years, self.by_day = paper, bool(self._averages)
        # Whether it knows an operation's parts, and not only its total.
        self.detailed = self.by_day or operations.case.attrs["in_order"]
        self.by_block = not (paper or self.by_day or self.objective.risk_weight)
        sizes = operations.case.sizes
        self._shape = sizes["scenario"], sizes["year"], self._averages[0].estimates if self._averages else 1
        self.estimate_of = self._grouped(operations.blocks)
        self._shares, scenarios = self._weights()
        self._likelihood = self.objective.probability @ scenarios
        self.estimates = len(first.units) + np.arange(self._shares.shape[0])
        self.units = np.append(first.units, np.ones(len(self.estimates)))
        program = _rules(first).with_columns(np.zeros(len(self.estimates)), self._floors(operations.blocks))
        self.rule_count = len(program.row_lower)
        # Each operation whose daily averages it holds, with their block and their first row.
        self.averaged_rows: list[tuple[tuple[int, int], Block, int]] = []
        self._copies: dict[tuple[int, int], np.ndarray] = {}
        for average in self._averages:
            for sibling in range(len(average.block.scenarios)):
                program = self._with_copy(program, average, sibling)
        self.program = self.objective.add_to(program, placed(scenarios, self.estimates, len(program.cost)))
        self.row_count = len(self.program.row_lower)
        self.money_columns = np.append(self.estimates, np.arange(len(self.units), len(self.program.cost)))
        self.units = np.append(self.units, np.ones(len(self.program.cost) - len(self.units)))
        # The columns of the links between periods, once it holds the outlines of years in order.
        self.links = np.zeros(0, int)

    def _grouped(self, blocks: Sequence[Operation]) -> np.ndarray:
        """The estimate of each piece. Siblings' cuts are so alike that their mean serves as well."""
        estimate = np.arange(np.prod(self._shape)).reshape(self._shape)
        if self.spans_years:
            estimate[:] = np.arange(self._shape[0])[:, None, None]
        elif self.by_block:
            for position, block in enumerate(blocks):
                estimate[block.scenarios, block.year] = position
        return estimate

    def _weights(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Each piece's share in its estimate, and which estimates add up to each scenario's cost."""
        estimate, probability = self.estimate_of, self.objective.probability
        scenarios = np.zeros((len(probability), estimate.max() + 1))
        scenarios[np.arange(len(probability))[:, None, None], estimate] = 1
        share = (
            np.outer(probability, self.objective.discount)[..., None] / (probability @ scenarios)[estimate]
        )
        return members(estimate.ravel(), weight=share.ravel()), sparse.csr_array(scenarios)

    def _floors(self, blocks: Sequence[Operation]) -> np.ndarray:
        floors = np.full(self._shape, -np.inf)
        for block in [] if self._averages else blocks:
            floors[block.scenarios, block.year, 0] = [
                block.cost_floor(s) for s in range(len(block.scenarios))
            ]
        return self._shares @ floors.ravel()

    def _with_copy(self, program: Program, average: DailyAverage, sibling: int) -> Program:
        """Add an operation's daily averages, whose costs are lower limits on its estimates."""
        block, (own, plan_rows) = average.block, average.block.with_bounds_as_rows()
        at = block.scenarios[sibling], block.year
        self.averaged_rows.append((at, block, len(program.row_lower)))
        columns = self._copies[at] = len(program.cost) + np.arange(len(own.cost))
        self.units = np.append(self.units, np.full(len(columns), average.unit))
        program = program.with_columns(np.zeros(len(columns)), own.lower, own.upper)
        width, discount = len(program.cost), self.objective.discount[block.year]
        rows = placed(own.matrix, columns, width) + placed(plan_rows, self._plan(block), width)
        costs, constants = average.costs(sibling)
        estimates = placed(sparse.eye_array(len(constants)), self.estimates[self.estimate_of[at]], width)
        program = program.with_rows(rows, own.row_lower, own.row_upper)
        return program.with_rows(
            discount * placed(costs, columns, width) - estimates, upper=-discount * constants
        )

    def _plan(self, block: Operation) -> np.ndarray:
        return self.first.plan_columns[block.year]

    def estimated(self, cuts: Cuts, point: np.ndarray) -> float:
        """The expected operating cost that the cuts give a point, in a master with no daily averages."""
        values = cuts.matrix[:, : len(point)] @ point - cuts.limit
        rows, estimate = cuts.matrix[:, self.estimates].nonzero()
        highest = self.program.lower[self.estimates]
        np.maximum.at(highest, estimate, values[rows])
        return float(self._likelihood @ highest)

    def days(self, block: Block) -> np.ndarray | None:
        """The day of each of the block's columns, if its cuts are wanted by day."""
        return None if self._days is None else self._days[block.columns]

    def cuts(
        self, plan: np.ndarray, blocks: Sequence[Operation], answers: dict[int, Answer], provisional: int
    ) -> Cuts:
        """What some blocks' answers at `plan` prove. An estimate gets a cut only if all its pieces do.

        What can be operated does not depend on prices, so a feasibility cut is never provisional.
        """
        width, cuts = len(self.units), Cuts.none(len(self.units))
        index = np.arange(self.estimate_of.size).reshape(self._shape)
        constants = np.full(index.size, np.nan)
        pieces, slopes = [np.zeros(0, int)], [cuts.matrix]
        for position, answer in sorted(answers.items()):
            block = blocks[position]
            at_zero = answer.values - answer.slopes @ plan[block.year]
            if answer.costs is None:
                ray = self._ray(block, answer)
                cuts += Cuts.of(placed(answer.slopes, self._plan(block), width), -at_zero, [ray])
                continue
            for sibling, scenario in enumerate(block.scenarios):
                slope = placed(answer.slopes[sibling], self._plan(block), width)
                if self._averages:
                    linked = self._averages[position].use(answer.prices[sibling])
                    slope = slope + placed(
                        linked[: slope.shape[0]], self._copies[scenario, block.year], width
                    )
                pieces.append(index[scenario, block.year, : slope.shape[0]])
                constants[pieces[-1]] = at_zero[sibling]
                slopes.append(slope)
        constants = self._shares @ constants
        known = np.flatnonzero(np.isfinite(constants))
        slope = self._shares[known][:, np.concatenate(pieces)] @ sparse.vstack(slopes, format="csr")
        estimates = placed(sparse.eye_array(len(known)), self.estimates[known], width)
        duals = self._duals(blocks, answers if provisional < 0 else {}, known)
        return cuts + Cuts.of(slope - estimates, -constants[known], duals, provisional)

    def _duals(
        self, blocks: Sequence[Operation], answers: dict[int, Answer], known: np.ndarray
    ) -> list[bytes]:
        """Those of the `known` estimates. A row that ties days together is priced in the master itself."""
        shares = self._shares.sum(axis=0).reshape(self._shape)
        parts: dict[int, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
        for position, answer in sorted(answers.items()):
            if (duals := answer.duals) is None or answer.costs is None:
                continue
            block = blocks[position]
            for period in np.unique(duals.periods[duals.periods >= 0]):
                own = duals.periods == period
                for scenario, values in zip(block.scenarios, duals.values, strict=True):
                    piece = scenario, block.year, period
                    places = self._placed(scenario, block.year, duals.places[own])
                    parts[self.estimate_of[piece]].append((places, shares[piece] * values[own]))
        return [pack(parts[estimate]) for estimate in known]

    def _ray(self, block: Operation, answer: Answer) -> bytes:
        """Siblings share what can be operated, so they share its price by their probabilities."""
        if (duals := answer.duals) is None:
            return pack([])
        shares = self.objective.probability[list(block.scenarios)]
        return pack(
            [
                (self._placed(scenario, block.year, duals.places), share * duals.values[0])
                for scenario, share in zip(block.scenarios, shares / shares.sum(), strict=True)
            ]
        )

    def _placed(self, scenario: int, year: int, places: np.ndarray) -> np.ndarray:
        return (scenario * self._shape[1] + year) * self.rows.size + places.astype(np.int64)


def _rules(first: FirstStage) -> Program:
    """The first stage, with the rows that are mere bounds turned into them."""
    program, size = first.program, len(first.units)
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[first.plan_columns], upper[first.plan_columns] = first.reach
    program = replace(program, lower=lower, upper=upper)
    program, live = tighten(program, np.zeros(size, bool), np.zeros(len(program.row_lower), bool))
    settled = (program.lower == program.upper) & (program.lower % 1 == 0)
    return replace(program, whole=program.whole & ~settled).part(np.flatnonzero(live), np.arange(size))
