"""The figures of summary.json."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.results.dataset import investment_costs, result_dataset
from gtep_cli.results.result import Result
from gtep_cli.solver.benders.search import checked_bound
from gtep_cli.solver.operate.final import Operated
from gtep_cli.solver.operate.mending import Mended
from gtep_cli.solver.problem.explain import breach_text
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.runtime.events import Round, Stage, gap
from gtep_cli.solver.runtime.run import Run

# The plan's cost, worked out afresh, may differ from the search's in its last digits.
_ROUNDING = 1e-9


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def plan_result(
    first: FirstStage, plan: np.ndarray, operated: Operated, run: Run, rounds: list[Round] | None = None
) -> Result:
    """What a plan costs as operated. Whoever searched for it adds the bounds."""
    run.tell(Stage("Adding up the costs"))
    # Past the time limit or not, a plan that has been operated is worth the moment that this takes.
    point, breaches = replace(run, clock=run.clock.unlimited()).call(first.account, plan)
    dataset = result_dataset(first, point, operated.case, operated.dispatch, rounds or [])
    objective = Objective.of(operated.case)
    spent = investment_costs(dataset, operated.dispatch.attrs.get("replay", False))
    investment = sum(spent.values())
    costs = dataset.operating_cost.sum("term").values / objective.discount
    relaxed_costs = operated.relaxed_costs if operated.whole else costs
    operation = objective.expected(costs)
    summary: dict[str, Any] = {
        "status": "stopped" if operated.out_of_time else "optimal",
        "commitment": "integer" if operated.whole else "relaxed",
        "total_cost": investment + operation,
        "investment_cost": investment,
        "operating_cost": operation,
        "relaxed_cost": investment + objective.expected(relaxed_costs),
        "lower_bound": None,
        "relaxed_bound": None,
        "gap": None,
        "integer_gap": None,
        "iterations": len(rounds or []),
        "reused_cuts": 0,
        "stalled": False,
        "stalled_by_seams": False,
        "commitment_shortage_cost": operated.commitment_shortage_cost,
        "mending": None,
        "prices": {"basis": "fixed_plan", "gap": None, "break_even_gap": None},
        "fixed_cost": spent["fixed_cost"],
        "risk": None,
        "full_year": None,
        "year_check": None,
        "breaches": [breach_text(first, breach) for breach in breaches],
        "not_committable": operated.not_committable,
    }
    if operated.case.risk_weight:
        summary["risk"] = {
            "weight": first.case.risk_weight,
            "level": first.case.risk_level,
            "cvar": objective.cvar(costs),
            "objective": investment + objective.value(costs),
            "relaxed_objective": investment + objective.value(relaxed_costs),
        }
    if operated.bound is not None and not summary["risk"]:
        relaxed = summary["relaxed_cost"]
        summary["relaxed_bound"] = finite(checked_bound(investment + operated.bound, relaxed, abs(relaxed)))
    return Result(summary, dataset)


def evaluation_result(first: FirstStage, plan: np.ndarray, operated: Operated, run: Run) -> Result:
    """A given plan whose operation took a search has the bound of that search."""
    result = plan_result(first, plan, operated, run)
    if operated.bound is not None:
        summary = result.summary
        size = abs(summary["investment_cost"]) + abs(summary["operating_cost"])
        summary |= bound_figures(summary, summary["investment_cost"] + operated.bound, size, False)
        # The plan has been operated all the same, so the status stays.
        summary["stalled"] = summary["status"] == "optimal" and not within_gap(summary, run)
    return result


def within_gap(summary: dict[str, Any], run: Run) -> bool:
    return summary["gap"] is not None and summary["gap"] <= run.settings.target_gap + _ROUNDING


def time_figures(case: xr.Dataset, chosen: bool) -> dict[str, Any]:
    hours = float(case.step_hours.sum())
    in_order = "full_year" if math.isclose(hours, YEAR_HOURS) else "span"
    return {
        "basis": in_order if case.in_order else "days",
        "days": round(hours / 24),
        "step_hours": float(case.step_hours.mean()),
        "chosen": chosen,
        "added_days": list((case.attrs.get("time_choice") or {}).get("added", ())),
    }


def mending_figures(summary: dict[str, Any], first: FirstStage, mended: Mended) -> dict[str, Any]:
    """What mending added and saved. The relaxed cost, and so the gap, stay those of the search's optimum."""
    before, risk = mended.before, summary["risk"]
    added = (mended.plan - before.plan).max(axis=0) * first.assets.physical.values
    assets = first.assets.isel(asset=np.flatnonzero(added))
    rows = zip(assets.kind.values, assets.label.values, added[added > 0] * assets.unit_mw.values, strict=True)
    mending = {
        "added": [{"kind": str(kind), "name": str(name), "mw": float(mw)} for kind, name, mw in rows],
        "investment_cost": summary["investment_cost"] - before.investment,
        "total_cost_before": before.total,
        "shortage_cost_before": before.shortage_cost,
        "relaxed_cost": summary["relaxed_cost"],
    }
    if risk:
        risk = risk | {"relaxed_objective": min(risk["relaxed_objective"], before.relaxed_objective)}
    return {"mending": mending, "relaxed_cost": min(summary["relaxed_cost"], before.relaxed), "risk": risk}


def bound_figures(summary: dict[str, Any], bound: float, scale: float, exact: bool) -> dict[str, Any]:
    """The gaps are those of the objective, which with risk is not the expected cost."""
    risk = summary["risk"]
    total = risk["objective"] if risk else summary["total_cost"]
    relaxed = risk["relaxed_objective"] if risk else summary["relaxed_cost"]
    minimised = total if exact else relaxed
    bound = checked_bound(bound, minimised, scale)
    return {
        "lower_bound": finite(bound),
        "gap": finite(gap(minimised, bound)),
        "integer_gap": finite(gap(total, bound)),
    }
