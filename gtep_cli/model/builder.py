"""What the parts of the model share while it is being written."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import xarray as xr

HOURLY = ("scenario", "year", "day", "hour")
DAILY = ("scenario", "year", "day")
YEARLY = ("scenario", "year")

_OPTIONS_LOCK = threading.RLock()


@contextmanager
def new_model() -> Iterator[linopy.Model]:
    """An empty model. It is sparse so that one zone with most of the plants costs no padding.

    The strict semantics are a process-wide option of linopy, hence the lock and the restoring.
    """
    with _OPTIONS_LOCK, linopy.options:
        linopy.options["semantics"] = "v1"
        yield linopy.Model(sparse=True)


@dataclass
class Builder:
    """The operation of every scenario and year of `case`, under construction.

    A `chronological` case holds windows of consecutive hours instead of cyclic days. The state in which each
    opens is left as variables, for the caller to fix once the window before it is solved.
    """

    model: linopy.Model
    case: xr.Dataset
    in_service: dict[str, linopy.Variable]
    chronological: bool = False
    injections: dict[str, list[Any]] = field(default_factory=lambda: {"zone": [], "gas_zone": []})

    def variable(
        self, name: str, dim: str, lower: Any = 0.0, upper: Any = np.inf, over: tuple[str, ...] = HOURLY
    ) -> linopy.Variable:
        coords = [self.case.indexes[d] for d in (*over, dim)]
        return self.model.add_variables(lower, upper, coords=coords, name=name)

    def require(self, name: str, constraint: Any, where: xr.DataArray | None = None) -> None:
        self.model.add_constraints(constraint, name=name, mask=where)

    def sum_by(self, term: Any, node: xr.DataArray, dim: str) -> Any:
        """Add up an asset quantity by node, with a zero for each node that has no such asset."""
        grouped = (1 * term).groupby(node.rename(dim)).sum()
        return grouped.reindex({dim: self.case.indexes[dim]}).fillna(0)

    def inject(self, dim: str, term: Any, node: xr.DataArray | None = None) -> None:
        """Enter a term, positive when it supplies, in the balance of power zones or of gas zones."""
        if self.case.sizes[dim]:
            self.injections[dim].append(1 * term if node is None else self.sum_by(term, node, dim))


def pick(variable: linopy.Variable, **positions: xr.DataArray) -> linopy.Variable:
    """`variable` at other positions along some dimensions, under the labels of `positions`."""
    data = variable.data.drop_vars(list(positions)).rename_dims({dim: f"_{dim}" for dim in positions})
    picked = data.isel({f"_{dim}": where for dim, where in positions.items()})
    return linopy.Variable(picked, variable.model, variable.name)


def position(case: xr.Dataset, dim: str) -> xr.DataArray:
    return xr.DataArray(np.arange(case.sizes[dim]), coords={dim: case[dim]}, dims=dim)
