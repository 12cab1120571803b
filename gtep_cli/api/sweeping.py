"""`sweep`: plan a case again for each value of one input."""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gtep_cli.api.comparing import opened
from gtep_cli.api.solving import solve
from gtep_cli.api.steps.files import drafted
from gtep_cli.api.steps.opening import open_case
from gtep_cli.api.steps.session import PathLike, read_settings
from gtep_cli.case.format.text import keyword
from gtep_cli.case.reading.changes import cell_text
from gtep_cli.errors import GtepError, InfeasibleError, InputError, LimitError
from gtep_cli.results.export.spreadsheet import write_csv
from gtep_cli.results.fingerprint import case_digests, digest
from gtep_cli.results.inputs import value_text
from gtep_cli.results.result import Result
from gtep_cli.results.sweep import Sweep, tables
from gtep_cli.results.sweep.page import write_page
from gtep_cli.solver.runtime.events import Event, Listener, Notice, Stage
from gtep_cli.solver.runtime.settings import Settings

DOCUMENT, TABLE, PAGE = "sweep.json", "sweep.csv", "sweep.html"


def sweep(
    case: PathLike,
    name: str,
    values: Iterable[Any],
    out: PathLike | None = None,
    *,
    start: Result | PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Listener | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `gtep sweep --json` prints. `name` is an address as in `set`, and `options` are those of `solve`.

    Each run starts from the one before, and the first from `start`. A value that has no plan raises
    nothing: its run has a `status` and a `message` that say why.
    """
    settings, texts = read_settings(options), _texts(name, values)
    folder, tell = None if out is None else Path(out), _warning_once(progress or (lambda _: None))
    earlier = _earlier_runs(folder, name, overwrite, resume) if folder else {}
    start = None if start is None else opened(start)
    tell(Stage("Reading the case with each value"))
    attributes, digests = zip(*(_checked(case, settings, name, text) for text in texts), strict=True)
    found = Sweep(attributes[0], name, texts, settings.changes)
    if folder and not (resume and earlier):
        _write(found.document(), folder)
    for position, text in enumerate(texts):
        tell(Notice(f"{name} = {value_text(text)} ({position + 1} of {len(texts)})", warning=False))
        # A result where the sweep lists none is left from one that it was told to replace.
        replaced = overwrite or (text in earlier and not earlier[text])
        own: dict[str, Any] = options | {
            "set": settings.changes | {name: text},
            "overwrite": replaced,
            "resume": resume,
        }
        try:
            start = solve(case, folder and folder / _folder_name(text), start=start, progress=tell, **own)
        except InputError:
            raise
        except GtepError as error:
            found.fail(position, _status(error), str(error))
            tell(Notice(f"no plan with {name} = {value_text(text)}: {error}"))
        else:
            if start.summary["identity"]["case"] != digests[position]:
                raise InputError(f"{case} was edited during the sweep; start it afresh with --overwrite")
            found.add(position, start)
        if folder and texts[position + 1 :]:
            # A spreadsheet that holds the table open must not end the sweep.
            with suppress(InputError):
                _write(found.document(), folder)
    if folder:
        _write(found.document(), folder)
    return found.document()


def _texts(name: str, values: Iterable[Any]) -> list[str]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"the values of {name} must be a list, such as [0, 50, 100]")
    texts = list(map(cell_text, values))
    if not texts:
        raise InputError(f"--vary {name}: has no values; list them, as in {name}=0,50,100")
    if repeated := [text for position, text in enumerate(texts) if text in texts[:position]]:
        raise InputError(f"--vary {name}: lists {value_text(repeated[0])} twice; keep one")
    return texts


def _checked(case: PathLike, settings: Settings, name: str, text: str) -> tuple[dict, dict[str, str]]:
    """The case's attributes and digests. A mistyped last value is refused before the first is solved."""
    if not isinstance(case, str | os.PathLike):
        raise InputError("a sweep needs the case's directory or workbook, not a dataset")
    if name in settings.changes:
        raise InputError(f"--vary {name}: is fixed by --set too; keep one")
    try:
        data = open_case(case, replace(settings, changes=settings.changes | {name: text}), None).case
    except InputError as error:
        raise InputError(str(error).replace(f"--set {name}=", f"--vary {name}=")) from None
    return data.attrs, case_digests(data)


def _earlier_runs(folder: Path, name: str, overwrite: bool, resume: bool) -> dict[str, str | None]:
    """The path of each value's result. Raises if `folder` holds anything that may not be replaced."""
    try:
        document = json.loads((folder / DOCUMENT).read_bytes())
        earlier, paths = document["input"], {run["value"]: run["path"] for run in document["runs"]}
    except (OSError, ValueError, KeyError, TypeError):
        if os.path.isfile(folder) or any(folder.glob("[!.]*")):
            raise InputError(
                f"{folder} is not empty and is not a gtep sweep, so it is left alone; choose another -o"
            ) from None
        return {}
    if not (overwrite or resume):
        raise InputError(
            f"{folder} holds a sweep; pass --resume to go on, --overwrite to replace it, or another -o"
        )
    if not overwrite and keyword(earlier) != keyword(name):
        raise InputError(f"cannot resume {folder}, which is a sweep of {earlier}; choose another -o")
    return paths


def _folder_name(value: str) -> str:
    """A number is its own name. Others get one that every file system takes, and tells apart."""
    if re.fullmatch(r"-?\d{1,20}(\.\d{1,20})?(e[+-]?\d+)?", value, re.ASCII):
        return value
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', value)[:40] or 'blank'}-{digest(value)[:6]}"


def _status(error: GtepError) -> str:
    return (
        "infeasible"
        if isinstance(error, InfeasibleError)
        else "stopped"
        if isinstance(error, LimitError)
        else "failed"
    )


def _warning_once(tell: Listener) -> Listener:
    """The case's warnings are the same for most values."""
    told: set[Event] = set()

    def listener(event: Event) -> None:
        if event not in told:
            tell(event)
        if isinstance(event, Notice) and event.warning:
            told.add(event)

    return listener


def _write(document: dict[str, Any], folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with drafted(folder / DOCUMENT, ".json") as draft:
        draft.write_text(json.dumps(document, indent=2, allow_nan=False) + "\n")
    with drafted(folder / PAGE, ".html") as draft:
        write_page(document, draft)
    with drafted(folder / TABLE, ".csv") as draft:
        write_csv(tables.numbers(document), draft)
