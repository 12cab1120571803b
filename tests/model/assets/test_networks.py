"""Lines, pipelines, the two balances, and what joins them."""

from tests.model.worked import BACKUP, Case, guards, near

CASE = Case()
CHEAP = {"units": 1, "max_mw": 1000, "variable_cost": 10}
LINK = {"forward_mw": 60, "reverse_mw": 30}
SOURCE = {"price": 10, "max_supply_mw": 1000}
SINK = {"price": 50, "max_supply_mw": 1000, "demand_mw": 100}
WIND = {"existing_mw": 100, "capacity_factor": 1}
# A link of 60 MW saves 60 * (50 - 10) * 8,760 = 21.024 M a year.
PAYS, TOO_DEAR = (LINK | {"status": "candidate", "capex": capex} for capex in (21.0e6, 21.1e6))


@guards("balance")
@CASE.part(zone={"demand_mw": 7})
def test_a_zone_with_no_plant_keeps_its_balance(part):
    assert part.unserved_power == near(7)


@CASE.part(zone={"demand_mw": 30}, renewable=WIND | {"capacity_factor": 0.5})
def test_wind_is_never_curtailed(part):
    assert part.overgeneration == near(100 * 0.5 - 30)
    assert part.power_price == near(-100)


@guards("link_limit")
@CASE.part(zone=[{}, {"demand_mw": 100}], thermal=[CHEAP, BACKUP | {"zone": 1}], line=LINK)
def test_a_line_limits_the_forward_flow(part):
    assert part.line_flow == near(60)
    assert part.power_price[:, 0] == near([10, 50])


@guards("link_reverse")
@CASE.part(zone=[{"demand_mw": 100}, {}], thermal=[BACKUP, CHEAP | {"zone": 1}], line=LINK)
def test_a_line_limits_the_reverse_flow(part):
    assert part.line_flow == near(-30)


@CASE.part(zone=[{}, {"demand_mw": 200}], thermal=[CHEAP, BACKUP | {"zone": 1}], line=[PAYS, TOO_DEAR])
def test_a_candidate_line_carries_power_only_once_built(part):
    assert part.line_available == near([1, 0])
    assert part.daily("line_flow") == near([24 * 60, 0])


@guards("link_limit")
@CASE.part(gas_zone=[SOURCE, SINK], pipeline=LINK)
def test_a_pipeline_limits_the_forward_flow(part):
    assert part.pipeline_flow == near(60)


@guards("link_reverse")
@CASE.part(gas_zone=[SINK, SOURCE], pipeline=LINK)
def test_a_pipeline_limits_the_reverse_flow(part):
    assert part.pipeline_flow == near(-30)


@CASE.part(gas_zone=[SOURCE, SINK | {"demand_mw": 200}], pipeline=[PAYS, TOO_DEAR])
def test_a_candidate_pipeline_carries_gas_only_once_built(part):
    assert part.pipeline_available == near([1, 0])
    assert part.daily("pipeline_flow") == near([24 * 60, 0])


@guards("balance", "source_limit")
@CASE.part(gas_zone=SINK | {"max_supply_mw": 80})
def test_gas_beyond_the_supply_limit_is_unserved(part):
    assert part.unserved_gas == near(100 - 80)


@guards("source_floor")
@CASE.part(gas_zone=[SOURCE, SINK | {"min_supply_mw": 70}], pipeline=LINK)
def test_a_minimum_supply_displaces_cheaper_gas(part):
    assert part.pipeline_flow == near(100 - 70)


@CASE.part(
    zone={"demand_mw": 100},
    gas_zone=SOURCE | {"demand_mw": 30, "max_supply_mw": 150},
    thermal=[{"units": 1, "max_mw": 1000, "fuel": "gas", "heat_rate": 2}, BACKUP],
)
def test_a_gas_plant_runs_on_what_other_users_leave(part):
    assert part.thermal_output[0] == near((150 - 30) / 2)


@guards("link_limit")
@CASE.part(gas_zone=SINK, renewable=WIND, ptg={"existing_mw": 30, "efficiency": 0.6})
def test_power_to_gas_is_sized_by_its_output(part):
    assert part.gas_supply == near(100 - 30)
    assert part.overgeneration == near(100 - 30 / 0.6)


@CASE.part(gas_zone=SINK | {"demand_mw": 12}, renewable=WIND, ptg={"existing_mw": 30, "efficiency": 0.6})
def test_gas_cannot_be_vented(part):
    assert part.overgeneration == near(100 - 12 / 0.6)
