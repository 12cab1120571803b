"""`explain`: what each asset costs and earns, and what one of them is worth."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from gtep_cli.api.comparing import opened
from gtep_cli.api.questions.asking import Start, heading, require_searched, started
from gtep_cli.api.questions.valuing import changes, described, split, worth
from gtep_cli.api.steps.session import PathLike
from gtep_cli.case.format.capacities import ASSET_DIMS, CAPACITIES
from gtep_cli.case.format.problems import quote, suggest
from gtep_cli.case.format.schema import SPECS
from gtep_cli.case.format.text import spelt
from gtep_cli.errors import InputError
from gtep_cli.results.appraisal import appraise
from gtep_cli.results.result import Result
from gtep_cli.solver.alternatives.forcing import Choice, operate_plan, time_share
from gtep_cli.solver.problem.explain import breach_text
from gtep_cli.solver.replanning import Planned
from gtep_cli.solver.runtime.clock import OutOfTimeError
from gtep_cli.solver.runtime.events import Listener, Notice, gap

T = TypeVar("T")


def explain(
    result: Result | PathLike, name: str | None = None, *, progress: Listener | None = None, **options: Any
) -> dict[str, Any]:
    """What `gtep explain --json` prints. `options` are the command's, and apply only with a `name`."""
    result = opened(result)
    assets = json.loads(appraise(result).to_json(orient="records", double_precision=15))
    if name is None:
        if given := [option for option, value in options.items() if value is not None]:
            raise InputError(f"without a name nothing is solved, so {given[0]} does not apply")
        prices = (result.summary.get("prices") or {}).get("basis", "fixed_plan")
        return heading(result) | {"prices": prices, "assets": assets}
    table, label = _find(result.case, name)
    require_searched(result, "an asset's value is a difference between two best plans")
    row = next((a for a in assets if (CAPACITIES[a["kind"]].dim, a["name"]) == (table, label)), None)
    _require_choice(result.case, label, row)
    assert row is not None
    tell = progress or (lambda _: None)
    with started(result, tell, options) as start:
        all_assets = start.planner.first.assets
        own = np.flatnonzero((all_assets.table.values == table) & (all_assets.label.values == label))
        choice = Choice(start.planner.first, own)
        answer = _Question(start, choice, row["verdict"] == "built", label).answer()
    return heading(result) | {"kind": row["kind"], "name": label} | answer | {"asset": row}


def _find(case: xr.Dataset, name: str) -> tuple[str, str]:
    """A name that two tables share is written with its table in front, as in `lines.north`."""
    assets = [(dim, str(label)) for dim in ASSET_DIMS for label in case[dim].values]
    full = {f"{SPECS[dim].stem}.{label}": (dim, label) for dim, label in assets}
    bare = spelt(name, [label for _, label in assets])
    found = [key for key, (_, label) in full.items() if label == bare]
    found = found or [key for key in full if key == spelt(name, full)]
    if len(found) > 1:
        raise InputError(f"several assets are named {quote(name)}; write {' or '.join(found)}")
    if not found:
        known = list(full) if "." in name else [label for _, label in assets]
        raise InputError(f"there is no asset {quote(name)}; {suggest(name, known)}")
    return full[found[0]]


def _require_choice(case: xr.Dataset, name: str, row: dict[str, Any] | None) -> None:
    if row is None or row["capex_unit"] is None:
        raise InputError(
            f"{quote(name)} cannot be built, so the plan makes no such choice. To value what exists, "
            "solve the case without it (--set) and compare the two results"
        )
    capacity = CAPACITIES[row["kind"]]
    modules = [case.get(each.input("module_mw")) for each in CAPACITIES.values() if each.dim == capacity.dim]
    modular = any(size.sel({capacity.dim: name}) > 0 for size in modules if size is not None)
    if row["verdict"] != "built" and not (capacity.whole or modular):
        even = row["break_even_capex"]
        pays = "" if even is None else f" It would pay at a capex of about {even:,.4g} {row['capex_unit']}."
        raise InputError(
            f"the plan builds none of {quote(name)}, which comes in any size, so there is no size to force."
            f"{pays} To force one, solve with its minimum set (--set), and compare the two results"
        )


@dataclass
class _Question:
    """Plans again with a `choice` made either way. The result's plan has `taken` it, or not."""

    start: Start
    choice: Choice
    taken: bool
    name: str
    fixed: dict[str, Any] = field(default_factory=dict)
    stopped: bool = False

    def answer(self) -> dict[str, Any]:
        planner, choice = self.start.planner, self.choice
        # The plan less the asset is the natural start of the search without it.
        if self.taken:
            self._fixed_plan(None)
        with time_share(planner, 0.7):
            sides = {taken: self._best(taken) for taken in (self.taken, not self.taken)}
        if not self.taken:
            self._fixed_plan(sides[True])
        taking, leaving = sides[True], sides[False]
        details: dict[str, Any] = {"split": None, "changes": []}
        if taking and leaving:
            details["changes"] = changes(choice, taking, leaving)
            details["split"] = self._in_time(lambda: split(planner, choice, taking, leaving))
        reached = max((gap(side.cost, side.bound) for side in sides.values() if side), default=0)
        self.stopped |= reached > planner.run.settings.target_gap + 1e-9
        return {
            "status": "stopped" if self.stopped else "optimal",
            "in_plan": self.taken,
            **worth(choice, taking, leaving),
            "with": taking and described(choice, taking),
            "without": leaving and described(choice, leaving),
            **details,
            "fixed_plan": self.fixed,
            "reused_cuts": planner.reused,
        }

    def _best(self, taken: bool) -> Planned | None:
        """The bound on all plans holds for either side."""
        planner, best, own = self.start
        found: Planned | None = best
        if self.choice.taken(best.point) != taken:
            way = "with" if taken else "without"
            planner.run.tell(Notice(f"Planning again {way} {self.name}", warning=False))
            found = planner.plan(self.choice.rules(taken))
        if found is None:
            return None
        cheapest = own if own and taken == self.choice.taken(own.point) and own.cost < found.cost else found
        return replace(cheapest, bound=min(max(found.bound, best.bound), cheapest.cost))

    def _fixed_plan(self, taking: Planned | None) -> None:
        """Take the asset out of the result's plan, or put it in as the best plan with it does."""
        planner, _, own = self.start
        self.fixed = {"method": "take_out" if self.taken else "put_in", "value": None, "operable": None}
        self.fixed["breaches"] = []
        if own is None or not (self.taken or taking):
            return
        plan = self.choice.added(own.point, taking.point) if taking else self.choice.removed(own.point)
        with time_share(planner, 0.4):
            found = self._in_time(lambda: operate_plan(planner, plan))
        if found is not None:
            other, breaches = found
            self.fixed["breaches"] = [breach_text(planner.first, breach) for breach in breaches]
            self.fixed["operable"] = other is not None
            self.fixed["value"] = other and (other.cost - own.cost) * (1 if self.taken else -1)

    def _in_time(self, work: Callable[[], T]) -> T | None:
        with suppress(OutOfTimeError):
            return work()
        self.stopped = True
        return None
