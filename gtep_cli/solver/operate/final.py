"""Operate the chosen plan in every year and scenario: relaxed, for its prices, then with whole units."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from gtep_cli.errors import InfeasibleError
from gtep_cli.model import outcome
from gtep_cli.model.operation import CIRCULATING, SHORTAGES
from gtep_cli.solver.lp.layout import Layout
from gtep_cli.solver.operate.commitment import commit, further_shortage
from gtep_cli.solver.operate.plain import plainest
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.build import Operations
from gtep_cli.solver.problem.explain import imbalances, inoperable, optimum
from gtep_cli.solver.problem.objective import Objective
from gtep_cli.solver.problem.rounding import ROUNDING, eased
from gtep_cli.solver.problem.subproblems import Memory, by_sibling, solve_siblings
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError
from gtep_cli.solver.runtime.run import Run

Arrays = dict[str, np.ndarray]


@dataclass
class Operated:
    """Unless `whole`, the dispatch is the relaxed one. `relaxed_costs` lie over (scenario, year).

    Where it took a search to operate a given plan, `bound` is a lower limit on what those add up to.
    """

    case: xr.Dataset
    dispatch: xr.Dataset
    relaxed_costs: np.ndarray
    whole: bool
    out_of_time: bool = False
    not_committable: list[str] = field(default_factory=list)
    commitment_shortage_cost: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Dispatched:
    """Each block's arrays. There are no `whole` ones if they were not asked for, or not all found."""

    relaxed: list[Arrays]
    whole: list[Arrays] | None = None
    out_of_time: bool = False
    not_committable: tuple[str, ...] = ()


def operate(operations: Operations, plan: np.ndarray, run: Run) -> Operated:
    return described(operations, plan, dispatch(operations, plan, run), run)


def dispatch(
    operations: Operations,
    plan: np.ndarray,
    run: Run,
    memories: list[Memory] | None = None,
    known: list[np.ndarray] | None = None,
    record: str = "",
) -> Dispatched:
    """`memories` are bases for these blocks, and `known` dispatches whose commitment is worth a try.

    `record` keeps a second plan's work apart in the checkpoint.
    """
    blocks, settings = operations.blocks, run.settings
    memories = memories or [Memory.empty(block) for block in blocks]
    arguments: dict[int, tuple] = {p: (plan[block.year], memories[p]) for p, block in enumerate(blocks)}
    notes = [{"plan": plan[block.year].tolist(), "of": list(block.names)} for block in blocks]
    stage = "Operating the plan"
    relaxed = _each_saved(f"{record}relaxed", stage, relaxed_dispatch, blocks, arguments, notes, run)
    if stuck := [
        (block, r["imbalances"]) for block, r in zip(blocks, relaxed, strict=True) if "imbalances" in r
    ]:
        raise InfeasibleError(inoperable(operations, stuck))
    if settings.commitment != "integer":
        return Dispatched(relaxed)
    blocks = [eased(b, r["eased"]) if "eased" in r else b for b, r in zip(blocks, relaxed, strict=True)]
    for p, (block, r) in enumerate(zip(blocks, relaxed, strict=True)):
        memory, shortage = replace(memories[p], bases=r["bases"]), shortage_columns(operations, block)
        arguments[p] = (
            plan[block.year],
            memory,
            r["values"],
            known and known[p],
            settings.target_gap,
            shortage,
        )
    notes = [note | {"gap": settings.gap} for note in notes]
    try:
        whole = _each_saved(f"{record}whole", "Committing whole units", commit, blocks, arguments, notes, run)
    except OutOfTimeError:
        return Dispatched(relaxed, out_of_time=True)
    failed = tuple(name for block, w in zip(blocks, whole, strict=True) if not w for name in block.names)
    return Dispatched(relaxed, None if failed else whole, not_committable=failed)


def described(
    operations: Operations, plan: np.ndarray, dispatched: Dispatched, run: Run, plain: bool = True
) -> Operated:
    """The plainest of the equally cheap dispatches, labelled, with the relaxed operation's prices."""
    blocks, relaxed = operations.blocks, dispatched.relaxed
    solved, circulating = list(dispatched.whole or relaxed), operations.columns.marks(CIRCULATING)
    arguments = {
        p: (plan[b.year], solved[p]["values"], circulating[b.columns], shortage_columns(operations, b))
        for p, b in enumerate(blocks)
    }
    out_of_time = dispatched.out_of_time
    try:
        for position, values in run.each_block(
            "Removing loop flows", plainest, blocks, arguments if plain else {}
        ):
            solved[position] = {"values": values}
    except OutOfTimeError:
        out_of_time = True
    labels = _dispatch(operations, solved).merge(_prices(operations, relaxed))
    costs, whole = operation_costs(operations, relaxed), dispatched.whole is not None
    shed = (
        Objective.of(operations.case).expected(shed_by_commitment(operations, dispatched)) if whole else None
    )
    return Operated(
        operations.case, labels, costs, whole, out_of_time, list(dispatched.not_committable), shed
    )


def shed_by_commitment(operations: Operations, dispatched: Dispatched) -> np.ndarray:
    """The cost of what whole units leave unserved and fractions of them served, over (scenario, year)."""
    shed = np.zeros(operations.shape)
    for block, relaxed, whole in zip(
        operations.blocks, dispatched.relaxed, dispatched.whole or [], strict=False
    ):
        shortage = shortage_columns(operations, block)
        shed[block.scenarios, block.year] = further_shortage(
            block, relaxed["values"], whole["values"], shortage
        )
    return shed


def shortage_costs(operations: Operations, solved: list[Arrays]) -> np.ndarray:
    """The cost of all that is unserved, over (scenario, year)."""
    costs = np.zeros(operations.shape)
    for block, arrays in zip(operations.blocks, solved, strict=True):
        shortage, values = shortage_columns(operations, block), arrays["values"]
        costs[block.scenarios, block.year] = further_shortage(block, 0 * values, values, shortage)
    return costs


def shortage_columns(operations: Operations, block: Block) -> np.ndarray:
    return operations.columns.marks(SHORTAGES)[block.columns]


def relaxed_dispatch(block: Block, plan: np.ndarray, memory: Memory, clock: Clock) -> Arrays:
    """Rows that the plan misses only by rounding are `eased`."""
    if found := _dispatched(block, plan, memory, clock):
        return found
    if (nearest := optimum(block.at(plan).elastic(block.elastic), block.names[0], clock)) is not None:
        missed = nearest[len(block.columns) :].reshape(2, -1)
        if (missed <= ROUNDING).all() and (found := _dispatched(eased(block, missed), plan, memory, clock)):
            return found | {"eased": missed}
    return {"imbalances": imbalances(block, plan, clock)}


def _dispatched(block: Block, plan: np.ndarray, memory: Memory, clock: Clock) -> Arrays:
    memory, values, duals = memory.copy(), {}, {}
    for sibling, solver in solve_siblings(block, plan, memory, clock):
        values[sibling] = solver.values()
        duals[sibling] = solver.row_duals()[block.priced] * block.cost_unit
    return {"values": by_sibling(values), "duals": by_sibling(duals), "bases": memory.bases} if values else {}


def _each_saved(
    record: str,
    stage: str,
    task: Callable[..., Arrays],
    blocks: list[Block],
    arguments: dict[int, tuple],
    notes: list[dict],
    run: Run,
) -> list[Arrays]:
    """Run the tasks that the checkpoint does not hold with the same `notes`, and save each as it finishes."""
    done = {}
    for position in arguments:
        saved = run.checkpoint.load(f"{record}-{position}")
        if saved and saved[0] == notes[position]:
            done[position] = saved[1]
    to_do = {position: value for position, value in arguments.items() if position not in done}
    for position, arrays in run.each_block(stage, task, blocks, to_do):
        run.checkpoint.save(f"{record}-{position}", notes[position], **arrays)
        done[position] = arrays
    return [done[position] for position in range(len(blocks))]


def operation_costs(operations: Operations, solved: list[Arrays]) -> np.ndarray:
    costs = np.zeros(operations.shape)
    for block, arrays in zip(operations.blocks, solved, strict=True):
        own = [block.costs.of(sibling) @ values for sibling, values in enumerate(arrays["values"])]
        costs[block.scenarios, block.year] = own + block.settled_cost
    return costs


def _dispatch(operations: Operations, solved: list[Arrays]) -> xr.Dataset:
    vectors = np.zeros((*operations.shape, operations.columns.size))
    for block, arrays in zip(operations.blocks, solved, strict=True):
        vectors[block.scenarios, block.year] = [block.expand(values) for values in arrays["values"]]
    return labelled(operations.case, operations.columns, vectors).drop_dims("check", errors="ignore")


def labelled(case: xr.Dataset, layout: Layout, vectors: np.ndarray) -> xr.Dataset:
    found = xr.Dataset({name: layout.read(name, vectors) for name in layout.places})
    return found.assign_coords(scenario=case.scenario, year=case.year)


def _prices(operations: Operations, solved: list[Arrays]) -> xr.Dataset:
    case, blocks = operations.case, operations.blocks
    vectors = np.zeros((*operations.shape, operations.rows.size))
    for block, arrays in zip(blocks, solved, strict=True):
        vectors[np.array(block.scenarios)[:, None], block.year, block.rows[block.priced]] = arrays["duals"]
    return outcome.prices(labelled(case, operations.rows, vectors), case)
