"""Short digests that tell whether two runs had the same inputs, and if not, which input differs."""

import hashlib
import json
from typing import Any

import numpy as np
import xarray as xr

_NOT_INPUTS = ("name", "path", "warnings", "day_fit")


def digest(value: Any) -> str:
    array = np.asarray(value)
    if array.dtype.kind != "f":
        content = json.dumps(array.tolist(), sort_keys=True).encode()
    else:
        # The last bits of a rescaled profile may differ between machines.
        mantissa, exponent = np.frexp(np.nan_to_num(array, nan=-1e300))
        content = (np.ldexp((mantissa * 2.0**36).round(), exponent - 37) + 0.0).tobytes()
    return hashlib.sha256(content).hexdigest()[:16]


def case_digests(case: xr.Dataset) -> dict[str, str]:
    parts = {str(name): digest(value.values) for name, value in case.variables.items()}
    return parts | {name: digest(value) for name, value in case.attrs.items() if name not in _NOT_INPUTS}


def differences(ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
    return [name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name)]
