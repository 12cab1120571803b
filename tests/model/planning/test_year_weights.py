"""What the years count for, and what the years after the last operated one may do."""

from gtep_cli import solve, verify
from tests.model.worked import near

QUICK = {"method": "extensive", "commitment": "relaxed", "workers": 1}
YEARS = "first_year = 2030\nlast_year = 2033\noperated_years = [2030, 2032]\n"


def test_listed_weights_replace_the_years_between(make_case):
    case = make_case(
        YEARS + 'investment = "operated_years"',
        zones="zone,demand_mw\nZ,10",
        areas=f"area,zones,co2_budget_t\nA,Z,{8760 * 60}",
        converters="name,to,existing_mw,variable_cost,co2_t_per_mwh,fixed_cost_per_kw\n"
        "coal,Z,10,1,1,2\nclean,Z,10,5,,",
        year_weights="year,cost_weight,years\n2030,7,5\n2032,0.5,2",
    )
    result = solve(case, **QUICK)
    # A tonne of the budget saves 4 * 7 / 5 in the first year, and 4 * 0.5 / 2 in the second.
    assert result.dataset.emissions.values.ravel() / 8760 == near([10, 5])
    assert result.summary["operating_cost"] == near(8760 * (7 * 10 + 0.5 * (5 + 25)))
    assert result.summary["fixed_cost"] == near(20_000 * 7.5)
    assert verify(result)["passed"]


def test_a_plant_that_serves_the_last_years_is_paid_for_in_them_unless_it_must_close(make_case):
    case = make_case(
        YEARS,
        zones="zone,demand_mw\nZ,20",
        thermal="name,zone,units,max_mw,fixed_cost_per_kw,max_units\nkept,Z,1,10,3,\nbanned,Z,1,10,3,ban",
        trajectories="trajectory,interpolation,2030,2033\nban,step,1,0",
    )
    units = solve(case, **QUICK).dataset.horizon_thermal_units
    assert units.transpose("thermal", ...).values == near([[1, 1, 1, 1], [1, 1, 1, 0]])
