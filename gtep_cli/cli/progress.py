"""Progress on stderr: live bars on a terminal, one plain line per round otherwise."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from gtep_cli.cli.console import err, say
from gtep_cli.solver.runtime.events import Event, Listener, Notice, Round, Stage

_EVERY_ROUND = ("Subproblems", "Starting on coarse steps")
_LINES_PER_STAGE = 5
# A log that has been silent for so many seconds says where a round stands.
_SILENCE = 60
# The first few trials of a search are far off, and their gaps say nothing.
_WORTH_SHOWING = 0.5


def _money(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value / 1e6:,.1f}M" if abs(value) >= 1e7 else f"{value:,.0f}"


def round_line(event: Round) -> str:
    gap = f"{100 * event.gap:.3g}%" if math.isfinite(event.gap) else "-"
    line = f"round {event.number:>3}  bound {_money(event.lower_bound):>10}"
    line += f"  best {_money(event.upper_bound):>10}  gap {gap:>7}  {event.seconds:4.0f} s"
    if event.fractional_cost < event.upper_bound:
        line += f"  relaxed {_money(event.fractional_cost)}"
    return line


def _notice(event: Notice) -> None:
    say(f"Warning: {event.text}", "yellow") if event.warning else say(event.text)


@contextmanager
def listener(quiet: bool) -> Iterator[Listener]:
    """`quiet` hides progress, but not warnings."""
    if quiet:
        yield lambda event: _notice(event) if isinstance(event, Notice) and event.warning else None
    elif err.is_terminal and not err.is_dumb_terminal:
        with _live() as live:
            yield live
    else:
        yield _Log()


class _Log:
    def __init__(self) -> None:
        self._spoke = time.monotonic()

    def __call__(self, event: Event) -> None:
        if isinstance(event, Notice):
            _notice(event)
        elif isinstance(event, Round):
            say(round_line(event))
        elif _worth_a_line(event) or time.monotonic() - self._spoke > _SILENCE:
            say(_stage_line(event))
        else:
            return
        self._spoke = time.monotonic()


def _worth_a_line(event: Stage) -> bool:
    """A gap that says something; or a stage's start, and each fifth of it."""
    if event.gap is not None:
        return event.gap < _WORTH_SHOWING
    if not event.total or event.name in _EVERY_ROUND:
        return False
    return _LINES_PER_STAGE * event.done % event.total < _LINES_PER_STAGE


def _stage_line(event: Stage) -> str:
    if event.gap is not None and math.isfinite(event.gap):
        return f"{event.name}: gap {100 * max(event.gap, 0):.3g}%"
    return f"{event.name}: {event.done} of {event.total}" if event.total else event.name


@contextmanager
def _live() -> Iterator[Listener]:
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
    )
    with Progress(*columns, TimeElapsedColumn(), console=err, transient=True, redirect_stdout=False) as bars:
        task, log = bars.add_task("Starting", total=None, count=""), _Log()

        def tell(event: Event) -> None:
            if not isinstance(event, Stage) or event.gap is not None:
                log(event)
                return
            # Never quite full: a finished bar would stop its clock.
            count = f"{event.done}/{event.total}" if event.total else ""
            bars.update(
                task, description=event.name, completed=event.done, total=event.total + 0.01, count=count
            )

        yield tell
