"""The figures of `explain NAME`. Each is the plan without the asset, less the plan with it."""

from typing import Any

import numpy as np

from gtep_cli.api.steps.replanning import ResultPlanner
from gtep_cli.api.steps.summary import finite
from gtep_cli.results.appraisal.accounts import NOISE
from gtep_cli.results.appraisal.split import operating_parts
from gtep_cli.results.spending import unit_capex
from gtep_cli.solver.alternatives.forcing import Choice
from gtep_cli.solver.problem.first_stage import PRICED_DECISIONS
from gtep_cli.solver.replanning import Planned

# Differences of less than this share of the cost are within the solvers' tolerances.
_ROUNDING = 1e-9


def worth(choice: Choice, taking: Planned | None, leaving: Planned | None) -> dict[str, Any]:
    if taking is None or leaving is None:
        verdict = "needed" if taking else "impossible"
        return {
            "verdict": verdict,
            "value": None,
            "value_interval": [None, None],
            **_break_even(choice, None, 0),
        }
    value, low, high = leaving.cost - taking.cost, leaving.bound - taking.cost, leaving.cost - taking.bound
    noise = _ROUNDING * abs(taking.cost)
    return {
        "verdict": "pays" if low > noise else "does_not_pay" if high < -noise else "tie",
        "value": value,
        "value_interval": [finite(low), finite(high)],
        **_break_even(choice, taking, value),
    }


def _break_even(choice: Choice, taking: Planned | None, value: float) -> dict[str, Any]:
    """The capex at which the same orders would be worth nothing, as a multiple of today's and in all."""
    charged = 0.0 if taking is None else choice.cost(taking.point, ("ordered",))
    if taking is None or not charged:
        return {"break_even_factor": None, "break_even_cost": None}
    factor = 1 + value / charged
    return {"break_even_factor": factor, "break_even_cost": factor * _overnight(choice, taking)}


def _overnight(choice: Choice, planned: Planned) -> float:
    first = choice.first
    labels = zip(*(first.assets[name].values[choice.assets] for name in ("kind", "row")), strict=True)
    capex = [
        unit_capex(first.case, kind).broadcast_like(first.case.year).values[:, row] for kind, row in labels
    ]
    return float(np.nansum(planned.point[choice.columns("ordered")] * np.transpose(capex)))


def described(choice: Choice, planned: Planned) -> dict[str, Any]:
    first, orders = choice.first, planned.point[choice.columns("ordered")].sum(axis=1) > NOISE
    arrivals = first.case.year.values[orders] + int(first.assets.lead[choice.assets[0]])
    return {
        "cost": planned.cost,
        "lower_bound": finite(planned.bound),
        "years": arrivals.tolist(),
        "overnight_cost": _overnight(choice, planned),
    }


def split(planner: ResultPlanner, choice: Choice, taking: Planned, leaving: Planned) -> dict[str, Any]:
    """Investment is the same in every scenario. `risk` is what the expected parts leave of the value."""
    parts = operating_parts(planner.result(leaving)) - operating_parts(planner.result(taking))
    own = choice.cost(leaving.point, PRICED_DECISIONS) - choice.cost(taking.point, PRICED_DECISIONS)
    invested = float(choice.first.program.cost @ (leaving.point - taking.point))
    parts = parts.assign(other_investment=invested - own, own_cost=own)
    parts["total"] = parts.drop(columns="co2_t").sum(axis=1)
    probability = choice.first.case.probability.to_series().reindex(parts.index, fill_value=1.0)
    expected = probability @ parts if len(parts) > 1 else parts.iloc[0]
    risky = len(parts) > 1 and choice.first.case.risk_weight
    return {
        "scenarios": (parts + 0.0).to_dict("index"),
        "expected": (expected + 0.0).to_dict(),
        "risk": leaving.cost - taking.cost - expected.total if risky else None,
    }


def changes(choice: Choice, taking: Planned, leaving: Planned) -> list[dict[str, Any]]:
    """How the other assets differ without it: by the most in any year, and in which years at all."""
    first, assets = choice.first, choice.first.assets
    more = (leaving.plan - taking.plan) * assets.unit_mw.values
    more[:, choice.assets] = 0
    differs, years = np.abs(more) > 10 * NOISE, first.case.year.values[first.years]
    found = [
        {
            "kind": str(assets.kind.values[asset]),
            "name": str(assets.label.values[asset]),
            "unit": "MWh" if assets.unit.values[asset] == "MWh" else "MW",
            "difference": float(max(more[:, asset], key=abs)),
            "years": years[differs[:, asset]].tolist(),
        }
        for asset in np.flatnonzero(differs.any(axis=0))
    ]
    return sorted(found, key=lambda change: -abs(change["difference"]))  # type: ignore[arg-type]
