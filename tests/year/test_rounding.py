"""A plan at the edge of what can be operated is no less operable for a solver's rounding."""

import pytest

from gtep_cli import InfeasibleError, evaluate
from tests.year.made_up import CLOSE, failures

HALF_WIND = {
    "zones": "zone,demand_mw\nA,100",
    "renewables": "name,zone,capacity_factor,capex_per_kw\nwind,A,1,1",
    "thermal": "name,zone,units,min_units,max_mw,min_mw,variable_cost,co2_t_per_mwh\ngas,A,2,2,40,10,10,0.5",
}


@pytest.mark.parametrize(
    ("commitment", "budget"),
    [("relaxed", ""), ("integer", ""), ("relaxed", "1e6")],
    ids=["relaxed", "integer", "with a budget to share out"],
)
@pytest.mark.parametrize("cut", [False, True], ids=["in one piece", "in periods"])
def test_a_limit_that_is_missed_only_by_rounding_is_kept(
    span_case, no_plan, request, cut, commitment, budget
):
    if cut:
        request.getfixturevalue("periods_only")
    areas = f"area,zones,min_net_renewable_share,co2_budget_t\nAll,A,0.5,{budget}"
    case, header = span_case(areas=areas, **HALF_WIND), no_plan.read_text()
    options = CLOSE | {"commitment": commitment}
    no_plan.write_text(f"{header}2030,renewable,wind,,{50 - 5e-7}")
    result = evaluate(case, no_plan, **options)
    assert (result.summary["commitment"], failures(result)) == (commitment, [])
    assert result.summary["operating_cost"] == pytest.approx(50 * 8760 * 10)
    no_plan.write_text(f"{header}2030,renewable,wind,,49.99999")
    with pytest.raises(InfeasibleError, match=r"misses its 0\.5 min_net_renewable_share by 0\.088 MWh"):
        evaluate(case, no_plan, **options)
