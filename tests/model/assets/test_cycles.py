"""On random networks, the rows of the cycles say just what an angle at every node would."""

import numpy as np
import pytest
from numpy.linalg import matrix_rank
from scipy.linalg import null_space

from gtep_cli.model.cycles import cycles


@pytest.mark.parametrize("seed", range(30))
def test_whichever_lines_are_out_the_walks_allow_the_drops_that_angles_do(seed):
    random = np.random.default_rng(seed)
    nodes, lines = random.integers(2, 12), random.integers(1, 25)
    start, end = np.transpose([random.choice(nodes, 2, replace=False) for _ in range(lines)])
    sure = random.random(lines) < random.random()
    walks, island = cycles(start, end, sure, nodes)
    unit = np.eye(nodes)

    # A row's columns are the drops along the lines, and then the angles of the islands.
    rows = np.zeros((lines, lines + nodes))
    for closing, walk in walks.items():
        assert all(sure[line] for line, _ in walk[1:])
        for line, direction in walk:
            rows[closing, line] += direction
        rows[closing, lines:] = unit[island[end[closing]]] - unit[island[start[closing]]]
    live = sure | (random.random(lines) < 0.7)
    allowed = null_space(rows[live])[:lines][live]
    by_angles = (unit[start] - unit[end])[live]
    ranks = [matrix_rank(drops, 1e-9) for drops in (allowed, by_angles, np.hstack([allowed, by_angles]))]
    assert ranks == [ranks[0]] * 3


def test_a_line_beside_another_closes_a_cycle_of_two():
    start, end = np.array([0, 1, 2, 2]), np.array([1, 2, 0, 1])
    walks, _ = cycles(start, end, np.array([True, True, True, False]), 3)
    assert walks[3] == [(3, 1), (1, 1)]
