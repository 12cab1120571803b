"""The duals of years in order, from the multipliers on their periods' cuts.

A period's prices depend on the links of its year, so the weights of its cuts come from the year's outline.
"""

from dataclasses import replace

import numpy as np

from gtep_cli.case.system.capacities import YEAR_HOURS
from gtep_cli.solver import lp
from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.scaling import equilibrated, money_for
from gtep_cli.solver.prices.from_cuts import OPTIONS, weighed
from gtep_cli.solver.prices.multipliers import Multipliers
from gtep_cli.solver.problem.duals import add_weighted
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.search.loop import YearBenders
from gtep_cli.solver.year.search.outline import Outline

# An outline's own plan may stray this many times its size. That only guards against rounding.
_ROOM = 10


def from_periods(rounds: YearBenders, point: np.ndarray, run: Run) -> Multipliers | None:
    """Where the bound is still that of the extreme scenarios, the others' duals are a mix of theirs."""
    if rounds.prelude is None or rounds.search.proven > rounds.prelude[1].search.proven:
        return _from_outlines(rounds, point, run)
    (extremes, before), probability = rounds.prelude, rounds.master.objective.probability
    if (found := _from_outlines(before, point, run)) is None:
        return None
    shares = probability[:, None] * extremes.weights / found.weights
    return replace(found, operation=np.tensordot(shares, found.operation, 1), weights=probability)


def _from_outlines(rounds: YearBenders, point: np.ndarray, run: Run) -> Multipliers | None:
    if (found := (_together if rounds.chooser.together else _apart)(rounds, point, run)) is None:
        return None
    multipliers, by_outline = found
    for outline, duals in zip(rounds.outlines.each, by_outline, strict=True):
        year, places = outline.year, outline.year.rules.rows.places
        on_rules, on_cuts, _ = np.split(duals, np.cumsum([len(places), len(outline.cuts.limit)]))
        own, yearly = (
            multipliers.operation[year.scenarios[0], year.year],
            slice(len(places) - year.shares, None),
        )
        add_weighted(own, outline.cuts.duals, -on_cuts)
        # Here a yearly limit is a sum that may not be passed, whichever way its row was written.
        own[places[yearly]] = on_rules[yearly].clip(max=0) * YEAR_HOURS
    return multipliers


def _together(
    rounds: YearBenders, point: np.ndarray, run: Run
) -> tuple[Multipliers, list[np.ndarray]] | None:
    """The master's multipliers, and the duals of each outline within it."""
    outlines, master = rounds.outlines, rounds.outlines.in_master()
    found = weighed(master, Cuts.none(len(master.units)), point, rounds.search.scale, run, rounds.warm)
    if found is None:
        return None
    sizes = [outline.row_count + 1 for outline in outlines.each]
    _, *by_outline, rest = np.split(found[1], np.cumsum([outlines.master.row_count, *sizes]))
    assert len(rest) == 0 and len(by_outline[-1]) == sizes[-1], "`in_master` wrote other rows"
    return found[0], by_outline


def _apart(rounds: YearBenders, point: np.ndarray, run: Run) -> tuple[Multipliers, list[np.ndarray]] | None:
    """The same, from a master that knows the outlines by their cuts.

    Its multipliers mix each outline's cuts into one. The outline then gives its best duals with those slopes.
    """
    master, cuts, first = rounds.master, rounds.search.cuts, rounds.master.first
    if (found := weighed(master, cuts, point, rounds.search.scale, run)) is None:
        return None
    multipliers, weights, bound = found[0], -found[1][master.row_count :], found[0].bound
    cuts, weights, futures = cuts.part(weights != 0), weights[weights != 0], []
    for position, outline in enumerate(rounds.outlines.each):
        own, columns = weights * rounds.outlines.gave(position, cuts), first.plan_columns[outline.year.year]
        mixed, bound = own @ cuts.matrix, bound + own @ cuts.limit
        weight = -mixed[master.estimates].sum() * master.objective.discount[outline.year.year]
        setting = point[columns], first.units[columns], money_for(rounds.search.scale), run.clock
        futures.append(run.workers.submit_here(_with_slopes, outline, weight, mixed[columns], *setting))
    solved = [run.workers.result(future, run.clock) for future in futures]
    if len(by_outline := [each.duals for each in solved if each.duals is not None]) < len(solved):
        return None
    return replace(multipliers, bound=bound + sum(each.objective for each in solved)), by_outline


def _with_slopes(
    outline: Outline,
    weight: float,
    slopes: np.ndarray,
    plan: np.ndarray,
    steps: np.ndarray,
    money: float,
    clock: Clock,
) -> lp.Outcome:
    """The least of `weight * cost - slopes @ plan` over all plans, and its duals, in money."""
    program, plan_rows, units = outline.in_full(np.zeros(outline.year.shares))
    room = _ROOM * (np.abs(plan) + steps)
    program = replace(program, cost=weight * program.cost / money)
    program = program.with_columns(-slopes / money, plan - room, plan + room, plan_rows)
    units = np.concatenate([units, np.full(len(outline.year.periods), money), steps])
    program, factor = equilibrated(program, units)
    found = lp.solve(program, "the long-run prices", clock, OPTIONS)
    duals = None if found.duals is None else found.duals * factor * money
    return replace(found, objective=found.objective * money, duals=duals)
