"""`ranges`: how far plans can differ and still cost nearly the least."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gtep_cli.api.comparing import opened
from gtep_cli.api.questions.asking import heading, require_searched, started
from gtep_cli.api.questions.plan_files import check_empty, write_plans
from gtep_cli.api.steps.session import PathLike
from gtep_cli.api.steps.summary import finite
from gtep_cli.case import Field, Range, model_size, read_keys
from gtep_cli.case.format.capacities import PROJECTS
from gtep_cli.errors import InputError
from gtep_cli.results.overview import apart
from gtep_cli.results.result import Result
from gtep_cli.solver.alternatives.questions import Amount, Arrival
from gtep_cli.solver.alternatives.ranges import Effort, RangeSearch
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.events import Listener, gap

_KEYS = (
    Field("within", range=Range(0, 1, open_low=True)),
    Field("precision", range=Range(0, 1)),
    Field("year", kind="whole"),
    Field("max_iterations", kind="whole", range=Range(1)),
)
# By default the trials may add up to so many variables of operation, within these numbers of rounds.
_VARIABLES, _FEWEST_ROUNDS, _MOST_ROUNDS = 2e6, 20, 300


def ranges(
    result: Result | PathLike,
    within: float = 0.01,
    *,
    year: int | None = None,
    precision: float = 0.05,
    max_iterations: int | None = None,
    out: PathLike | None = None,
    progress: Listener | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `gtep ranges --json` prints. `options` are the command's, and `out` gets the plans as CSV."""
    read_keys(
        {"within": within, "precision": precision, "year": year, "max_iterations": max_iterations}, _KEYS
    )
    result, tell = opened(result), progress or (lambda _: None)
    require_searched(result, "ranges are those of the plans near the best one")
    years = result.dataset.year.values.tolist()
    if (year := years[-1] if year is None else year) not in years:
        raise InputError(f"--year {year} is not operated; the years are {', '.join(map(str, years))}")
    if out is not None:
        check_empty(Path(out))
    rounds = np.clip(_VARIABLES / max(model_size(result.case).variables, 1), _FEWEST_ROUNDS, _MOST_ROUNDS)
    effort = Effort(precision, trials=max_iterations) if max_iterations else Effort(precision, rounds=rounds)
    with started(result, tell, options) as (planner, best, own):
        first = planner.first
        best = replace(own, bound=best.bound) if own and own.cost < best.cost else best
        limit = best.cost + within * abs(best.cost)
        amounts, arrivals = _technologies(first, years.index(year)), _projects(first)
        # The rounds of a trial's own search would be taken for those of the ranges.
        planner.run = replace(planner.run, tell=lambda _: None)
        ends = [end for pair in arrivals.values() for end in pair]
        search = RangeSearch(planner, best, limit, list(amounts.values()), ends, effort)
        if own is not None:
            search.learn(own)
        search.run(tell)
    answer = _Answer(first, search, (own or best).point)
    technologies = [answer.technology(*key, *pair) for key, pair in amounts.items()]
    projects = [answer.project(*key, *pair) for key, pair in arrivals.items()]
    plans = [search.plans[position] for position in answer.plans]
    files = [None] * len(plans) if out is None else write_plans(Path(out), first, plans)
    settled = all(search.settled(end) for pair in (*amounts.values(), *arrivals.values()) for end in pair)
    return heading(result) | {
        "status": "settled" if settled else "stopped" if search.out_of_time else "open",
        "within": within,
        "best_cost": best.cost,
        "lower_bound": finite(best.bound),
        "gap": finite(gap(best.cost, best.bound)),
        "cost_limit": limit,
        "year": year,
        "technologies": technologies,
        "projects": projects,
        "plans": [{"cost": plan.cost, "file": file} for plan, file in zip(plans, files, strict=True)],
        "iterations": search.trials,
        "reused_cuts": planner.reused,
    }


def _technologies(first: FirstStage, year: int) -> dict[tuple[str, str], tuple[Amount, Amount]]:
    """By technology and unit, for those that the plan can change, and by more than its projects."""
    assets = first.assets.isel(asset=first.assets.physical.values)
    rows = zip(assets.table.values, assets.row.values, strict=True)
    table = pd.DataFrame(
        {
            "kind": assets.kind.values,
            "technology": [str(first.case.variables[f"{dim}_technology"].values[row]) for dim, row in rows],
            "unit": np.where(assets.unit.values == "MWh", "MWh", "MW"),
            "mw": assets.unit_mw.values,
            "free": (first.reach[0] < first.reach[1])[year, : assets.sizes["asset"]],
        },
        dtype=object,
    )
    found = {}
    for key, own in apart(table).groupby(["technology", "unit"], sort=False):
        if (own.free.astype(bool) & ~own.kind.isin(PROJECTS) & (own.mw > 0)).any():
            weights = np.zeros(len(first.units))
            weights[first.plan_columns[year, own.index]] = own.mw
            found[str(key[0]), str(key[1])] = Amount(-1, first, weights), Amount(1, first, weights)
    return found


def _projects(first: FirstStage) -> dict[tuple[str, str], tuple[Arrival, Arrival]]:
    assets = first.assets
    candidates = np.isin(assets.kind.values, PROJECTS) & ~assets.existing.values.any(axis=0)
    return {
        (str(assets.kind.values[a]), str(assets.label.values[a])): (
            Arrival(-1, first, a),
            Arrival(1, first, a),
        )
        for a in np.flatnonzero(candidates).tolist()
    }


class _Answer:
    """`plans` gathers the positions of the plans that are named, in that order."""

    def __init__(self, first: FirstStage, search: RangeSearch, planned: np.ndarray) -> None:
        self._years, self._search, self._planned = (
            [*first.case.year.values.tolist(), "never"],
            search,
            planned,
        )
        self.plans = [0]

    def technology(self, name: str, unit: str, low: Amount, high: Amount) -> dict[str, Any]:
        def amount(value: float) -> float | None:
            return finite(round(max(value, 0.0), 6) + 0.0)

        ends = {"least": self._end(low, amount), "most": self._end(high, amount)}
        return {"technology": name, "unit": unit, "in_plan": amount(high.value(self._planned)), **ends}

    def project(self, kind: str, name: str, early: Arrival, late: Arrival) -> dict[str, Any]:
        def year(position: float) -> int | str:
            return self._years[int(position)]

        verdicts = {
            "needed": late.limit < late.never,
            "excluded": -early.limit == early.never,
            "optional": late.found == late.never and -early.found < early.never,
            "undecided": True,
        }
        return {
            "kind": kind,
            "name": name,
            "verdict": next(verdict for verdict, holds in verdicts.items() if holds),
            "in_plan": year(late.value(self._planned)),
            "earliest": self._end(early, year),
            "latest": self._end(late, year),
        }

    def _end(self, end: Amount | Arrival, shown: Any) -> dict[str, Any]:
        if end.plan not in self.plans:
            self.plans.append(end.plan)
        return {
            "found": shown(end.sign * end.found),
            "limit": shown(end.sign * end.limit),
            "settled": self._search.settled(end),
            "plan": self.plans.index(end.plan),
        }
