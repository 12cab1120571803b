"""The years in longer steps, on which a search makes its long early moves cheaply."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.model.operation import CHANGE_ROWS
from gtep_cli.solver.benders.rounds import COARSE_GAP, COARSE_HOURS
from gtep_cli.solver.problem.coarse import Changes, coarse_block, first_of_steps, has_least_cost
from gtep_cli.solver.year.build import FEWEST_COLUMNS, Years
from gtep_cli.solver.year.period import Period
from gtep_cli.solver.year.year import Year


@dataclass(frozen=True)
class Resolution:
    """Steps of about so many `hours`, for periods with at least so many times the fewest `columns`.

    A search on them stops at a `gap` that is about what they leave out of the cost. Each takes some ten
    rounds, which only pays where the real steps are slow.
    """

    hours: int
    gap: float
    columns: float


RESOLUTIONS = Resolution(8, 0.04, 2), Resolution(COARSE_HOURS, COARSE_GAP, 0.5), Resolution(2, 0.002, 3.3)


def resolutions(years: Years) -> Iterator[Resolution]:
    """Those that suit these years, the coarsest first."""
    size = len(years.blocks[0].periods[0].block.columns) / FEWEST_COLUMNS
    return (each for each in RESOLUTIONS if size >= each.columns and _steps(years, each.hours) > 1)


def coarse_years(years: Years, hours: int) -> list[Year]:
    """None at all if such steps would let a period earn without end."""
    steps = _steps(years, hours)
    row_steps, column_steps = (first_of_steps(layout, steps) for layout in (years.rows, years.columns))
    changes = Changes.of(years.rows, steps, CHANGE_ROWS)

    def coarse(period: Period) -> Period:
        block, own = period.block, period.block.columns < len(period.places)
        # The misses stay apart, and last.
        step = np.where(
            own, column_steps[period.places[block.columns * own]], len(column_steps) + block.columns
        )
        links = np.flatnonzero(block.rows < 0)
        block = coarse_block(block, row_steps[block.rows], step, links, changes.among(block.rows))
        shortages = np.flatnonzero(np.isin(block.columns, period.block.columns[period.shortages]))
        return replace(period, block=block, shortages=shortages)

    found = {id(year.periods): year.periods for year in years.blocks}
    found = {key: list(map(coarse, own)) for key, own in found.items()}
    if not all(has_least_cost(period.block) for own in found.values() for period in own):
        return []
    return [replace(year, periods=found[id(year.periods)]) for year in years.blocks]


def _steps(years: Years, hours: int) -> int:
    return round(hours / float(years.case.step_hours.mean()))
