"""The second stage: how the system runs, given what is in service."""

import linopy
import pandas as pd

from gtep_cli.case.system import System
from gtep_cli.case.system.registry import VARIABLES
from gtep_cli.model.builder import Builder, has
from gtep_cli.model.clusters import add_clusters
from gtep_cli.model.links import add_links
from gtep_cli.model.nodes import add_balance, add_reserve
from gtep_cli.model.policy import add_co2_limits, add_constraints, add_net_share
from gtep_cli.model.sources import add_sources
from gtep_cli.model.stores import add_stores

# Rows whose duals are prices.
PRICED_ROWS = ("balance", "co2_cap", "co2_allowance", "net_share")
# Rows that add up a whole year.
YEARLY_ROWS = (
    "co2_cap",
    "co2_allowance",
    "net_share",
    "constraint_min",
    "constraint_max",
    *(f"{kind}_{end}_mwh" for kind in ("source", "link", "cluster", "store") for end in ("least", "most")),
)
# With slack in these rows, every plan can be operated.
ELASTIC_ROWS = (
    "balance",
    "cluster_floor",
    "link_max_rise",
    "link_max_fall",
    "store_set_level",
    *YEARLY_ROWS,
    *(f"{cycle}_balance" for cycle in ("checked", "dated", "store")),
)
# What one period of a year hands to the next.
LEVELS, UNITS_ONLINE = "store_level", "cluster_online"
# The rows that lead from one level to the next, and those that set a span's last level.
LEVEL_ROWS, CLOSING_ROWS = "store_balance", "store_initial_level"
# Rows that price a change from one step to the next.
CHANGE_ROWS = ("cluster_start",)
WHOLE_VARIABLES = tuple(name for name, variable in VARIABLES.items() if variable.whole)
CIRCULATING = tuple(name for name, variable in VARIABLES.items() if variable.circulating)
SHORTAGES = tuple(name for name, variable in VARIABLES.items() if variable.shortage)


def add_operation(model: linopy.Model, system: System) -> None:
    """Operate every scenario and year. The plan enters as the variables `in_service` and `allowance`."""
    assets = pd.RangeIndex(system.time.attrs["assets"] + 1, name="asset")
    plan = model.add_variables(coords=[system.time.indexes["year"], assets], name="in_service")
    b = Builder(model, system, plan)
    for items, add in (
        (system.clusters, add_clusters),
        (system.sources, add_sources),
        (system.stores, add_stores),
        (system.links, add_links),
    ):
        if has(items):
            add(b)
    add_reserve(b)
    add_balance(b)
    add_co2_limits(b)
    add_net_share(b)
    add_constraints(b)
