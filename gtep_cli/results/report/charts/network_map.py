"""The map of each carrier's network: its new links, and how often each corridor is congested."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gtep_cli.case.assets import node_names
from gtep_cli.case.format.nodes import NODE_DIMS
from gtep_cli.results.report.charts.figures import INK, MUTED, POWER, Figure, Views, numbers, text
from gtep_cli.results.report.charts.layout import positions
from gtep_cli.results.report.side import Side
from gtep_cli.results.report.words.amounts import quantity

# Up to each share of the year.
_CONGESTION = (
    (0.05, "Under 5%", "#a9b4c0"),
    (0.25, "5 to 25%", "#f0b429"),
    (0.5, "25 to 50%", "#e8701a"),
    (np.inf, "Over 50%", "#a3122a"),
)
_NEW, _NEW_INK = "#9ccbf5", "#14508c"
_CORNERS = (
    "middle right",
    "top right",
    "top center",
    "top left",
    "middle left",
    "bottom left",
    "bottom center",
    "bottom right",
)
# Above these numbers of nodes, a map takes the page's width, and names only the ends of new links.
_CROWDED, _MOST_NAMED = 30, 120
_MOST_TAGS = 12


def networks(side: Side) -> dict[str, bool]:
    """The carriers that have a network, and whether each is crowded."""
    found = (group for table in side.corridors.values() for group in table.groupby("carrier", sort=False))
    return {str(carrier): len({*rows.a, *rows.b}) > _CROWDED for carrier, rows in found}


def network_map(side: Side, carrier: str) -> Views:
    if carrier not in networks(side):
        return {}
    tables = {year: table[table.carrier == carrier] for year, table in side.corridors.items()}
    nodes, edges = np.unique(tables[side.shown_years[0]][["a", "b"]], return_inverse=True)
    degrees, names = _degrees(side.result.case)[nodes], node_names(side.result.case)[nodes]
    points = pd.DataFrame(positions(degrees, edges.reshape(-1, 2)), nodes, ["x", "y"]).assign(name=names)
    unplaced = np.isnan(degrees).any(axis=1)
    return {
        str(year): _map(table, points, to_scale=not unplaced.all()) | _note(unplaced)
        for year, table in tables.items()
    }


def _degrees(case: xr.Dataset) -> np.ndarray:
    """(longitude, latitude) of every node, or NaN."""

    def column(dim: str, name: str) -> np.ndarray:
        return case[f"{dim}_{name}"].values if f"{dim}_{name}" in case else np.full(case.sizes[dim], np.nan)

    axes = ("longitude", "latitude")
    return np.column_stack([np.concatenate([column(dim, axis) for dim in NODE_DIMS]) for axis in axes])


def _map(table: pd.DataFrame, points: pd.DataFrame, to_scale: bool) -> Figure:
    dense = len(points) > _CROWDED
    limited = table.mw[np.isfinite(table.mw)]
    # One link that is meant to have no limit must not make hairlines of the rest.
    widest = min(limited.max(), 10 * limited[limited > 0].median()) if limited.any() else 1.0
    width = (1.5 + (4 if dense else 8) * np.sqrt((table.mw / widest).clip(upper=1))).round()
    table = table.assign(width=width)
    hidden = {"visible": False, "constrain": "range"}
    room = 0.04 if dense else 0.07 if len(points) > 4 else 0.15
    pad = room * max(np.ptp(points.x), np.ptp(points.y))
    x, y = ([float(points[axis].min() - pad), float(points[axis].max() + pad)] for axis in "xy")
    layout = {
        "xaxis": hidden | {"range": x},
        "yaxis": hidden | {"range": y} | ({"scaleanchor": "x"} if to_scale or not dense else {}),
        "height": 760 if dense else 620 if len(points) > 4 else 260,
        "margin": {"l": 0, "r": 0, "t": 24, "b": 24},
        "hovermode": "closest",
        "annotations": [] if dense else _tags(table[table.new_mw > 0].nlargest(_MOST_TAGS, "new_mw"), points),
    }
    return {"data": [*_lines(table, points), _hovers(table, points), _nodes(table, points)], "layout": layout}


def _lines(table: pd.DataFrame, points: pd.DataFrame) -> Iterator[dict]:
    """Plotly gives a trace one width, so each entry of the legend is several."""
    used, new = table[table.mw > 0], table[table.new_mw > 0]
    grade = np.searchsorted([limit for limit, *_ in _CONGESTION], used.congested)
    groups = [(new.assign(width=new.width + 9), "New", {"color": _NEW})]
    groups += [(used[grade == n], name, {"color": shade}) for n, (_, name, shade) in enumerate(_CONGESTION)]
    groups += [(table[table.mw == 0], "Not built", {"color": MUTED, "dash": "dot"})]
    for rows, name, style in groups:
        shared = {"type": "scatter", "mode": "lines", "name": name, "legendgroup": name, "hoverinfo": "skip"}
        if len(rows) or "dash" not in style:
            yield shared | {"x": [None], "y": [None], "line": style | {"width": 2 if "dash" in style else 5}}
        for width, same in rows.groupby("width"):
            gaps = np.full(len(same), np.nan)
            path = {
                axis: numbers(np.column_stack([points[axis][same.a], points[axis][same.b], gaps]).ravel())
                for axis in "xy"
            }
            yield shared | path | {"line": style | {"width": width}, "showlegend": False}


def _middles(table: pd.DataFrame, points: pd.DataFrame) -> dict[str, list]:
    return {axis: numbers((points[axis][table.a].values + points[axis][table.b].values) / 2) for axis in "xy"}


def _hovers(table: pd.DataFrame, points: pd.DataFrame) -> dict:
    def about(row: Any) -> Iterator[str]:
        yield f"{row.start} ↔ {row.end}"
        if row.mw:
            yield f"{quantity(row.mw, POWER)}, congested {row.congested:.0%} of the year"
        if row.built:
            yield f"New: {quantity(row.new_mw, POWER)} ({row.built})"
        if row.unbuilt:
            yield f"Not built: {row.unbuilt}"

    return _middles(table, points) | {
        "type": "scatter",
        "mode": "markers",
        "name": "Corridors",
        "marker": {"size": 14, "opacity": 0, "color": INK},
        "hovertext": ["<br>".join(map(text, about(row))) for row in table.itertuples()],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _tags(new: pd.DataFrame, points: pd.DataFrame) -> list[dict]:
    style = {"showarrow": False, "font": {"size": 11, "color": _NEW_INK}, "bgcolor": "#fff"}
    return [
        style | {"x": x, "y": y, "text": f"+{quantity(mw, POWER)}", "bordercolor": _NEW}
        for x, y, mw in zip(*_middles(new, points).values(), new.new_mw, strict=True)
    ]


def _nodes(table: pd.DataFrame, points: pd.DataFrame) -> dict:
    dense, new = len(points) > _CROWDED, table[table.new_mw > 0]
    named = points.index.isin([*new.a, *new.b]) | (len(points) <= _MOST_NAMED)
    labels = [text(name) for name in points.name]
    return {
        "type": "scatter",
        "mode": "markers+text",
        "name": "Places",
        "x": numbers(points.x),
        "y": numbers(points.y),
        "text": np.where(named, labels, "").tolist(),
        "textposition": [
            _free_corner(node, table, points) if shown else _CORNERS[0]
            for node, shown in zip(points.index, named, strict=True)
        ],
        "textfont": {"size": 10 if dense else 13, "color": INK},
        "marker": {"size": 7 if dense else 15, "color": "#fff", "line": {"color": INK, "width": 1.5}},
        "hovertext": labels,
        "hoverinfo": "text",
        "cliponaxis": False,
        "showlegend": False,
    }


def _free_corner(node: int, table: pd.DataFrame, points: pd.DataFrame) -> str:
    """The side of a node that is furthest from its links, and above all from the tags of new ones."""
    a, b, new = table.a.to_numpy(), table.b.to_numpy(), table.new_mw.to_numpy() > 0
    own = (a == node) | (b == node)
    spots = points.x.to_numpy() + 1j * points.y.to_numpy()
    others = spots[points.index.get_indexer((a + b - node)[own])]
    towards = np.angle(others - spots[points.index.get_loc(node)])
    nearness = np.cos(np.arange(8)[:, None] * np.pi / 4 - towards) + 0.3 * new[own]
    return _CORNERS[nearness.max(axis=1).argmin()]


def _note(unplaced: np.ndarray) -> dict[str, str]:
    if unplaced.all():
        return {"note": "A diagram: the case gives these places no coordinates."}
    note = f"Without coordinates, {unplaced.sum()} of these places are drawn beside their neighbours."
    return {"note": note} if unplaced.any() else {}
