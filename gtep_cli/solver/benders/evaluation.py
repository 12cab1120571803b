"""Operate a trial in every year and scenario, and add its cuts to the search."""

import numpy as np

from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.master_solver import NoPlanError
from gtep_cli.solver.benders.phases import Phase, Trial
from gtep_cli.solver.benders.search import Search, Tried
from gtep_cli.solver.problem import subproblems
from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.problem.first_stage import SAME
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.run import Run


def evaluate(master: Master, blocks: list[Block], search: Search, trial: Trial, run: Run, stage: str) -> None:
    plan = master.first.plan(trial.point)
    costs, memories, unsolved = _from_nearest(master, blocks, search, plan)
    # The longest tasks go first, so that no worker is left finishing one alone.
    order = sorted(unsolved, key=lambda position: -memories[position].effort)
    arguments = {p: (plan[blocks[p].year], memories[p], master.days(blocks[p])) for p in order}
    answers = dict(run.each_block(stage, subproblems.cut, blocks, arguments))
    free = np.less(*master.first.reach)
    for position, answer in answers.items():
        memories[position], block = answer.memory, blocks[position]
        costs[block.scenarios, block.year] = np.nan if answer.costs is None else answer.costs
        # Nothing that is left to choose would help. The master could take so small a miss for none.
        if answer.costs is None and master.first.is_given and not answer.slopes[:, free[block.year]].any():
            raise NoPlanError

    number = -1 if search.provisional is None else len(search.provisional)
    cuts = master.cuts(plan, blocks, answers, number).without(search.cuts)
    search.cuts += cuts
    if search.provisional is not None:
        search.provisional.append(trial.point)
    tried = Tried(
        trial.point, *_cost_and_size(master, search, trial, costs), costs, memories, not len(cuts.limit)
    )
    search.learn(tried, whole=master.first.is_whole(trial.point))


def _cost_and_size(master: Master, search: Search, trial: Trial, costs: np.ndarray) -> tuple[float, float]:
    """Of the points that confirm cuts, only the incumbent is known to keep the investment rules."""
    investment = float(master.first.program.cost @ trial.point)
    size = investment + master.objective.expected(np.abs(np.nan_to_num(costs)))
    incumbent = search.best is not None and np.array_equal(search.best.point, trial.point)
    if np.isnan(costs).any() or (trial.phase is Phase.CONFIRMING and not incumbent):
        return np.inf, size
    return investment + master.objective.value(costs), size


def _from_nearest(
    master: Master, blocks: list[Block], search: Search, plan: np.ndarray
) -> tuple[np.ndarray, list[Memory], list[int]]:
    """Each block starts from the known plan that is nearest in its year, and needs no solve if that is equal.

    Returns the costs that are known already, the bases, and the blocks to solve.
    """
    first = master.first
    costs = np.full((len(master.objective.probability), len(master.objective.discount)), np.nan)
    known = [
        tried
        for tried in (search.last, search.centre, search.best, *search.known)
        if tried and tried.memories
    ]
    if not known:
        return costs, [Memory.empty(block) for block in blocks], list(range(len(blocks)))
    moves = [(first.plan(tried.point) - plan) / first.units[first.plan_columns] for tried in known]
    distance = np.linalg.norm(moves, axis=2)
    # Of equal plans, one whose costs are known comes first.
    distance += SAME / 2 * np.isnan([tried.costs for tried in known]).any(axis=1)
    memories, unsolved = [], []
    for position, block in enumerate(blocks):
        nearest, at = known[distance[:, block.year].argmin()], (block.scenarios, block.year)
        memories.append(nearest.memories[position])
        if distance[:, block.year].min() < SAME and not master.spans_years:
            costs[at] = nearest.costs[at]
        if np.isnan(costs[at]).any():
            unsolved.append(position)
    return costs, memories, unsolved
