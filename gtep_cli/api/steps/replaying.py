"""A plan through every hour in order, beside what its representative days promised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gtep_cli.api.steps.summary import evaluation_result, plan_result
from gtep_cli.case.system import each_year_alone, likely, stress_case
from gtep_cli.errors import InputError
from gtep_cli.results.result import Result
from gtep_cli.solver.operate.final import Operated
from gtep_cli.solver.operate.given import operate_fixed, with_stress
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.run import Run


@dataclass(frozen=True)
class Replay:
    """Some years and scenarios of the case that `first` has, by their positions. `plan` covers all years.

    A CO2 budget binds years that need not be replayed, so `allowances` stand in for it: tonnes over
    (scenario, year, area).
    """

    first: FirstStage
    plan: np.ndarray
    chosen: dict[str, list[int]]
    allowances: xr.DataArray | None

    def on_days(self, run: Run) -> Result:
        operated = self._operated(self.first.case, run.part("promised"))
        return plan_result(self.first, self.plan, operated, run)

    def in_order(self, hours: xr.Dataset, run: Run, checking: bool = False) -> Result:
        """For a check, the gap counts a mean year's investment, as the check itself does."""
        years = np.arange(hours.sizes["year"])
        paid = np.full(len(years), 1 / len(years)) if checking else np.isin(years, self.chosen["year"])
        return evaluation_result(self.first, self.plan, self._operated(hours, run, paid, not checking), run)

    def _operated(
        self, case: xr.Dataset, run: Run, paid: np.ndarray | None = None, plain: bool = True
    ) -> Operated:
        first, plan, part = self.first, self.plan, narrowed(self._within_allowances(case), self.chosen)
        if case.probability.values[self.chosen["scenario"]].any():
            operated = with_stress(
                first, part, plan, operate_fixed(first, likely(part), plan, run, paid, plain), run
            )
        else:
            stress = stress_case(part.assign(probability=0 * part.probability))
            operated = operate_fixed(first, stress, plan, run, paid, plain)
        dispatch = operated.dispatch.assign_attrs(replay=True)
        return replace(operated, case=narrowed(case, self.chosen), dispatch=dispatch)

    def _within_allowances(self, case: xr.Dataset) -> xr.Dataset:
        if self.allowances is None:
            return case
        caps = xr.DataArray(np.minimum(self.allowances.variable, case.area_max_co2_t.variable))
        return case.assign(
            area_max_co2_t=caps, area_co2_budget_t=xr.full_like(case.area_co2_budget_t, np.inf)
        )


def narrowed(case: xr.Dataset, chosen: dict[str, list[int]]) -> xr.Dataset:
    # Risk is a matter of whole horizons and all scenarios, which a replay need not cover.
    case = each_year_alone(case).isel(chosen).assign_attrs(risk_weight=0.0)
    # Stress scenarios that are replayed alone count equally.
    weights = case.probability.values + (not case.probability.any())
    return case.assign(probability=case.probability.copy(data=weights / weights.sum()))


def allowances(case: xr.Dataset, operated: Result) -> xr.DataArray:
    """What each year emits when the whole horizon is `operated`, plus its part of any budget left over."""
    data = operated.dataset
    left = case.area_co2_budget_t - (data.emissions * data.year_weight).sum("year")
    yearly = data.emissions + left.clip(min=0) / case.sizes["year"]
    yearly = yearly.sel(year=case.operated_year.values).where(case.probability > 0, np.inf)
    return yearly.transpose("scenario", "year", "area")


def has_budget(case: xr.Dataset) -> bool:
    return bool(np.isfinite(case.area_co2_budget_t).any())


def choose(
    case: xr.Dataset, years: Sequence[int] | None, scenarios: Sequence[str] | None
) -> dict[str, list[int]]:
    """The positions of the named years and scenarios; by default, of all that are operated."""
    known = case.scenario.values.tolist()
    names = [
        part.strip() for text in scenarios or [] for part in ([text] if text in known else text.split(","))
    ]
    return {
        "year": _positions(case, "year", years or np.unique(case.operated_year).tolist()),
        "scenario": _positions(case, "scenario", names),
    }


def _positions(case: xr.Dataset, dim: str, wanted: Sequence | None) -> list[int]:
    known = case[dim].values.tolist()
    if unknown := [label for label in wanted or [] if label not in known]:
        listed = f"{known[0]} to {known[-1]}" if dim == "year" else ", ".join(known)
        raise InputError(f"--{dim}s: the case has no {dim} {unknown[0]}; it has {listed}")
    return [position for position, label in enumerate(known) if not wanted or label in wanted]
