"""What solve, evaluate and compare share: options, workers, the output directory and the summary."""

import logging
import math
import platform
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import xarray as xr

from gtep_cli.api.steps.opening import Opened
from gtep_cli.api.steps.summary import time_figures
from gtep_cli.case import estimate_memory, model_size, read_changes, read_keys, write_changes
from gtep_cli.case.system import likely
from gtep_cli.errors import InputError, LimitError, StressError
from gtep_cli.results.directory import Destination
from gtep_cli.results.fingerprint import case_digests
from gtep_cli.results.report import write_report
from gtep_cli.results.result import FORMAT, Result, load_result, write_files
from gtep_cli.results.slack import slack_warnings
from gtep_cli.solver import lp
from gtep_cli.solver.lp.solver import LOG
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError
from gtep_cli.solver.runtime.events import Listener, Notice, Stage
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.runtime.settings import KEYS, SOLVERS, Settings
from gtep_cli.solver.runtime.workers import Workers, usable_cores, usable_memory
from gtep_cli.version import __version__

PathLike = str | Path
_MODEL_SETTINGS = ("method", "algorithm", "commitment", "days", "full_year", "step")
# Time set aside for the tables and files when there is a time limit.
_WRITING_SECONDS, _WRITING_SECONDS_PER_VARIABLE = 6.0, 1e-6


def read_settings(options: dict[str, Any]) -> Settings:
    given = {name: str(value) if isinstance(value, Path) else value for name, value in options.items()}
    changes = read_changes(given.pop("set", None))
    settings = Settings(**read_keys(given, KEYS), changes=changes)
    if settings.method == "exact" and settings.commitment == "relaxed":
        raise InputError("method exact commits whole units; for commitment relaxed, use method extensive")
    if settings.method != "benders" and settings.algorithm != Settings.algorithm:
        raise InputError(
            f"algorithm {settings.algorithm} is a form of method benders, not of {settings.method}"
        )
    lp.require(settings.solver)
    return replace(settings, workers=settings.workers or usable_cores())


@contextmanager
def start_run(settings: Settings, clock: Clock, checkpoint: Checkpoint, tell: Listener) -> Iterator[Run]:
    count, clock = settings.workers or 1, clock.using(settings.solver)
    if settings.scheduler:
        from gtep_cli.solver.runtime.cluster import ClusterWorkers

        workers: Workers = ClusterWorkers(settings.scheduler, count, clock)
    else:
        workers = Workers(count, clock)
    with lp.licensed(settings.solver), workers, _solver_log(settings.log):
        yield Run(settings, workers, clock, checkpoint, tell)


@contextmanager
def _solver_log(path: str | None) -> Iterator[None]:
    """The file is added to, so that a resumed run keeps the earlier part."""
    if path is None:
        yield
        return
    try:
        handler = logging.FileHandler(path, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write the log to {path}: {error.strerror}") from None
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(logging.INFO if LOG.handlers else logging.WARNING)
        with suppress(OSError):
            handler.close()


@dataclass
class Job:
    """One solve or evaluation, from its start to its files."""

    problem: str
    settings: Settings
    out: PathLike | None
    overwrite: bool
    resume: bool
    progress: Listener | None

    def __post_init__(self) -> None:
        self._began = time.monotonic()
        self._clock = Clock(self.settings.time_limit or math.inf)
        self.tell: Listener = self.progress or (lambda _: None)
        if self.resume and self.out is None:
            raise InputError("`resume` needs `out`, beside which the checkpoint lies")

    def run(self, opened: Opened, work: Callable[[Run], Result], **particulars: Any) -> Result:
        """`particulars` are whatever else a resumed run must share with this one."""
        case = opened.case
        self._warn(case)
        model = {name: getattr(self.settings, name) for name in _MODEL_SETTINGS}
        settings = {"problem": self.problem, "version": __version__, **model, **particulars}
        identity = {"settings": settings, "case": case_digests(case)}
        if self.out is None:
            return self._work(opened, work, identity, Checkpoint())
        planned = None if case.probability.all() else case_digests(likely(case))
        with Destination(Path(self.out), identity, self.overwrite, self.resume, planned) as destination:
            if destination.already_done:
                self.tell(
                    Notice(f"{self.out} is finished already; --overwrite without --resume solves it again")
                )
                return load_result(self.out)
            destination.keep_case(Path(case.attrs["path"]))
            result = self._work(opened, work, identity, destination.checkpoint)
            self.tell(Stage("Writing the result"))
            destination.publish(
                lambda folder: self._write(result, folder), result.summary["status"] == "optimal"
            )
        result.path = Path(self.out)
        return result

    def _warn(self, case: xr.Dataset) -> None:
        for warning in case.attrs["warnings"]:
            self.tell(Notice(warning))
        needed = estimate_memory(case, self.settings.workers or 1, self.settings.method)
        available = usable_memory()
        if needed > available:
            self.tell(
                Notice(
                    f"this run needs about {needed / 2**30:.1f} GiB of memory and only "
                    f"{available / 2**30:.1f} GiB are available; use fewer days, years, scenarios or workers"
                )
            )

    def _work(
        self, opened: Opened, work: Callable[[Run], Result], identity: dict, checkpoint: Checkpoint
    ) -> Result:
        case = opened.case
        writing = _WRITING_SECONDS + _WRITING_SECONDS_PER_VARIABLE * model_size(case).variables
        clock = self._clock.keeping(min(writing, self._clock.left() / 4))
        try:
            with start_run(self.settings, clock, checkpoint, self.tell) as run:
                result = work(run)
        except OutOfTimeError:
            resume = "; --resume goes on from the checkpoint" if self.out is not None else ""
            quicker = "; --days 5 plans on a few days, far sooner" * (case.in_order and not opened.chosen)
            text = f"stopped at a limit before any plan had been fully operated{resume}{quicker}"
            raise LimitError(text) from None
        except StressError as error:
            kept = "\nThe checkpoint is kept: change that scenario or take it out, and add --resume"
            raise StressError(f"{error}{kept * (self.out is not None)}") from None
        heading = {"format": FORMAT, "case": case.attrs["name"], "problem": self.problem}
        packages = ("highspy", SOLVERS[self.settings.solver], "linopy", "xarray", "numpy")
        versions = {name: metadata.version(name) for name in packages}
        result.summary = (heading | result.summary) | {
            "time": time_figures(result.case, opened.chosen),
            "currency": case.currency,
            "seconds": round(time.monotonic() - self._began, 2),
            "warnings": [*case.attrs["warnings"], *slack_warnings(result.dataset, result.case)],
            "changes": case.attrs.get("changes", {}),
            "settings": {key.name: getattr(self.settings, key.name) for key in KEYS},
            "versions": {"gtep": __version__, "python": platform.python_version(), **versions},
            "identity": identity,
        }
        return result

    def _write(self, result: Result, folder: Path) -> None:
        write_changes(result.summary["changes"], folder / "case")
        write_files(result, folder)
        try:
            write_report(result, folder / "report.html")
        except OSError:
            raise
        except Exception as error:  # Hours of solving must not be lost to a chart.
            self.tell(Notice(f"the result has no report, which failed with {type(error).__name__}: {error}"))
