"""Nodes of any carrier, the converters between them, and lines and pipelines that lose or grow."""

import pytest

from tests.model.worked import BACKUP, BOTH_METHODS, Case, at, guards, near

CASE = Case("co2_price = 20\n", methods=BOTH_METHODS)
CHEAP = {"units": 1, "max_mw": 1000, "variable_cost": 10}
HYDROGEN, HEAT = {"carrier": "hydrogen"}, {"carrier": "heat"}
ELECTROLYSER = {"from": "zone:0", "to": "node:0", "efficiency": 0.5}
TWO_ZONES = {"zone": [{}, {"demand_mw": 90}], "thermal": [CHEAP, BACKUP | {"zone": 1}]}


@CASE.part(node=HYDROGEN | {"demand_mw": 30, "price": 40, "max_supply_mw": 20, "unserved_cost": 500})
def test_a_node_buys_up_to_its_limit_and_sheds_the_rest(part):
    assert (part.node_supply, part.unserved_node, part.node_price) == (near(20), near(10), near(500))


@CASE.part(node=HEAT | {"demand_mw": 5, "price": 1, "min_supply_mw": 8, "surplus_cost": 2})
def test_a_node_vents_at_its_surplus_cost(part):
    assert (part.node_surplus, part.node_price) == (near(3), near(-2))


@guards("source_most_mwh")
@CASE.part(node=HYDROGEN | {"demand_mw": 10, "price": [5] * 12 + [9] * 12, "max_supply_mwh": 8760 * 5})
def test_a_yearly_supply_is_taken_in_its_cheapest_hours(part):
    assert part.node_supply == near([10] * 12 + [0] * 12)


@CASE.part(thermal=CHEAP, node=HYDROGEN | {"demand_mw": 20}, converter=ELECTROLYSER | {"capex_per_kw": 100})
def test_a_converter_is_sized_and_priced_by_its_output(part):
    assert (part.converter_mw, part.converter_build_cost) == (near(20), near(20_000 * 100))
    assert part.thermal_output == near(20 / 0.5)


@CASE.part(
    thermal=CHEAP,
    node=HEAT | {"demand_mw": 12},
    converter=ELECTROLYSER | {"efficiency": [2] * 12 + [4] * 12, "existing_mw": 50},
)
def test_a_heat_pump_has_an_hourly_efficiency_above_one(part):
    assert part.thermal_output == near([6] * 12 + [3] * 12)
    assert part.node_price == near([5] * 12 + [2.5] * 12)


@CASE.part(
    zone={"demand_mw": 40},
    area={},
    gas_zone={"price": 10, "max_supply_mw": 1000},
    node=[HEAT | {"demand_mw": 60, "price": 5}, {"carrier": "water", "price": 1}],
    converter={
        **{"from": "gas_zone:0", "to": "zone:0", "efficiency": 0.4, "existing_mw": 100, "co2_t_per_mwh": 0.5},
        **{"to_2": "node:0", "efficiency_2": 0.5, "to_3": "node:1", "efficiency_3": -0.1},
    },
)
def test_a_converter_has_further_outputs_and_inputs_and_emits(part):
    assert part.gas_supply == near(40 / 0.4)
    assert part.node_supply[:, 0] == near([60 - 50, 10])
    assert part.emissions == near(40 * 0.5 * 8760)
    # 2.5 of gas and 0.25 of water, less 1.25 of heat, and half a tonne.
    assert part.power_price == near(25 + 0.25 - 6.25 + 10)


@CASE.part(
    zone={"demand_mw": 30},
    node=HYDROGEN | {"price": 7},
    thermal={"units": 1, "max_mw": 100, "fuel": "node:0", "heat_rate": 2},
)
def test_a_thermal_unit_draws_its_fuel_from_a_node(part):
    assert (part.node_supply, part.power_price) == (near(60), near(14))


@CASE.part(**TWO_ZONES, line={"forward_mw": 50, "loss_share": 0.1})
def test_a_line_limits_what_is_sent_and_loses_a_share_of_it(part):
    assert part.line_flow == near(50)
    assert part.thermal_output[1] == near(90 - 45)


@guards("link_backward_limit")
@CASE.part(**TWO_ZONES, line={"from": 1, "to": 0, "forward_mw": 500, "reverse_mw": 20, "loss_share": 0.1})
def test_a_line_loses_in_reverse_too(part):
    assert (part.line_flow, part.line_counterflow) == (near(-20), near(0))
    assert part.thermal_output[1] == near(90 - 18)


@CASE.part(
    node=[HYDROGEN | {"price": 10}, HYDROGEN | {"demand_mw": 40}],
    pipeline={"status": "expandable", "forward_mw": 15, "capex_per_kw": 100, "loss_share": 0.2},
)
def test_a_pipeline_between_nodes_grows_from_its_limit(part):
    assert part.pipeline_expansion_mw == near(40 / 0.8 - 15)
    assert part.pipeline_expansion_build_cost == near(35_000 * 100)


@CASE.part(
    **TWO_ZONES,
    line={"from": 1, "to": 0, "status": "expandable", "forward_mw": 10, "max_mw": 70, "capex_per_kw": 100},
)
def test_expansion_serves_both_directions_up_to_max_mw(part):
    assert (part.line_expansion_mw, part.line_flow) == (near(60), near(-70))


@guards("max_mw_km")
@CASE.part(
    **TWO_ZONES,
    area={},
    line=[
        {"status": "expandable", "forward_mw": 5, "capex_per_kw": 1, "length_km": 100},
        {"status": "candidate", "forward_mw": 30, "capex": 1e5, "length_km": 50},
    ],
    limit={"technologies": "Line", "max_mw_km": 3500},
)
def test_what_is_built_is_limited_by_length(part):
    assert (part.line_available[1], part.line_expansion_mw[0]) == (1, near((3500 - 30 * 50) / 100))


@CASE.part(**TWO_ZONES, line={"forward_mw": 60, "availability": at(0.5, 3)})
def test_a_line_has_outages(part):
    assert part.line_flow == near(at(30, 3))


# Zone 0 makes power for zone 1, directly or by way of zone 2.
TRIANGLE = {"zone": [{}, {"demand_mw": 90}, {}], "thermal": TWO_ZONES["thermal"]}
DIRECT = {"forward_mw": 40, "reactance": 0.1}
DETOUR = [{"to": 2, "forward_mw": 100, "reactance": 0.1}, {"from": 2, "forward_mw": 100, "reactance": 0.1}]
CANDIDATE = {"status": "candidate", "capex": 1e5}


@guards("kirchhoff")
@CASE.part(**TRIANGLE, line=[DIRECT, *DETOUR])
def test_power_splits_by_reactance(part):
    assert part.line_flow[:, 0] == near([40, 20, 20])


@CASE.part(**TRIANGLE, line=[DIRECT | {"reactance": None}, *DETOUR])
def test_a_line_with_no_reactance_is_controllable(part):
    assert part.thermal_output[0] == near(90)


@CASE.part(**TRIANGLE, line=[DIRECT | {"availability": [0] + [1] * 23}, *DETOUR])
def test_a_line_that_is_out_ties_no_angles(part):
    assert part.thermal_output[0] == near([90] + [60] * 23)


@guards("kirchhoff_above")
@CASE.part(**TRIANGLE, line=[DIRECT, DETOUR[0] | CANDIDATE | {"from": 2, "to": 0}, DETOUR[1]])
def test_a_candidate_that_is_built_obeys_the_voltage_law(part):
    assert part.line_flow[:, 0] == near([40, -20, 20])


@guards("kirchhoff_below")
@CASE.part(**TRIANGLE, line=[DIRECT | CANDIDATE, DETOUR[0] | {"forward_mw": 70}, DETOUR[1]])
def test_a_candidate_that_would_congest_the_grid_is_left_out(part):
    # Built, it would carry two thirds of the flow, and so hold the total to 60.
    assert part.line_available[0] == 0
    assert part.line_flow[:, 0] == near([0, 70, 70])


@CASE.part(**TRIANGLE, line=[line | CANDIDATE for line in (DIRECT | {"forward_mw": 55}, *DETOUR)][::-1])
def test_a_grid_of_candidates_alone_is_built_without_the_line_that_would_congest_it(part):
    assert part.line_flow[:, 0] == near([90, 90, 0])


@CASE.part(**TRIANGLE, line=[line | {"availability": [0] + [1] * 23} for line in (DIRECT, *DETOUR)])
def test_lines_that_may_all_be_out_obey_the_voltage_law_while_they_are_not(part):
    assert part.line_flow[:, :2] == near([[0, 40], [0, 20], [0, 20]])


@CASE.part(
    **TWO_ZONES, line=[DIRECT, {"from": 1, "to": 0, "forward_mw": 40, "reactance": 0.4, "loss_share": 0.1}]
)
def test_the_voltage_law_counts_what_a_lossy_line_sends_in_reverse(part):
    assert part.line_flow[0, 0] == near(40)
    assert part.line_flow[1, 0] == near(-10)


@pytest.mark.thorough
def test_every_way_agrees(tmp_path):
    CASE.check_every_way(tmp_path)
