"""Write the operation in linopy once, and cut it into a block per year and group of scenarios."""

import gc
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import sparse

from gtep_cli.case.system import System, dim_of, kind_of, lower, operated
from gtep_cli.case.system.registry import VARIABLES
from gtep_cli.model.builder import new_model
from gtep_cli.model.costs import Rate, operating_rates
from gtep_cli.model.operation import ELASTIC_ROWS, PRICED_ROWS, WHOLE_VARIABLES, add_operation
from gtep_cli.model.reach import for_plans
from gtep_cli.model.sequence import as_sequence
from gtep_cli.solver.lp.layout import Layout, lay_out
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.problem.block import Block, Costs, make_block
from gtep_cli.solver.runtime.clock import Clock

# Years are written together, which is quick, up to about this many asset-hours, which bounds the memory.
_ASSET_HOURS_AT_ONCE = 400_000
# With more entries than this, writing a model takes far longer than collecting the garbage does.
_WORTH_COLLECTING = 200_000
# A long chain of siblings saves pivots, but a round needs this many tasks to keep workers busy.
_ENOUGH_BLOCKS, _SHORTEST_CHAIN = 16, 6


@dataclass(frozen=True)
class Operations:
    """Every operated year and scenario of a case, ready to be operated."""

    case: xr.Dataset
    blocks: list[Block]
    columns: Layout
    rows: Layout

    @property
    def shape(self) -> tuple[int, int]:
        return self.case.sizes["scenario"], self.case.sizes["year"]


@dataclass(frozen=True)
class Written:
    """A linopy model's matrix, and the positions in it over (scenario, year, place in the layout)."""

    program: Program
    columns: Layout
    rows: Layout
    column_at: np.ndarray
    row_at: np.ndarray
    plan_at: np.ndarray
    allowance_at: np.ndarray
    no_limit: float

    def block(
        self,
        at: tuple[int, int],
        year: int,
        scenarios: dict[int, str],
        costs: Costs,
        reach: Sequence[np.ndarray],
    ) -> Block:
        """The operation at a (scenario, year) position, for plans between the two arrays of `reach`."""
        program, rows = self.operation(at, min(scenarios), reach)
        priced, elastic = (self.rows.marks(names)[rows] for names in (PRICED_ROWS, ELASTIC_ROWS))
        return self.opened(make_block(year, scenarios, program, costs, rows, priced, elastic))

    def opened(self, block: Block) -> Block:
        return replace(block, program=_without_far_bounds(block.program, self.no_limit))

    def operation(
        self, at: tuple[int, int], scenario: int, reach: Sequence[np.ndarray]
    ) -> tuple[Program, np.ndarray]:
        """Its program, whose last columns are the plan, and the places of its rows."""
        rows = np.flatnonzero(self.row_at[at] >= 0)
        program = self._cut_out(at, rows, scenario, len(reach[0]))
        size = self.columns.size
        program = replace(
            program,
            lower=np.append(program.lower[:size], reach[0]),
            upper=np.append(program.upper[:size], reach[1]),
            whole=np.append(self.columns.marks(WHOLE_VARIABLES), np.zeros(len(reach[0]), bool)),
        )
        return program, rows

    def _cut_out(self, at: tuple[int, int], rows: np.ndarray, scenario: int, width: int) -> Program:
        """The operation's own columns, and then `width` for the plan, with the constant 1 taken out."""
        assets, allowances = self.plan_at[at[1], :-1], self.allowance_at[at]
        own = np.append(self.column_at[at], assets)
        program = self.program.part(
            self.row_at[at][rows], np.concatenate([own, allowances, self.plan_at[at[1], -1:]])
        )
        matrix, constant = program.matrix[:, :-1], program.matrix[:, [-1]].toarray()[:, 0]
        # Each scenario has its own allowances in the plan.
        columns = np.where(matrix.indices < len(own), 0, scenario * len(allowances)) + matrix.indices
        shape = len(rows), self.columns.size + width
        return replace(
            program,
            matrix=sparse.csr_array(
                (matrix.data, columns.astype(matrix.indices.dtype), matrix.indptr), shape
            ),
            row_lower=program.row_lower - constant,
            row_upper=program.row_upper - constant,
            cost=np.zeros(shape[1]),
        )


def _without_far_bounds(program: Program, far: float) -> Program:
    """A solution that rests on a bound of 1e15 has no digits left for the rest."""

    def opened(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        wide = upper - lower >= far
        return np.where(wide & (lower <= -far), -np.inf, lower), np.where(
            wide & (upper >= far), np.inf, upper
        )

    lower, upper = opened(program.lower, program.upper)
    row_lower, row_upper = opened(program.row_lower, program.row_upper)
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def write(system: System) -> Written:
    written = _through_linopy(system)
    # A linopy model refers to itself, and Python would keep every one of them for most of a run.
    if written.program.matrix.nnz > _WORTH_COLLECTING:
        gc.collect()
    return written


def _through_linopy(system: System) -> Written:
    with new_model() as model:
        add_operation(model, system)
        variables = {name: model.variables[name].labels for name in model.variables}
        plan = variables.pop("in_service").values
        none = np.zeros((system.time.sizes["scenario"], system.time.sizes["year"], 0), int)
        allowances = np.asarray(variables.pop("allowance", none))
        columns, column_labels = lay_out(variables)
        rows, row_labels = lay_out({name: model.constraints[name].labels for name in model.constraints})
        column_of = model.variables.label_index.label_to_pos
        row_of = np.append(model.constraints.label_index.label_to_pos, -1)
        program = Program.of(model.matrices)
    places = column_of[column_labels], row_of[row_labels], column_of[plan], column_of[allowances]
    return Written(program, columns, rows, *places, system.time.attrs["no_limit"])


def cost_table(
    time: xr.Dataset, rates: list[Rate], layout: Layout
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Prices over (scenario, year, price), each column's price, and its weight by year."""
    shape = {"scenario": time.sizes["scenario"], "year": time.sizes["year"]}
    prices = [np.zeros((*shape.values(), 1))]
    price_of = np.zeros(layout.size, np.int32)
    weight = np.ones((shape["year"], layout.size))
    for name, place in layout.places.items():
        if not (own := [rate.price.variable for rate in rates if rate.variable == name]):
            continue
        table, which = _distinct_prices(own, place, shape)
        price_of[place.values] = sum(p.shape[-1] for p in prices) + which
        prices.append(table)
        counted = time.day_weight * time.step_weight / (time.step_hours if VARIABLES[name].event else 1)
        weight[:, place.values] = counted.variable.set_dims({"year": shape["year"], **place.sizes}).values
    return np.concatenate(prices, axis=-1), price_of, weight


def _distinct_prices(
    parts: list[xr.Variable], place: xr.DataArray, shape: dict[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    """A variable's prices over (scenario, year, price), and which of them each of its columns pays."""
    dim, price = place.dims[-1], sum(parts[1:], parts[0])
    kind = kind_of(str(dim))
    sizes = {d: n for d, n in place.sizes.items() if d in price.dims and d != dim} | {kind: place.shape[-1]}
    if kind in price.dims:
        price = price.isel({kind: place[dim].values})
    table = price.set_dims(shape | sizes).values.reshape(*shape.values(), -1)
    if len(sizes) == 1:
        return table, np.arange(place.shape[-1])
    table, which = np.unique(table, axis=-1, return_inverse=True)
    return table, which.reshape(place.shape)


def build_operations(case: xr.Dataset, reach: Sequence[np.ndarray], clock: Clock) -> Operations:
    """`reach` holds the least and the most that any plan to be operated has, over (operated year, asset)."""
    case = operated(case)
    system = lower(case)
    groups, blocks, layouts = system.sibling_groups(), [], set()
    system = for_plans(system, reach)
    if case.attrs["in_order"]:
        system = as_sequence(system)
    years, names = case.year.values, case.scenario.values
    for some_groups, some_years in batches(system, groups):
        clock.check()
        in_years = system.isel(year=some_years)
        written = write(in_years.isel(scenario=[group[0] for group in some_groups]))
        layouts.add((written.columns.size, written.rows.size))
        assert len(layouts) == 1, "results are read back through one layout, which every batch must share"
        prices, price_of, weight = cost_table(in_years.time, operating_rates(in_years), written.columns)
        for g, y in np.ndindex(len(some_groups), len(some_years)):
            year = some_years[y]
            scenarios = {s: f"year {years[year]}, scenario {names[s]}" for s in some_groups[g]}
            costs = Costs(prices[some_groups[g], y], price_of, weight[y])
            block = written.block((g, y), year, scenarios, costs, [limit[year] for limit in reach])
            blocks += _chains(block, -(-_ENOUGH_BLOCKS // (len(groups) * len(years))))
    return Operations(case, blocks, *(over_days(layout, case) for layout in (written.columns, written.rows)))


def over_days(layout: Layout, case: xr.Dataset) -> Layout:
    """The layout of some steps in order, for all the days of the case. Their opening belongs to no day."""
    if not case.attrs["in_order"]:
        return layout
    places, size = {}, 0
    for name, place in layout.places.items():
        coords = {dim: place[dim].values for dim in place.dims if dim not in ("day", "hour")}
        if "hour" in place.dims:
            coords = {dim: case[dim].values for dim in ("day", "hour")} | coords
        shape = tuple(map(len, coords.values()))
        positions = np.arange(size, size := size + math.prod(shape), dtype=np.int32)
        places[name] = xr.DataArray(positions.reshape(shape), coords, tuple(coords))
    return Layout(places, size)


def item_count(system: System) -> int:
    _, *kinds = system
    return sum(items.sizes[dim_of(items)] for items in kinds)


def steps_at_once(system: System) -> int:
    return _ASSET_HOURS_AT_ONCE // item_count(system)


def batches(system: System, groups: list[list[int]]) -> Iterator[tuple[list[list[int]], list[int]]]:
    at_once = max(steps_at_once(system) // (system.time.sizes["day"] * system.time.sizes["hour"]), 1)
    years = list(range(system.time.sizes["year"]))
    group_step = max(at_once // len(years), 1)
    for g in range(0, len(groups), group_step):
        for y in range(0, len(years), at_once):
            yield groups[g : g + group_step], years[y : y + at_once]


def _chains(block: Block, wanted: int) -> list[Block]:
    """Order the siblings so that each follows its nearest in price, and cut the order into chains."""
    prices = block.costs.prices
    typical = np.abs(prices).max(axis=0)
    relative = prices / np.where(typical > 0, typical, 1)
    order = [int(np.argmin(relative.sum(axis=1)))]
    while len(order) < len(prices):
        distance = np.abs(relative - relative[order[-1]]).sum(axis=1)
        distance[order] = np.inf
        order.append(int(np.argmin(distance)))
    count = max(min(wanted, len(order) // _SHORTEST_CHAIN), 1)
    return [block.siblings(chain.tolist()) for chain in np.array_split(order, count)]
