"""A master that has gained and lost cuts is solved from its last basis."""

import numpy as np
import pytest
from scipy import sparse

from gtep_cli.solver import lp
from gtep_cli.solver.benders.warm import WarmStart
from gtep_cli.solver.lp.program import Program
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock


def test_rows_are_known_by_their_keys_wherever_they_stand(monkeypatch, tmp_path):
    random, solvers, load = np.random.default_rng(0), [], lp.load
    monkeypatch.setattr(lp, "load", lambda *given: solvers.append(load(*given)) or solvers[-1])
    rows, limits, cost = random.uniform(0, 1, (200, 30)), random.uniform(1, 2, 200), random.uniform(1, 2, 30)

    def solved(warm, kept):
        program = Program(
            cost=cost,
            lower=np.zeros(30),
            upper=np.full(30, np.inf),
            whole=np.zeros(30, bool),
            matrix=sparse.csr_array(rows[kept]),
            row_lower=limits[kept],
            row_upper=np.full(len(kept), np.inf),
        )
        return warm.solve(kept.astype(float), program, "master", Clock(), lp.Options()), solvers[-1].pivots

    first, pivots = solved(warm := WarmStart(), np.arange(200))
    slack = np.flatnonzero(rows @ first.values > limits + 1e-6)
    again, none = solved(warm, random.permutation(np.setdiff1d(np.arange(200), slack[::2])))
    assert (again.objective, none) == (pytest.approx(first.objective), 0) and pivots > 0
    warm.save(Checkpoint(tmp_path))
    (resumed := WarmStart()).load(Checkpoint(tmp_path))
    assert solved(resumed, np.arange(200))[1] == 0
    # Without some of the rows that were tight, the basis is of no use.
    assert solved(warm, slack)[0].objective == pytest.approx(solved(WarmStart(), slack)[0].objective)
