"""Keep one copy of the arrays that periods have in common, which are most: only bounds and places differ."""

import hashlib
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse


class Pool:
    """What has been pooled must not be changed in place."""

    def __init__(self) -> None:
        self._arrays: dict[tuple, np.ndarray] = {}

    def pooled(self, value: Any) -> Any:
        """An equal nest of dataclasses, matrices and arrays."""
        if isinstance(value, np.ndarray):
            content = hashlib.sha256(np.ascontiguousarray(value).data).digest()
            return self._arrays.setdefault((value.dtype, value.shape, content), value)
        if isinstance(value, sparse.csr_array):
            # SciPy would otherwise sort the entries in place later, under every matrix with this pattern.
            value.sum_duplicates()
            parts = tuple(map(self.pooled, (value.data, value.indices, value.indptr)))
            return sparse.csr_array(parts, value.shape)
        if is_dataclass(value) and not isinstance(value, type):
            return replace(
                value, **{part.name: self.pooled(getattr(value, part.name)) for part in fields(value)}
            )
        return value
