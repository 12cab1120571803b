"""Operate a plan's year for real: each period opens as the one before it closed, and keeps its promises.

What a period misses of its closing levels or its shares is handed on, and the last one may miss nothing.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from gtep_cli.solver import lp
from gtep_cli.solver.lp import Status
from gtep_cli.solver.operate.commitment import commit
from gtep_cli.solver.operate.plain import plainest
from gtep_cli.solver.problem.block import Block, Costs
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.period import Period
from gtep_cli.solver.year.periods.period_cut import noise
from gtep_cli.solver.year.periods.year import Year

Arrays = dict[str, np.ndarray]
# A period may borrow from later periods' shares of a limit, at this multiple of the limit's price...
_BORROWING = 3
# ...until this share of what is left is owed.
_MOST_OWED = 0.02
# Beyond this many whole columns, a period may lose several times its part of the gap: a close search of
# each would take longer than planning the year did.
_MANY_UNITS, _ROUGHER = 200, 4


@dataclass(frozen=True)
class Task:
    """`prices` are those of the yearly limits. The two marks lie over the places of the span.

    `slack` is a period's part of the gap, in money.
    """

    plan: np.ndarray
    memory: Memory
    prices: np.ndarray
    circulating: np.ndarray
    shortage: np.ndarray
    row_count: int
    slack: float


def last_pass(
    periods: list[Period], year: Year, task: Task, whole: bool, plain: bool, clock: Clock
) -> Arrays:
    """The span's `values`, and the relaxed `duals` of its priced rows; or the `stuck` period.

    A debt that is left at the end is saved up for from the start in a second pass, in which none may be left.
    """
    year = replace(year, periods=periods)
    found = _pass(year, task, terms := _Terms.at_first(year, task, whole, plain), clock)
    if "stuck" not in found and found["owed"].any():
        found = _pass(year, task, replace(terms, saved=2 * found["owed"], settling=True), clock)
    if "stuck" in found and year.shares:
        found = _pass(year, task, replace(terms, rates=terms.rates + np.inf, settling=True), clock)
    return found


def seconds_per_period(year: Year, task: Task, whole: bool, clock: Clock) -> float:
    """How long the first period of a last pass takes; infinite if it cannot be operated."""
    began = time.monotonic()
    found = _pass(year, task, _Terms.at_first(year, task, whole, True), clock, count=1)
    return np.inf if "stuck" in found else time.monotonic() - began


@dataclass(frozen=True)
class _Terms:
    """Periods borrow at `rates`, but not the last if it is `settling`. It gets what the others `saved`."""

    whole: bool
    plain: bool
    rates: np.ndarray
    saved: np.ndarray
    settling: bool

    @classmethod
    def at_first(cls, year: Year, task: Task, whole: bool, plain: bool) -> "_Terms":
        rates = np.maximum(_BORROWING * task.prices, year.typical_cost)
        return cls(whole, plain, rates, np.zeros(year.shares), settling=False)


def _pass(year: Year, task: Task, terms: _Terms, clock: Clock, count: int | None = None) -> Arrays:
    span, duals = np.zeros(len(task.shortage)), np.zeros(task.row_count)
    states, links = year.states, task.memory.links[year.links_of]
    links[-1, 2 * states :] += terms.saved
    opening, owed, cost, shed = links[0, :states], terms.saved, 0.0, 0.0
    for number, period in enumerate(year.periods[:count]):
        closing, shares = links[number, states : 2 * states], links[number, 2 * states :]
        if number < len(links) - 1:
            # An idle store must not spill to follow the noise in its links.
            closing = np.where(np.abs(closing - opening) <= noise(closing), opening, closing)
        given = np.concatenate([task.plan, opening, closing, shares - owed])
        block = _block(year, number, links, owed, terms, span, task.plan)
        basis = _with_rows(task.memory.bases[number], period.block, block)
        if (found := _operated(period, block, given, basis, task, terms, clock)) is None:
            return {"stuck": np.array(number)}
        values, duals[block.rows[block.priced]] = found
        expanded, paid = block.expand(values), block.costs.of(0) * values
        span[period.places], opening = expanded[: len(period.places)], expanded[period.closing]
        short, over = values[period.misses[:, 2 * states :]]
        cost += paid.sum() - paid[period.misses].sum() + block.settled_cost[0]
        owed, shed = over - short, shed + paid[period.shortages].sum()
    owed = np.where(owed > noise(links[-1, 2 * states :]), owed, 0)
    return {"values": span, "duals": duals, "cost": np.array(cost), "shed": np.array(shed), "owed": owed}


def _block(
    year: Year,
    number: int,
    links: np.ndarray,
    owed: np.ndarray,
    terms: _Terms,
    span: np.ndarray,
    plan: np.ndarray,
) -> Block:
    """A period that must open as it is given. The last may not miss its levels either."""
    period, states, last = year.periods[number], year.states, number == len(links) - 1
    left = np.abs(links[number:, 2 * states :]).sum(axis=0)
    lent = ~np.tile(last and terms.settling, year.shares) & ((owed - terms.saved < _MOST_OWED * left) | last)
    penalties = year.penalties.lending(np.where(lent, terms.rates, np.inf))
    penalties.prices[:, :states] = np.inf
    block = _after(period, year.sibling, penalties.prices, span, plan)
    if last:
        room = np.where(penalties.binding, noise(links[number]), block.program.upper[period.misses])
        block.program.upper[period.misses[:, states:]] = room[:, states:]
    return block


def _operated(
    period: Period,
    block: Block,
    given: np.ndarray,
    basis: np.ndarray,
    task: Task,
    terms: _Terms,
    clock: Clock,
) -> tuple[np.ndarray, np.ndarray] | None:
    """The period's dispatch, and the relaxed duals of its priced rows."""
    program = replace(block.at(given), cost=block.costs.of(0) / block.cost_unit).relaxed()
    solver = lp.load(program, block.names[0], clock)
    solver.start_from(basis)
    if solver.solve_lp() is not Status.OPTIMAL:
        return None
    values, own = solver.values(), block.columns < len(period.places)
    places = period.places[block.columns * own]
    circulating, shortage = own & task.circulating[places], own & task.shortage[places]
    if terms.whole:
        gap = task.slack / max(np.abs(block.costs.of(0)) @ np.abs(values), task.slack)
        gap *= _ROUGHER if block.program.whole.sum() > _MANY_UNITS else 1
        memory = replace(Memory.empty(block), bases=np.packbits(solver.basis())[None])
        if not (committed := commit(block, given, memory, values[None], None, gap, shortage, clock)):
            return None
        values = committed["values"][0]
    if terms.plain:
        held = block.program.fixed(period.misses.ravel(), values[period.misses.ravel()])
        values = plainest(replace(block, program=held), given, values[None], circulating, shortage, clock)[0]
    return values, solver.row_duals()[block.priced] * block.cost_unit


def _after(period: Period, sibling: int, penalties: np.ndarray, span: np.ndarray, plan: np.ndarray) -> Block:
    """One sibling's block, with the rows that reach back into the `span` so far, and its misses priced."""
    block, (rows, lower, upper) = period.block.siblings([sibling]), period.seam.after(span, plan)
    cost, limit = block.costs.of(0), block.program.upper.copy()
    cost[period.misses] = np.where(np.isinf(penalties), 0, penalties)
    limit[period.misses] = np.where(np.isinf(penalties), 0, np.inf)
    plan_rows = block.plan_rows.copy()
    plan_rows.resize(plan_rows.shape[0] + len(lower), plan_rows.shape[1])
    return replace(
        block,
        program=replace(block.program, upper=limit).with_rows(rows, lower, upper),
        plan_rows=plan_rows,
        costs=Costs(np.ones((1, 1)), np.zeros(len(cost), int), cost),
    )


def _with_rows(basis: np.ndarray, old: Block, new: Block) -> np.ndarray:
    """The basis of `old` for `new`, whose further rows are basic."""
    size, added = sum(old.program.matrix.shape), len(new.program.row_lower) - len(old.program.row_lower)
    return np.insert(np.unpackbits(basis), size, np.ones(added, np.uint8))
