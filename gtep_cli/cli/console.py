"""The two output streams. Names from a case are never read as markup, and a closed pipe is no error."""

import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from gtep_cli.errors import GtepError

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        # The reader has seen enough. The run's own exit code still tells how it went.
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


out = _Console(markup=False, emoji=False, highlight=False)
err = _Console(markup=False, emoji=False, highlight=False, stderr=True)


def plain(text: object) -> str:
    """A name may hold characters that would drive the terminal."""
    return _CONTROL.sub(" ", str(text))


def say(text: str, style: str | None = None) -> None:
    """One unwrapped line on stderr. A log that cannot be written must not end the run."""
    with suppress(OSError):
        if err.is_terminal:
            err.print(plain(text), style=style, soft_wrap=True)
        else:
            # Rich would repeat a line whose printing a signal cut into.
            print(plain(text), file=sys.stderr, flush=True)


def show(text: str = "", style: str | None = None) -> None:
    _print(plain(text), style=style)


def _print(thing: Any, **options: Any) -> None:
    try:
        out.print(thing, **options)
    except OSError as error:
        raise GtepError(f"cannot write to standard output: {error.strerror}") from None


def show_json(document: Any) -> None:
    with suppress(BrokenPipeError):
        sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")
        sys.stdout.flush()


def show_table(
    title: str, header: Sequence[object], rows: Iterable[Sequence[object]], labels: int = 1
) -> None:
    """The first `labels` columns are text. Number columns that do not fit go on in a further table."""
    cells = [[plain(cell) for cell in row] for row in (header, *rows)]
    if len(cells) == 1:
        return
    widths = [
        max(cell_len(line) for cell in column for line in cell.split("\n")) + 2
        for column in zip(*cells, strict=True)
    ]
    room = out.width - min(sum(widths[:labels]), out.width // 2)
    pages: list[list[int]] = [[]]
    for column in range(labels, len(header)):
        if pages[-1] and sum(widths[c] for c in (*pages[-1], column)) > room:
            pages.append([])
        pages[-1].append(column)
    for number, page in enumerate(pages):
        table = Table(
            show_header=any(cells[0]),
            box=box.SIMPLE_HEAD,
            pad_edge=False,
            show_edge=False,
            collapse_padding=True,
        )
        columns = [*range(labels), *page]
        for c in columns:
            table.add_column(cells[0][c], justify="left" if c < labels else "right", overflow="fold")
        for row in cells[1:]:
            table.add_row(*(row[c] for c in columns))
        show()
        show(title + " (continued)" * (number > 0), "bold")
        _print(table)


def number(value: float | None, digits: int = 0, blank_zero: bool = False) -> str:
    if value is None or value != value:
        return "-"
    rounded = round(value, digits) + 0.0
    return "" if blank_zero and not rounded else f"{rounded:,.{digits}f}"


def percent(value: float | None, digits: int = 1) -> str:
    return "-" if value is None or value != value else f"{100 * value:.{digits}f}%"
