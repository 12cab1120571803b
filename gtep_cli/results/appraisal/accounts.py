"""One capacity of one asset through the years: what is ordered, what serves, and what that costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from gtep_cli.case.assets import existing, feeds_area, in_area, unit_size
from gtep_cli.case.format.capacities import CAPACITIES, LINKS, PROJECTS
from gtep_cli.case.system import asset_table, cost_weight, plan_array
from gtep_cli.case.system.capacities import KW_PER_MW, positions
from gtep_cli.case.system.views import annual, expected, fixed_cost_weight, operation_discount
from gtep_cli.results.dataset import case_of, whole_horizon
from gtep_cli.results.result import Result
from gtep_cli.results.spending import unit_capex

# Less than this many MW or units is the solver's noise.
NOISE = 1e-4


class Books:
    """A plan in all years, of which some `years` are operated, each with a `weight` on its money.

    A replay has `paid` only for its own years, and has no `rules` of investment to price another order by.
    """

    def __init__(self, result: Result) -> None:
        self.data, replay = whole_horizon(result.dataset), bool(result.summary.get("full_year"))
        self.case = case = case_of(self.data)
        self.years = case.indexes["year"].get_indexer(result.dataset.year.values)
        self.stands_for = result.dataset.year_weight.values
        self.paid = result.dataset if replay else self.data
        self.weight = operation_discount(case).values[self.years] if replay else cost_weight(case).values
        self.rules, self.fixed_weight = None if replay else asset_table(case), fixed_cost_weight(case).values
        self.places, self.plan = positions(case), plan_array(case, self.data)
        self.capex = {kind: _by_year(case, unit_capex(case, kind)) for kind in CAPACITIES}
        self.unit_sizes = {kind: unit_size(case, kind) for kind in CAPACITIES}
        self.existing = {kind: np.asarray(existing(case, kind).any(axis=0)) for kind in CAPACITIES}
        self.premiums = dict(_premiums(result))


class Price(NamedTuple):
    """Of something that was or could be ordered: its `price`, discounted, for so many kW or projects."""

    price: np.ndarray
    quantity: np.ndarray


class Account:
    """Arrays lie over the years of the horizon, and count the kind's own units."""

    def __init__(self, books: Books, kind: str, row: int) -> None:
        self.kind, self.place, self._books, self._row = kind, books.places[kind][row], books, row
        case, capacity = books.case, CAPACITIES[kind]
        self.mw, self.capex = books.unit_sizes[kind][row], books.capex[kind][:, row]
        self.lead = int(case.variables[f"{capacity.dim}_lead_years"].values[row])
        self.serving, self.ordered = books.plan[:, self.place], self.decided("ordered")
        self.had, self.built = bool(books.existing[kind][row]), self.ordered.sum() > NOISE
        self.offered = not (kind in PROJECTS and self.had) and not np.isnan(self.capex).all()
        self.premium = books.premiums[kind][:, row] if kind in books.premiums else 0.0
        self.unit = "MWh" if capacity.unit == "MWh" else "MW"
        # What its capex is quoted for, and how many of those make a unit.
        self.quoted = "per project" if kind in LINKS else f"per k{self.unit[1:]}"
        self.per_unit = 1.0 if kind in LINKS else KW_PER_MW * self.mw

    @property
    def rented(self) -> bool:
        """Whether a yearly fixed cost is its only price, as in a network from PyPSA."""
        free = self.offered and not np.nansum(self.capex)
        return bool(free and self._books.rules is not None and self.rule("in_service_cost").any())

    @property
    def new(self) -> np.ndarray:
        """What has been built and is in service. Old capacity is taken to retire first."""
        arrived = np.pad(self.ordered, (self.lead, 0))[: len(self.ordered)]
        return np.minimum(np.cumsum(arrived - self.decided("expired")), self.serving)

    def decided(self, name: str) -> np.ndarray:
        return self._books.data.variables[f"{self.kind}_{name}"].values[:, self._row]

    def paid(self, name: str) -> float:
        return self._books.paid.variables[f"{self.kind}_{name}"].values[:, self._row].sum()

    def rule(self, name: str) -> np.ndarray:
        assert self._books.rules is not None
        return self._books.rules.variables[name].values[..., self.place]

    def cost(self, ordered: np.ndarray, serving: np.ndarray, expired: np.ndarray) -> np.ndarray:
        """All that these decisions cost, discounted. Each may hold several, along its first axis."""
        decisions = {"ordered": ordered, "in_service": serving, "expired": expired}
        return np.sum([amount @ self.rule(f"{name}_cost") for name, amount in decisions.items()], axis=0)

    def price(self, ordered: np.ndarray, serving: np.ndarray) -> Price:
        """The part of that which is capex, or else the rent."""
        if self.rented:
            return Price(
                serving @ self.rule("in_service_cost"), self.per_unit * serving @ self._books.fixed_weight
            )
        charged = self.rule("ordered_cost")
        return Price(
            ordered @ charged,
            self.per_unit * ordered @ (charged / np.where(self.capex > 0, self.capex, np.inf)),
        )


def _by_year(case: xr.Dataset, value: xr.DataArray) -> np.ndarray:
    dim = next(dim for dim in value.dims if dim != "year")
    return value.variable.set_dims({"year": case.sizes["year"], dim: case.sizes[dim]}).values


def _premiums(result: Result) -> Iterator[tuple[str, np.ndarray]]:
    """What the targets that count capacity pay for one unit in service, over (operated year, row)."""
    data, case = result.dataset, result.case

    def paid(name: str, inside: np.ndarray) -> np.ndarray:
        return np.nan_to_num(data[name].transpose("year", "area").values) @ inside

    for kind, capacity in CAPACITIES.items():
        dim, parts = capacity.dim, []
        if kind == "renewable" and "renewable_share_price" in data:
            hours = expected(case, annual(case, case.renewable_capacity_factor * case.renewable_availability))
            parts.append(paid("renewable_share_price", in_area(case, dim)) * _by_year(case, hours))
        credited = f"{dim}_capacity_credit" in case and kind not in ("store", "store_charge")
        if credited and "reserve_margin_price" in data:
            credit = _by_year(case, case[f"{dim}_capacity_credit"]) * unit_size(case, kind)
            parts.append(paid("reserve_margin_price", feeds_area(case, dim)) * credit)
        if parts:
            yield kind, np.sum(parts, axis=0)
