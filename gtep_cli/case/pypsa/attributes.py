"""PyPSA's attributes and their defaults, read from its own tables, since importing it takes seconds."""

import csv
import math
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gtep_cli.errors import InputError

# By the name of the list in a network.
COMPONENTS = {
    "buses": "Bus",
    "carriers": "Carrier",
    "loads": "Load",
    "generators": "Generator",
    "links": "Link",
    "processes": "Process",
    "lines": "Line",
    "transformers": "Transformer",
    "storage_units": "StorageUnit",
    "stores": "Store",
    "global_constraints": "GlobalConstraint",
    "line_types": "LineType",
    "transformer_types": "TransformerType",
}

_SIZE = "{0} {0}_mod {0}_extendable {0}_min {0}_max {0}_set active build_year lifetime carrier "
_SIZE += "capital_cost overnight_cost discount_rate fom_cost "
_PLANT = _SIZE.format("p_nom") + (
    "p_min_pu p_max_pu p_set p_init marginal_cost ramp_limit_up ramp_limit_down ramp_limit_start_up "
    "ramp_limit_shut_down committable start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time "
    "up_time_before down_time_before "
)
_BRANCH = _SIZE.format("s_nom") + "bus0 bus1 type x r s_max_pu num_parallel "
_STORAGE = "bus marginal_cost marginal_cost_storage standing_loss "
# What `components/` translates. Any other input must be at its default, or have no effect.
_TRANSLATED = {
    "buses": "v_nom x y carrier",
    "carriers": "co2_emissions color nice_name max_growth max_relative_growth",
    "loads": "bus p_set sign active",
    "generators": _PLANT + "bus sign efficiency e_sum_min e_sum_max",
    "links": _PLANT + "bus0 bus1 efficiency length",
    "processes": _PLANT + "bus0 bus1 rate0 rate1",
    "lines": _BRANCH + "length",
    "transformers": _BRANCH + "tap_ratio tap_position phase_shift",
    "storage_units": _SIZE.format("p_nom")
    + _STORAGE
    + "p_min_pu p_max_pu max_hours efficiency_store efficiency_dispatch inflow spill_cost "
    "state_of_charge_initial state_of_charge_initial_per_period state_of_charge_set "
    "cyclic_state_of_charge cyclic_state_of_charge_per_period",
    "stores": _SIZE.format("e_nom")
    + _STORAGE
    + "e_min_pu e_max_pu e_initial e_initial_per_period e_set e_cyclic e_cyclic_per_period",
    "global_constraints": "type investment_period bus carrier_attribute sense constant",
    "line_types": "x_per_length r_per_length",
    "transformer_types": "s_nom vsc vscr phase_shift tap_neutral tap_step",
}
# Labels, inputs of the AC power flow, and details of `maintainable` and `delay`, which are refused.
_NO_EFFECT = (
    "name type carrier control unit location weight length terrain_factor q_set g b tap_side v_ang_min "
    "v_mag_pu_set v_mag_pu_min v_mag_pu_max maintenance_duration maintenance_pu maintenance_events "
    "cyclic_delay cyclic_delay0 cyclic_delay1 f_nom c_per_length i_nom mounting cross_section references "
    "v_nom_0 v_nom_1 pfe i0 tap_min tap_max"
)


def require_pypsa() -> Path:
    """The folder of its tables."""
    spec = find_spec("pypsa")
    folder = Path(spec.origin).parent / "data" if spec and spec.origin else None
    if folder is None or not (folder / "component_attrs" / "processes.csv").is_file():
        raise InputError("importing needs PyPSA 1.4 or later: pip install --upgrade pypsa")
    return folder


def _rows(folder: str, component: str) -> list[dict[str, str]]:
    with (require_pypsa() / folder / f"{component}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def defaults(component: str) -> dict[str, Any]:
    """Of the inputs. That of a number is a float, and NaN if it has none."""
    rows = (row for row in _rows("component_attrs", component) if row["status"].startswith("Input"))
    return {row["attribute"]: _default(row["type"], row["default"]) for row in rows}


def _default(kind: str, text: str) -> Any:
    if kind == "boolean":
        return text == "True"
    if kind == "string":
        return "" if text in ("n/a", "None") else text
    return math.nan if text in ("n/a", "") else float(text)


@cache
def outputs(component: str) -> set[str]:
    return {row["attribute"] for row in _rows("component_attrs", component)} - set(defaults(component))


def standard_types(component: str) -> dict[str, dict[str, float]]:
    numbers = _TRANSLATED[component].split()
    rows = _rows("standard_types", component)
    return {row["name"]: {name: float(row[name]) for name in numbers} for row in rows}


@cache
def declared(component: str, attribute: str) -> str:
    """The attribute that PyPSA's table lists for a further port's, such as `efficiency` for `efficiency2`."""
    if component not in ("links", "processes"):
        return attribute
    port = re.fullmatch(r"(bus|efficiency|rate|delay|cyclic_delay|p)([2-9]|[1-9]\d+)", attribute)
    if not port:
        return attribute
    return f"{port[1]}1" if f"{port[1]}1" in defaults(component) else port[1]


def is_understood(component: str, attribute: str) -> bool:
    return declared(component, attribute) in (*_TRANSLATED[component].split(), *_NO_EFFECT.split())
