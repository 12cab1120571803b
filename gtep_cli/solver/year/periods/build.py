"""Write a span in order a stretch at a time, and cut each year and scenario of it into periods."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
import xarray as xr

from gtep_cli.case.system import System, lower, operated
from gtep_cli.model.costs import operating_rates
from gtep_cli.model.operation import LEVELS, UNITS_ONLINE
from gtep_cli.model.reach import for_plans
from gtep_cli.model.sequence import as_sequence, lengths, memory
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.problem.block import Costs
from gtep_cli.solver.problem.build import (
    Written,
    batches,
    cost_table,
    item_count,
    over_days,
    steps_at_once,
    write,
)
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.workers import release_memory
from gtep_cli.solver.year.periods.cutting import Cutter, Stretch
from gtep_cli.solver.year.periods.pool import Pool
from gtep_cli.solver.year.periods.rules import Part, rules_of
from gtep_cli.solver.year.periods.year import Year

# A period is this long. With fewer columns, solving it would be mostly overhead, so it is made longer. With
# more, every pivot is slow, so it is made shorter.
PERIOD_HOURS, FEWEST_COLUMNS, MOST_COLUMNS = 168, 12_000, 60_000
# Fewer shortened periods than this save less than the rounds cost that join them.
_FEWEST_SHORTENED = 4


@dataclass(frozen=True)
class Years:
    """Every operated year and scenario of a case in order. The layouts are those of one whole span."""

    case: xr.Dataset
    blocks: list[Year]
    columns: Layout
    rows: Layout

    @property
    def shape(self) -> tuple[int, int]:
        return self.case.sizes["scenario"], self.case.sizes["year"]

    @property
    def has_seams(self) -> bool:
        return any(len(period.seam.lower) for year in self.blocks for period in year.periods)


def boundaries(system: System) -> np.ndarray:
    """The steps at which periods open, and the span's end. They fall at midnight where the case has days."""
    hours, per_day = lengths(system.time), system.time.sizes["hour"] if system.time.sizes["day"] > 1 else 1
    pieces = len(hours) // per_day
    # An item has about two columns in each step.
    columns = 2 * item_count(system) * len(hours)
    shortened = columns // MOST_COLUMNS if columns >= _FEWEST_SHORTENED * MOST_COLUMNS else 0
    count = min(max(round(hours.sum() / PERIOD_HOURS), shortened), columns // FEWEST_COLUMNS)
    count = min(count, pieces // -(-memory(system) // per_day))
    return np.linspace(0, pieces, max(count, 1) + 1).round().astype(int) * per_day


def build_years(case: xr.Dataset, reach: Sequence[np.ndarray], clock: Clock) -> Years:
    """As `build_operations`. The span must be long enough for two periods."""
    case = operated(case)
    system = lower(case)
    groups, system = system.sibling_groups(), for_plans(system, reach)
    parts: dict[tuple[int, int], list[Part]] = defaultdict(list)
    spans: list[Layout] = []
    start_costs, pool = {}, Pool()
    for some_groups, some_years in batches(system, groups):
        for opens in _stretches(system):
            clock.check()
            lead = memory(system) if opens[0] else 0
            stretch = as_sequence(system.isel(year=some_years), opens[0], opens[-1], lead)
            written = write(stretch.isel(scenario=[group[0] for group in some_groups]))
            spans = spans or [over_days(layout, case) for layout in (written.columns, written.rows)]
            first = opens[0] - lead
            columns, rows = (
                Stretch.of(written.columns, first, spans[0]),
                Stretch.of(written.rows, first, spans[1]),
            )
            prices, price_of, weight = cost_table(stretch.time, operating_rates(stretch), written.columns)
            levels, online, starts = _states(written, system)
            for g, y in np.ndindex(len(some_groups), len(some_years)):
                group, year = some_groups[g], some_years[y]
                program, present = written.operation((g, y), group[0], [limit[year] for limit in reach])
                costs = Costs(prices[group, y], price_of, weight[y])
                cutter = Cutter(
                    program, columns, rows, present, np.hstack([levels, online]), first, costs, spans[0].size
                )
                periods = [
                    cutter.period(*steps, year, _names(case, year, group, *steps))
                    for steps in pairwise(opens)
                ]
                periods = [pool.pooled(replace(p, block=written.opened(p.block))) for p in periods]
                parts[group[0], year].append(cutter.part(periods))
                start_costs[group[0], year] = costs.part(starts[-1])
    years = []
    for group, year in product(groups, range(case.sizes["year"])):
        own, starting = parts[group[0], year], start_costs[group[0], year]
        periods, rules = [period for part in own for period in part.periods], rules_of(own, levels.shape[1])
        for sibling, (scenario, name) in enumerate(_names(case, year, group).items()):
            years.append(Year(year, (scenario,), (name,), periods, sibling, rules, starting.of(sibling)))
    release_memory()
    return Years(case, years, *spans)


def _stretches(system: System) -> Iterator[np.ndarray]:
    """The boundaries of as many periods as are written at once, which are never fewer than two."""
    opens = boundaries(system)
    periods = np.arange(len(opens) - 1)
    for some in np.array_split(
        periods, min(-(-opens[-1] // max(steps_at_once(system), 1)), len(periods) // 2)
    ):
        yield opens[some[0] : some[-1] + 2]


def _states(written: Written, system: System) -> tuple[np.ndarray, ...]:
    """The columns of the levels, of the committed units online, and of their starts, over (step, item)."""
    places, committed = written.columns.places, system.clusters.committed.values
    none = np.zeros((places["unserved"].sizes["hour"], 0), np.int32)
    levels, online, starts = (
        places[name].values[0] if name in places else none
        for name in (LEVELS, UNITS_ONLINE, "cluster_started")
    )
    return levels, online[:, committed], starts[:, committed]


def _names(case: xr.Dataset, year: int, group: list[int], start: int = 0, stop: int = 0) -> dict[int, str]:
    days, per_day = case.day.values, case.sizes["hour"]
    when = f"days {days[start // per_day]} to {days[(stop - 1) // per_day]}"
    when = ", " + (when if len(days) > 1 else f"steps {start + 1} to {stop}") if stop else ""
    return {s: f"year {case.year.values[year]}, scenario {case.scenario.values[s]}{when}" for s in group}
