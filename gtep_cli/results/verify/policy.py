"""Renewable targets and CO2 caps."""

from collections.abc import Iterator

import xarray as xr

from gtep_cli.results.verify.rules import Rule, Rules, at_most, equal, notice, only
from gtep_cli.results.verify.study import Study


def renewable_share(study: Study) -> Rules:
    """The target belongs to the representative days, on which the plan was made."""
    if study.replay:
        return
    share = study.case.area_min_renewable_share
    output = study.by_area(study.by_zone(study.annual(study.data.renewable_output), "renewable"))
    target = share * study.expected(study.by_area(study.annual(study.power_demand)))
    text = "expected wind and solar output meets the target"
    yield only(at_most(text, target, study.expected(output), "MWh/year"), share > 0)


def _emitted(study: Study) -> xr.DataArray:
    by_cluster = study.annual(study.data.thermal_output) * study.case.thermal_co2_t_per_mwh
    return study.by_zone(by_cluster, "thermal")


def _cap(study: Study, text: str) -> Rule:
    return at_most(text, study.by_area(_emitted(study)), study.case.area_max_co2_t, "t")


def emissions(study: Study) -> Rules:
    data, emitted = study.data, _emitted(study)
    yield equal("emissions follow from the dispatch", data.emissions, study.by_area(emitted), "t")
    yield equal("total_emissions follow from the dispatch", data.total_emissions, emitted.sum("zone"), "t")
    if not study.replay:
        yield _cap(study, "emissions are within the cap")


def notices(study: Study) -> Iterator[str]:
    if study.replay:
        yield from notice(_cap(study, "Emissions pass the cap, which a replay only steers towards"))
