"""The duals of the whole problem from those of the master.

Each cut is a dual solution of its subproblem. Weighted by the master's multipliers, the cuts make one of the
whole problem, whose value is the master's optimum. So it is as near the best as the search's gap, or nearer.
"""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.benders.loop import Benders
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.scaling import Scaled
from gtep_cli.solver.benders.warm import WarmStart
from gtep_cli.solver.lp.program import Program, placed
from gtep_cli.solver.prices.multipliers import Multipliers, Optimum, on_investment, with_projects
from gtep_cli.solver.problem.duals import add_weighted
from gtep_cli.solver.runtime.run import Run

OPTIONS = lp.Options(tolerance=1e-8, scaled=True)


def from_blocks(rounds: Benders, point: np.ndarray, run: Run) -> Multipliers | None:
    master, cuts = rounds.master, rounds.search.cuts.proven()
    if (found := weighed(master, cuts, point, rounds.search.scale, run)) is None:
        return None
    multipliers, duals = found
    add_weighted(multipliers.operation.ravel(), cuts.duals, -duals[len(master.program.row_lower) :])
    for at, block, start in master.averaged_rows:
        multipliers.operation[at][block.priced_places] += block.priced_duals(duals[start:])
    return multipliers


def weighed(
    master: Master, cuts: Cuts, point: np.ndarray, scale: float, run: Run, warm: WarmStart | None = None
) -> tuple[Multipliers, np.ndarray] | None:
    """Multipliers with none on operation yet, and the duals of the master's rows and then of the cuts."""
    first, whole = master.first, copy(master)
    whole.program = with_projects(_with_all_rules(master), first, point)
    scaled = Scaled.of(whole, cuts, scale)
    solve = warm.solver_for(whole.program, cuts) if warm else lp.solve
    outcome = run.call(solve, scaled.program, "the long-run prices", options=OPTIONS)
    if outcome.values is None or outcome.duals is None:
        return None
    money = scaled.money
    solved = Optimum(
        scaled.point(outcome.values), outcome.duals * scaled.row_factor * money, outcome.objective * money
    )
    duals = np.append(np.zeros(master.rule_count), solved.duals[len(first.row_places) :])
    program = whole.program.with_rows(cuts.matrix, upper=cuts.limit)
    weights = master.objective.weights(duals[: master.row_count])
    operation = np.zeros((len(weights), len(master.objective.discount), master.rows.size))
    return Multipliers(operation, master.rows, weights, *on_investment(first, point, program, solved)), duals


def _with_all_rules(master: Master) -> Program:
    """A target that the master has turned into a bound needs its row again, or it would have no price."""
    rules, program, kept = master.first.program, master.program, slice(master.rule_count, None)
    size = len(rules.cost)
    return replace(
        program,
        matrix=sparse.vstack(
            [placed(rules.matrix, np.arange(size), len(program.cost)), program.matrix[kept]], format="csr"
        ),
        row_lower=np.append(rules.row_lower, program.row_lower[kept]),
        row_upper=np.append(rules.row_upper, program.row_upper[kept]),
        lower=np.append(rules.lower, program.lower[size:]),
        upper=np.append(rules.upper, program.upper[size:]),
    )
