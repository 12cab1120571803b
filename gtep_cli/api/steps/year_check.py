"""Check a plan that was made on days on the full year of its hardest year and scenario."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from gtep_cli.api.steps.opening import Opened
from gtep_cli.api.steps.replaying import Replay, allowances, has_budget
from gtep_cli.case import in_order
from gtep_cli.case.system import System, likely, lower, operated, plan_array
from gtep_cli.case.system.strain import strain
from gtep_cli.case.system.views import operation_discount
from gtep_cli.errors import GtepError, InfeasibleError
from gtep_cli.results.dataset import whole_horizon
from gtep_cli.results.fingerprint import digest
from gtep_cli.results.full_year import findings
from gtep_cli.results.result import Result
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import Notice
from gtep_cli.solver.runtime.run import Run

# Any operation that holds proves that the plan does, and a rough bound can prove that it does not.
# The finer gap is for what is left in doubt.
_GAPS = (2e-2, 1e-3)


class YearCheck:
    """Where the days are left to gtep, it takes the hardest scenario of each set of siblings."""

    def __init__(self, opened: Opened) -> None:
        self._opened = opened

    @cached_property
    def _hours(self) -> xr.Dataset:
        assert self._opened.inputs is not None
        return in_order(self._opened.inputs)

    @cached_property
    def _system(self) -> System:
        return lower(operated(likely(self._hours)))

    def of(self, result: Result, first: FirstStage, run: Run, suggest: int) -> dict[str, Any]:
        """The `year_check` of the summary, with up to `suggest` days to add."""
        if run.settings.no_check or self._opened.inputs is None:
            return {"holds": None, "skipped": "asked" if run.settings.no_check else "dataset"}
        plan = plan_array(first.case, whole_horizon(result.dataset))
        record = f"check-{digest(plan)}"
        if saved := run.checkpoint.load(record):
            return saved[0]
        settings = {"method": "benders", "algorithm": "stabilised", "commitment": "relaxed"}
        try:
            run.clock.check()
            found = self._findings(result, first, plan, run.part(record, **settings), suggest)
        except OutOfTimeError:
            return {"holds": None, "skipped": "time_limit"}
        except GtepError as error:
            run.tell(Notice(f"the plan could not be checked: {error}"))
            return {"holds": None, "skipped": "error"}
        run.checkpoint.save(record, found := {"skipped": None} | found)
        return found

    def _findings(
        self, result: Result, first: FirstStage, plan: np.ndarray, run: Run, suggest: int
    ) -> dict[str, Any]:
        case, chosen = first.case, self._hardest(result, first, plan)
        year, scenarios = (", ".join(map(str, case[dim].values[chosen[dim]])) for dim in ("year", "scenario"))
        run.tell(Notice(f"Checking the plan on every hour of {year}, scenario {scenarios}", warning=False))
        run = run.shown_as("Checking the plan on the full year")
        replay = Replay(first, plan, chosen, allowances(case, result) if has_budget(case) else None)
        days = replay.on_days(run)
        with _kept(run) as run:
            for gap in _GAPS:
                closer = replace(run, settings=replace(run.settings, gap=gap))
                try:
                    hours = replay.in_order(self._hours, closer, checking=True)
                except InfeasibleError as error:
                    return findings(None, days, unkept=[str(error)])
                found = findings(hours, days, suggest)
                if found["holds"] or "cost" in findings(_at_its_bound(hours), days)["failed"]:
                    break
                if hours.summary["status"] != "optimal":
                    raise OutOfTimeError
        return found

    def _hardest(self, result: Result, first: FirstStage, plan: np.ndarray) -> dict[str, list[int]]:
        """Where the plan has the least to spare; and among scenarios alike in that, the dearest."""
        weighted = np.flatnonzero(first.case.probability)
        strains = strain(self._system, plan[first.years]).round(6)
        costs = (result.dataset.day_cost * result.dataset.day_weight).sum("day")
        costs = costs.transpose("scenario", "year").values[weighted]
        rank = np.lexsort((costs.ravel(), strains.ravel())).argsort().reshape(strains.shape)
        year = int(rank.max(axis=0).argmax())
        groups = [list(range(len(weighted)))] if self._opened.chosen else self._system.sibling_groups()
        scenarios = sorted(int(weighted[group[rank[group, year].argmax()]]) for group in groups)
        return {"year": [int(first.years[year])], "scenario": scenarios}


@contextmanager
def _kept(run: Run) -> Iterator[Run]:
    """With a checkpoint, so that a search can go on from where it stopped."""
    with TemporaryDirectory() as folder:
        yield run if run.checkpoint.folder else replace(run, checkpoint=Checkpoint(Path(folder)))


def _at_its_bound(year: Result) -> Result:
    """As if the whole gap were saved in each of its scenarios."""
    data, bound = year.dataset, year.summary["lower_bound"]
    saved = np.inf if bound is None else year.summary["relaxed_cost"] - bound
    daily = saved / (year.case.probability * operation_discount(year.case) * data.day_weight.sum("day"))
    return Result(year.summary, data.assign(day_cost=data.day_cost - daily))
