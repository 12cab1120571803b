"""The years in longer steps, on which a search makes most of its moves cheaply."""

from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.model.operation import CHANGE_ROWS
from gtep_cli.solver.benders.rounds import COARSE_GAP, COARSE_HOURS
from gtep_cli.solver.lp.averaged import Averaging
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.problem.coarse import Changes, averaging
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.build import Years
from gtep_cli.solver.year.periods.period import Period
from gtep_cli.solver.year.periods.year import Year

_NO_STEP = -1
# A coarse step also ends wherever prices have jumped most, at up to this share of the real steps.
_AT_JUMPS = 0.3


@dataclass(frozen=True)
class Resolution:
    """Steps of up to about so many `hours`, for periods with at least so many `rows`.

    The first search on them stops at a `gap` that is about what they leave out of the cost. To `correct` them
    and search again takes some ten rounds more, which only pays where the real steps are slow.
    """

    hours: int
    gap: float
    rows: int
    correct: bool


RESOLUTIONS = Resolution(8, 0.02, 6000, True), Resolution(COARSE_HOURS, COARSE_GAP, 500, False)


@dataclass(frozen=True)
class _Timed:
    """The step of each place in a span's layout, and the place of the same quantity in the first step."""

    step: np.ndarray
    quantity: np.ndarray

    @classmethod
    def of(cls, layout: Layout) -> "_Timed":
        # The last entry serves for whatever has no place.
        step, quantity = (
            np.full(layout.size + 1, _NO_STEP, np.int32),
            np.arange(layout.size + 1, dtype=np.int32),
        )
        for place in layout.places.values():
            if "hour" in place.dims and place.size:
                by_step = place.values.reshape(-1, place.shape[-1])
                step[by_step], quantity[by_step] = np.arange(len(by_step))[:, None], by_step[0]
        return cls(step, quantity)

    def keys(self, places: np.ndarray, first: np.ndarray) -> np.ndarray:
        """Equal for the places of one quantity whose steps have the same `first`."""
        steps = self.step[places]
        timed = self.quantity[places].astype(np.int64) * (len(first) + 1) + first[steps]
        return np.where(steps == _NO_STEP, -1 - np.arange(len(places)), timed)


class CoarseSteps:
    """They learn from the duals on the real steps: where they should end, and what their averages miss."""

    def __init__(self, years: Years, resolution: Resolution) -> None:
        self.resolution, self._years, self._longest = resolution, years.blocks, _steps(years, resolution)
        self._rows, self._columns = _Timed.of(years.rows), _Timed.of(years.columns)
        self._changing = np.append(years.rows.marks(CHANGE_ROWS), False)
        # The most by which prices have changed on entering each step, over (year, step).
        self._jumps = np.zeros((len(years.blocks), self._rows.step.max() + 1))
        self._references: dict[str, np.ndarray] = {}

    @classmethod
    def of(cls, years: Years) -> "CoarseSteps | None":
        """At the first resolution that suits these years, if any does."""
        rows = len(years.blocks[0].periods[0].block.rows)
        suited = (each for each in RESOLUTIONS if rows >= each.rows and _steps(years, each) > 1)
        return next((cls(years, each) for each in suited), None)

    @property
    def corrected(self) -> bool:
        return bool(self._references)

    def save(self, checkpoint: Checkpoint) -> None:
        if self.corrected:
            checkpoint.save("steps", {}, jumps=self._jumps, **self._references)

    def load(self, checkpoint: Checkpoint) -> None:
        if saved := checkpoint.load("steps"):
            self._jumps, self._references = saved[1].pop("jumps"), saved[1]

    def note(self, position: int, duals: list[np.ndarray | None]) -> None:
        """Those of each period of a year that has been operated on its real steps."""
        for number, (period, own) in enumerate(zip(self._years[position].periods, duals, strict=True)):
            if own is not None and self.resolution.correct:
                self._references[f"{position}_{number}"] = own
                steps, jumps = self._price_jumps(period, own)
                self._jumps[position, steps] = np.maximum(self._jumps[position, steps], jumps)

    def years(self, clock: Clock) -> list[Year]:
        """Scenarios that differ only in prices share their steps, as they do their periods."""
        shared: dict[int, list[Averaging]] = {}
        years = []
        for position, year in enumerate(self._years):
            if id(year.periods) not in shared:
                clock.check()
                jumps = self._jumps[[other.periods is year.periods for other in self._years]].max(axis=0)
                shared[id(year.periods)] = [self._averaging(period, jumps) for period in year.periods]
            coarse = [
                replace(each, reference=self._references.get(f"{position}_{number}"))
                for number, each in enumerate(shared[id(year.periods)])
            ]
            years.append(replace(year, coarse=coarse))
        return years

    def _price_jumps(self, period: Period, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A period's steps but the first, and how far all nodes' prices move on entering each."""
        block = period.block
        priced = block.priced[self._rows.step[block.priced_places] != _NO_STEP]
        steps, step = np.unique(self._rows.step[block.rows[priced]], return_inverse=True)
        nodes, node = np.unique(self._rows.quantity[block.rows[priced]], return_inverse=True)
        prices = np.zeros((len(steps), len(nodes)))
        prices[step, node] = duals[priced] * block.cost_unit
        return steps[1:], np.abs(np.diff(prices, axis=0)).sum(axis=1)

    def _averaging(self, period: Period, jumps: np.ndarray) -> Averaging:
        block, own = period.block, period.block.columns < len(period.places)
        steps = self._rows.step[block.rows]
        first, length = self._spans(steps[steps != _NO_STEP].min(), steps.max() + 1, jumps)
        rows, changing = self._rows.keys(block.rows, first), np.flatnonzero(self._changing[block.rows])
        at = steps[changing]
        changes = Changes(changing, (at - first[at]) / length[at], rows[changing] + length[at])
        # The misses have no place, and so stay apart.
        columns = self._columns.keys(np.where(own, period.places[block.columns * own], -1), first)
        return averaging(block, rows, columns, np.flatnonzero(block.rows < 0), changes)

    def _spans(self, start: int, stop: int, jumps: np.ndarray) -> np.ndarray:
        """For each real step of a period, the first of its coarse step, and how many that has."""
        largest = start + np.argsort(-jumps[start:stop], kind="stable")[: int(_AT_JUMPS * (stop - start))]
        # The end steps stand alone too if prices jump there, so that the links mean what they really do.
        largest = np.append(largest, [start + 1, stop - 1])
        ends = np.union1d([*range(start, stop, self._longest), stop], largest[jumps[largest] > 0])
        spans = np.zeros((2, len(jumps)), int)
        spans[:, start:stop] = np.repeat([ends[:-1], np.diff(ends)], np.diff(ends), axis=1)
        return spans


def _steps(years: Years, resolution: Resolution) -> int:
    return round(resolution.hours / float(years.case.step_hours.mean()))
