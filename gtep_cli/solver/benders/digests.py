"""Digests of what the programs really hold, which tell whether a cut or a bound carries over."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from scipy import sparse

from gtep_cli.solver.benders.master import Horizon, Master
from gtep_cli.solver.problem.block import Costs

# Raise this whenever the records of a search change their meaning, or a fault that gave false cuts is fixed.
_EDITION = 2


def operation_digest(master: Master, horizon: Horizon) -> str:
    """Of every number in the operation's programs, and of what the master's estimates stand for."""
    beyond_first = len(master.units) - len(master.first.units)
    weights = master.objective.probability, master.objective.discount, master.estimate_of
    return _digest((_EDITION, beyond_first, weights, horizon.rows.size, horizon.blocks))


def rules_digest(master: Master) -> str:
    """Of the investment's costs and rules, and of how the estimates are added up."""
    return _digest((master.first.program, master.first.reach, master.objective))


def _digest(value: Any) -> str:
    found = hashlib.sha256()
    for array in _arrays(value, {}):
        found.update(f"{array.dtype}{array.shape}".encode())
        found.update(np.ascontiguousarray(array).data)
    return found.hexdigest()


def _arrays(value: Any, seen: dict[int, int]) -> Iterator[np.ndarray]:
    """All the numbers in a nest of dataclasses. A list that siblings share is gone through once."""
    if isinstance(value, list) and id(value) in seen:
        yield np.array(seen[id(value)])
    elif isinstance(value, list | tuple):
        if isinstance(value, list):
            seen[id(value)] = len(seen)
        for item in value:
            yield from _arrays(item, seen)
    elif isinstance(value, Costs):
        # The same costs can be kept short in several ways. Adding zero turns -0.0 into 0.0.
        yield from (value.of(sibling) + 0.0 for sibling in range(len(value.prices)))
    elif is_dataclass(value):
        for part in fields(value):
            yield from _arrays(getattr(value, part.name), seen)
    elif sparse.issparse(value):
        # SciPy sorts a matrix's entries in place when it sees fit.
        rows = sparse.csr_array(value).sorted_indices()
        yield from (np.array(rows.shape), rows.indptr.astype(int), rows.indices.astype(int), rows.data)
    elif not isinstance(value, str | None):
        array = np.asarray(value)
        assert not array.dtype.hasobject, f"a {type(value)} cannot be digested"
        yield array
