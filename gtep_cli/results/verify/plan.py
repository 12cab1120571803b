"""The first stage: what is ordered, retired and in service, and what that costs."""

import numpy as np
import xarray as xr

from gtep_cli.results.verify.rules import Amount, Rules, at_most, equal, only, whole, within
from gtep_cli.results.verify.study import IN_SERVICE, Study, discount, operation_discount

_SIZED = ("renewable", "battery", "ptg")
_LINKS = ("line", "pipeline")
_KW_PER_MW = 1000


def investment(study: Study) -> Rules:
    plan, case = study.plan, study.plan_case
    for kind, name in IN_SERVICE.items():
        unit = "MW" if kind in _SIZED else "units"
        ordered, retired, expired = (plan[f"{kind}_{step}"] for step in ("ordered", "retired", "expired"))
        entered = _years_later(ordered, case[f"{kind}_lead_years"])
        due = _years_later(entered, case[f"{kind}_lifetime_years"])
        existing, least, most = _limits(case, kind)
        balance = existing + (entered - retired - expired).cumsum("year")
        yield equal("capacity is what exists and has arrived, less what has left", plan[name], balance, unit)
        yield within("capacity in service is within its limits", plan[name], least, most, unit)
        yield at_most("orders are not negative", -ordered, 0, unit)
        no_capex = _capex(case, kind).isnull()
        yield only(at_most("nothing is ordered in a year without a capex", ordered, 0, unit), no_capex)
        if kind == "thermal":
            yield from _thermal_lifetimes(plan, case, due)
        else:
            yield equal("only thermal units are retired by choice", retired, 0, unit)
            yield equal("a new asset leaves service as its lifetime ends", expired, due, unit)


def integrality(study: Study) -> Rules:
    for kind, total in IN_SERVICE.items():
        if kind not in _SIZED:
            for name in (total, f"{kind}_ordered", f"{kind}_retired", f"{kind}_expired"):
                yield whole(f"{name} is a whole number", study.plan[name])


def _limits(case: xr.Dataset, kind: str) -> tuple[xr.DataArray, xr.DataArray, Amount]:
    """What exists without investment, and the least and the most that may be in service."""
    if kind == "thermal":
        return case.thermal_units, case.thermal_min_units, case.thermal_max_units
    if kind in _SIZED:
        return case[f"{kind}_existing_mw"], case[f"{kind}_min_mw"], case[f"{kind}_max_mw"]
    existing = (case[f"{kind}_status"] == "existing").astype(float)
    return existing, existing, 1.0


def _years_later(value: xr.DataArray, delay: xr.DataArray) -> xr.DataArray:
    earlier = value.rename(year="earlier")
    return earlier.where(earlier.earlier + delay == value.year, 0.0).sum("earlier")


def _thermal_lifetimes(plan: xr.Dataset, case: xr.Dataset, due: xr.DataArray) -> Rules:
    """A unit that is `due` to expire does so, unless it was retired during its life."""
    retired, expired, life = plan.thermal_retired, plan.thermal_expired, case.thermal_lifetime_years
    yield at_most("retirements are not negative", -retired, 0, "units")
    yield within("only new units expire, as their lifetime ends", expired, 0, due, "units")
    overdue = _not_retired(due - expired, retired, life)
    yield at_most("no new unit outlives its lifetime", overdue, 0, "units")
    later = expired.rename(year="later")
    waiting = later.where((later.later > plan.year) & (later.later - life <= plan.year), 0.0).sum("later")
    yield at_most("a unit that was retired does not expire too", waiting, plan.thermal_units, "units")


def _not_retired(missing: xr.DataArray, retired: xr.DataArray, life: xr.DataArray) -> xr.DataArray:
    """The units that did not expire and that no retirement accounts for, matching the oldest first."""
    missing = missing.transpose("year", "thermal").clip(min=0)
    left, spare = missing.values.copy(), retired.transpose("year", "thermal").values.clip(min=0)
    for end, cluster in zip(*left.nonzero(), strict=True):
        for year in range(int(max(end - life.values[cluster], 0)), end + 1):
            taken = min(left[end, cluster], spare[year, cluster])
            left[end, cluster] -= taken
            spare[year, cluster] -= taken
    return missing.copy(data=left)


def _unit_kw(case: xr.Dataset, kind: str) -> Amount:
    if kind in _LINKS:
        return _KW_PER_MW * abs(case[f"{kind}_reverse_mw"]).clip(min=case[f"{kind}_forward_mw"])
    return _KW_PER_MW * {"thermal": case.thermal_max_mw, "hydro": case.hydro_turbine_mw}.get(kind, 1.0)


def _capex(case: xr.Dataset, kind: str) -> xr.DataArray:
    return case[f"{kind}_capex"] if kind in _LINKS else case[f"{kind}_capex_per_kw"] * _unit_kw(case, kind)


def _share_charged(case: xr.Dataset, kind: str) -> xr.DataArray:
    """Discounted years of service inside the horizon, over those of the whole life."""
    life = case[f"{kind}_lifetime_years"]
    inside = np.minimum((case.year.max() + 1 - case.year - case[f"{kind}_lead_years"]).clip(min=0), life)
    factor = 1 / (1 + case.discount_rate)
    share = (1 - factor**inside) / (1 - factor**life) if case.discount_rate else inside / life
    return share.where(np.isfinite(life), 1.0)


def investment_costs(study: Study) -> dict[str, xr.DataArray]:
    """By the name of the array that should hold each."""
    plan, case, costs = study.plan, study.plan_case, {}
    for kind, total in IN_SERVICE.items():
        kw = _unit_kw(case, kind)
        capex = _capex(case, kind).fillna(0) * _share_charged(case, kind)
        retiring = case.thermal_retire_cost_per_kw * kw if kind == "thermal" else 0.0
        fixed = case[f"{kind}_fixed_cost_per_kw"] * kw
        costs[f"{kind}_build_cost"] = plan[f"{kind}_ordered"] * capex * discount(case)
        costs[f"{kind}_retirement_cost"] = plan[f"{kind}_retired"] * retiring * discount(case)
        costs[f"{kind}_fixed_cost"] = plan[total] * fixed * operation_discount(case)
    return costs
