"""Periods share the arrays that they have in common."""

import numpy as np
from scipy import sparse

from gtep_cli import load_case
from gtep_cli.solver.problem.first_stage import build_first_stage
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.year.periods.build import build_years
from gtep_cli.solver.year.periods.pool import Pool
from tests.year.made_up import SHIFTING


def test_scenarios_share_their_matrix_and_keep_their_own_demand(span_case, daily_periods):
    case = load_case(span_case(**SHIFTING))
    years = build_years(case, build_first_stage(case).reach, Clock()).blocks
    low, high = (year.periods[1].block.program for year in years)
    assert np.shares_memory(low.matrix.data, high.matrix.data)
    differing = high.row_lower != low.row_lower
    assert (high.row_lower[differing] - low.row_lower[differing]).tolist() == [80 - 40] * 4


def test_sorting_one_matrix_leaves_another_with_its_pattern_alone():
    pool, unsorted = Pool(), ([1, 0], [0, 2])
    first, second = (pool.pooled(sparse.csr_array((data, *unsorted))) for data in ([1.0, 2.0], [3.0, 4.0]))
    first.sort_indices()
    assert np.shares_memory(first.indices, second.indices)
    assert (first.toarray().tolist(), second.toarray().tolist()) == ([[2, 1]], [[4, 3]])


def test_arrays_with_the_same_bytes_keep_their_type_and_shape():
    pool, arrays = Pool(), [np.zeros(2), np.zeros(2, np.int64), np.zeros((2, 1))]
    assert all(pool.pooled(array) is array for array in arrays)
