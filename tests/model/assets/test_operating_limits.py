"""Outages, must-run, ramps, hourly costs and yearly energy, on each kind of plant that has them."""

import pytest

from tests.model.worked import BACKUP, BOTH_METHODS, Case, at, guards, near

CASE = Case(methods=BOTH_METHODS, commitment="integer")
LOAD = {"demand_mw": 100}
STEP = {"demand_mw": [0] * 4 + [100] * 4 + [0] * 16}
# Each can give 100 MW. The name is that of its kind in the model.
PLANTS = {
    "cluster": (
        "thermal_output",
        lambda row: {"thermal": [{"units": 2, "min_units": 2, "max_mw": 50} | row, BACKUP]},
    ),
    "source": (
        "hydro_output",
        lambda row: {"hydro": {"kind": "run_of_river", "turbine_mw": 100, "inflow_mw": 100} | row},
    ),
    "store": (
        "hydro_output",
        lambda row: {
            "hydro": {"kind": "reservoir", "turbine_mw": 100, "inflow_mw": 100, "storage_hours": 9} | row
        },
    ),
    "link": (
        "converter_output",
        lambda row: {
            "node": {"carrier": "fuel", "price": 0},
            "converter": {"from": "node:0", "to": "zone:0", "efficiency": 0.5, "existing_mw": 100} | row,
        },
    ),
}


def each_plant(zone, **row):
    """One part with a zone for each kind of plant."""
    tables = {"zone": [zone] * len(PLANTS), "thermal": [], "hydro": []}
    for position, (_, plant) in enumerate(PLANTS.values()):
        for dim, rows in ({"thermal": BACKUP} | plant(row)).items():
            place = (
                {"to": f"zone:{position}"}
                if dim == "converter"
                else {}
                if dim == "node"
                else {"zone": position}
            )
            tables.setdefault(dim, []).extend(r | place for r in (rows if isinstance(rows, list) else [rows]))
    return CASE.part(**tables)


def outputs(part):
    return [part.thermal_output[0], *part.hydro_output, part.converter_output]


@each_plant(LOAD, availability=[0.9] * 23 + [0])
def test_an_outage_lowers_the_most_output(part):
    assert outputs(part) == near([[90] * 23 + [0]] * 4)


@guards("cluster_floor", "store_floor", "link_floor", "source_floor")
@each_plant(LOAD, variable_cost=80, min_output_share=0.3, availability=[1] * 23 + [0.1])
def test_a_dear_plant_runs_at_its_floor_as_far_as_it_is_available(part):
    assert outputs(part) == near([[30] * 23 + [10]] * 4)


@guards("cluster_ramp_up", "store_ramp_up", "link_ramp_up", "source_ramp_up")
@guards("cluster_ramp_down", "store_ramp_down", "link_ramp_down", "source_ramp_down")
@each_plant(STEP, variable_cost=20, ramp_up_share=0.3, ramp_down_share=0.7)
def test_output_ramps_within_its_limits(part):
    # An early start would add 1 MWh of surplus at 120 for each 3 that save 30.
    assert outputs(part) == near([[0] * 4 + [30, 60, 90, 70] + [0] * 16] * 4)


@guards("cluster_most_mwh", "store_most_mwh", "link_most_mwh", "source_most_mwh")
@each_plant(LOAD, variable_cost=[10] * 22 + [2, 1], max_output_mwh=150 * 365)
def test_limited_energy_goes_to_the_hours_in_which_it_costs_least(part):
    assert outputs(part) == near([[0] * 22 + [50, 100]] * 4)


@guards("cluster_least_mwh", "store_least_mwh", "link_least_mwh", "source_least_mwh")
@each_plant(LOAD, variable_cost=[60] + [70] * 23, min_output_mwh=40 * 365)
def test_a_dear_plant_gives_its_least_yearly_energy(part):
    assert outputs(part) == near([at(40, 1)] * 4)


@CASE.part(
    zone=LOAD, thermal=[{"units": 1, "min_mw": 60, "max_mw": 100, "availability": [0.5] + [0.8] * 23}, BACKUP]
)
def test_a_unit_that_cannot_reach_its_minimum_is_offline(part):
    assert part.thermal_output[0] == near([0] + [80] * 23)


@CASE.part(
    zone={"demand_mw": 30},
    renewable={"existing_mw": 100, "capacity_factor": 0.8, "availability": 0.5, "curtailable": True},
)
def test_curtailment_is_free_where_it_is_allowed(part):
    assert (part.renewable_output, part.renewable_curtailed) == (near(30), near(10))
    assert (part.overgeneration, part.power_price) == (near(0), near(0))


@CASE.part(
    zone=LOAD, thermal=BACKUP, renewable={"existing_mw": 40, "capacity_factor": 1, "variable_cost": 70}
)
def test_wind_that_cannot_be_curtailed_pays_its_variable_cost(part):
    assert part.renewable_output == near(40)
    assert part.cost("renewable") == near(40 * 70 * 8760)


@CASE.part(
    zone={"demand_mw": at(100, 2)},
    thermal=BACKUP,
    renewable={"existing_mw": 100, "capacity_factor": at(1, 1), "curtailable": True},
    battery={"existing_mw": 100, "storage_hours": 1, "availability": 0.25},
)
def test_a_battery_has_outages(part):
    assert part.thermal_output == near(at(75, 2))


@pytest.mark.thorough
def test_every_way_agrees(tmp_path):
    CASE.check_every_way(tmp_path)
