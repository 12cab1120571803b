"""One year and scenario of a result as a solved PyPSA network.

`items` views the result by the kinds of `case/system`, and `components` and `storage` restate each kind.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gtep_cli.errors import InputError
from gtep_cli.results.network.components import add_clusters, add_links, add_nodes, add_sources
from gtep_cli.results.network.items import Operation
from gtep_cli.results.network.rows import FURTHER_DEFAULTS, Rows
from gtep_cli.results.network.storage import add_stores
from gtep_cli.results.result import Result
from gtep_cli.results.spending import operating_spending


def write_network(
    result: Result, path: Path, *, year: int | None = None, scenario: str | None = None
) -> list[str]:
    """By default the last operated year, in the most likely scenario. Returns what the user should know."""
    if find_spec("pypsa") is None:
        raise InputError("--pypsa needs the pypsa extra: pip install --upgrade pypsa")
    data = result.dataset
    operation = Operation(
        result,
        _position(data.scenario.values.tolist(), scenario, int(data.probability.values.argmax()), "scenario"),
        _position(data.year.values.tolist(), year, data.sizes["year"] - 1, "operated year"),
    )
    rows = Rows(operation.steps.weight)
    for add in (add_nodes, add_sources, add_clusters, add_links, add_stores):
        add(rows, operation)
    with _quietly():
        _network(result, operation, rows).export_to_netcdf(path)
    return [*_choice(result, operation, year, scenario), *_costs_left_out(result, rows)]


def _position(known: list, wanted: Any, default: int, what: str) -> int:
    if wanted is not None and wanted not in known:
        raise InputError(f"the result has no {what} {wanted}; it has {', '.join(map(str, known))}")
    return default if wanted is None else known.index(wanted)


def _choice(result: Result, operation: Operation, year: int | None, scenario: str | None) -> list[str]:
    flags = [
        f"--{dim}"
        for dim, given in (("year", year), ("scenario", scenario))
        if given is None and result.dataset.sizes[dim] > 1
    ]
    held = f"the network holds {operation.year} in scenario {operation.scenario}"
    return [f"{held}; choose with {' and '.join(flags)}"] if flags else []


def _costs_left_out(result: Result, rows: Rows) -> list[str]:
    return [
        f"PyPSA has no place for the cost of {what}, so its statistics leave out "
        f"{cost:,.0f} {result.case.currency}"
        for what, cost in rows.costs_left_out.items()
        if abs(cost) >= 0.5
    ]


@contextmanager
def _quietly() -> Iterator[None]:
    """PyPSA logs each step, and sets up logging for the whole process if nothing else has."""
    root, silent = logging.getLogger(), logging.NullHandler()
    root.addHandler(silent)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        root.removeHandler(silent)


def _network(result: Result, operation: Operation, rows: Rows) -> Any:
    import pypsa

    steps, summary = operation.steps, result.summary
    network = pypsa.Network(name=f"{summary['case']}, {operation.year}, {operation.scenario}")
    network.set_snapshots(steps.labels)
    network.snapshot_weightings = pd.DataFrame(
        {"objective": steps.weight, "stores": steps.hours, "generators": steps.weight}, network.snapshots
    )
    _add_carriers(network, result, rows)
    for component, own in rows.by_component.items():
        _add_all(network, component, own)
    network.meta = {
        "gtep": {"year": operation.year, "scenario": operation.scenario, "currency": result.case.currency}
    }
    spent = operating_spending(result).sel(scenario=operation.scenario, year=operation.year).values
    # PyPSA calls a network solved if it has this, and offers no other way to give it.
    network._objective = float(operation.capital.sum() + spent.sum())
    return network


def _add_carriers(network: Any, result: Result, rows: Rows) -> None:
    used = {row["carrier"] for own in rows.by_component.values() for row in own.values() if "carrier" in row}
    legend = result.case[["legend_colour", "legend_label"]].to_pandas().reindex(sorted(used), fill_value="")
    network.add("Carrier", legend.index, color=legend.legend_colour, nice_name=legend.legend_label)
    network.c.carriers.assign_colors(palette="tab20")


def _add_all(network: Any, component: str, rows: dict[str, dict[str, Any]]) -> None:
    """In one call, since each is slow. An array is a series, and what a row lacks is PyPSA's default."""
    defaults = network.c[component].defaults.default.to_dict() | FURTHER_DEFAULTS
    static, series = {}, {}
    for key in dict.fromkeys(key for row in rows.values() for key in row):
        given = {name: row[key] for name, row in rows.items() if key in row}
        series[key] = {name: given.pop(name) for name, value in list(given.items()) if np.ndim(value)}
        if given:
            static[key] = [given.get(name, defaults.get(key)) for name in rows]
    network.add(component, list(rows), **static)
    for key, columns in series.items():
        if columns:
            frame = pd.DataFrame(columns, network.snapshots) + 0.0
            network.c[component].dynamic[key] = frame.rename_axis(columns="name")
