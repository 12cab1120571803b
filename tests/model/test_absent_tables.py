"""Any table but zones.csv may be left out."""

import pytest

from tests.model.worked import BOTH_METHODS, Case, near

# The tables beside two zones, the first with 10 MW of demand, and the MW of it that they serve.
ALONE = {
    "nothing": ({}, 0),
    "areas": ({"area": {"max_co2_t": 0}}, 0),
    "fuels": ({"fuel": {"price": 1}}, 0),
    "lines": ({"line": {"forward_mw": 5}}, 0),
    "pipelines": ({"gas_zone": [{}, {}], "pipeline": {"forward_mw": 5}}, 0),
    "ptg": ({"gas_zone": {}, "ptg": {"existing_mw": 5, "efficiency": 0.5}}, 0),
    "batteries": ({"battery": {"existing_mw": 5, "storage_hours": 1}}, 0),
    "thermal": ({"thermal": {"units": 1, "max_mw": 4}}, 4),
    "renewables": ({"renewable": {"existing_mw": 6, "capacity_factor": 0.5}}, 3),
    "hydro": ({"hydro": {"kind": "run_of_river", "turbine_mw": 5, "inflow_mw": 2}}, 2),
}
RUNS = [("nothing", method) for method in (*BOTH_METHODS, "exact")] + [
    (n, "benders") for n in list(ALONE)[1:]
]


@pytest.mark.parametrize(("name", "method"), RUNS)
def test_zones_with_one_other_table(tmp_path, name, method):
    tables, served = ALONE[name]
    case = Case(commitment="integer")
    case.add(zone=[{"demand_mw": 10}, {}], **tables)
    summary = case.solve(tmp_path, method).summary
    assert summary["status"] == "optimal"
    assert summary["total_cost"] == near((10 - served) * 8760 * 3000)
