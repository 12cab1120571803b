"""Each case is just infeasible with the first value, and just feasible with the second."""

import pytest

from gtep_cli.case import check_feasible
from gtep_cli.errors import InfeasibleError

STEPS = "trajectory,interpolation,2030,2031,2032\n"
THERMAL = "name,zone,max_mw,units,min_units,max_units,capex_per_kw,lead_years\n"
WIND = "name,zone,capacity_factor,existing_mw,min_mw,max_mw,capex_per_kw,lead_years,lifetime_years\n"
GAS = "gas_zone,demand_mw,price,min_supply_mw,max_supply_mw,injection_mw,injection_efficiency\n"

CASES = [
    (
        {
            "thermal": THERMAL + "T,North,5,3,least,most,{},",
            "trajectories": STEPS + "least,,0,3,3\nmost,,1,3,3",
        },
        ("", "500"),
        "thermal T needs 3 units in 2031 (min_units), but max_units is 1 in 2030 and no more can be built",
    ),
    (
        {"thermal": THERMAL + "T,North,5,1,least,,500,{}", "trajectories": STEPS + "least,,0,2,2"},
        (2, 1),
        "needs 2 units in 2031 (min_units), but it can have only 1",
    ),
    (
        {
            "thermal": THERMAL + "T,North,5,1,least,most,500,",
            "trajectories": STEPS + "least,,1,,2\nmost,,1,,{}",
        },
        (2, 3),
        "needs 2 units in 2031 (min_units), but max_units allows 1",
    ),
    (
        {"renewables": WIND + "W,North,0.3,10,20,,{},,"},
        ("", "900"),
        "renewable W needs 20 MW in 2030 (min_mw), but has 10 MW and no more can be built",
    ),
    (
        {
            "renewables": WIND + "W,North,0.3,0,least,most,900,,{}",
            "trajectories": STEPS + "least,,80,0,0\nmost,,80,50,50",
        },
        (2, 1),
        "needs 80 MW in 2030 (min_mw), but it would still serve in 2031, when max_mw is 50",
    ),
    (
        {"batteries": "name,zone,storage_hours,existing_mw,max_mw\nB,North,4,30,{}"},
        (29, 30),
        "battery B has 30 MW in 2030 (existing_mw), above its max_mw of 29",
    ),
    (
        {
            "renewables": WIND + "W,North,0.25,0,0,152,900,,\nX,South,1,0,0,,900,,",
            "areas": "area,zones,min_renewable_share\nItaly,North,{}",
        },
        (0.45, 0.38),
        "area Italy cannot reach its 45% renewable share in 2030: at most 38% within max_mw",
    ),
    (
        {
            "renewables": WIND + "W,North,0.25,0,0,,900,{},",
            "areas": "area,zones,min_renewable_share\nA,North,0.1",
        },
        (1, 0),
        "in 2030: at most 0%",
    ),
    (
        {
            "zones": "zone,gas_zone\nNorth,G",
            "gas_zones": GAS + "G,100,20,{},999,,",
            "thermal": "name,zone,fuel,max_mw,heat_rate,max_units,capex_per_kw\nT,North,gas,50,2,3,500",
        },
        (401, 400),
        "gas zone G cannot absorb the min_supply_mw of 401 in 2030, scenario base",
    ),
    ({"gas_zones": GAS + "G,100,20,{},999,50,0.8"}, (111, 110), "at most 110 MW on average over the year"),
    (
        {"gas_zones": GAS + "G,0,20,{},999,,\nH,100,,,,,", "pipelines": "name,from,to,forward_mw\nP,H,G,500"},
        (101, 100),
        "gas zones G, H cannot absorb",
    ),
    (
        {
            "gas_zones": GAS + "G,0,20,{},999,,\nH,100,,,,,",
            "pipelines": "name,from,to,forward_mw,reverse_mw\nP,H,G,500,40",
        },
        (41, 40),
        "at most 40 MW",
    ),
]


@pytest.mark.parametrize(("tables", "values", "message"), CASES, ids=[case[2] for case in CASES])
def test_direct_check(load, tables, values, message):
    infeasible, feasible = (
        load(**{stem: text.format(value) for stem, text in tables.items()}) for value in values
    )
    with pytest.raises(InfeasibleError) as caught:
        check_feasible(infeasible)
    assert message in str(caught.value)
    check_feasible(feasible)


def test_all_reasons_come_together(load):
    case = load(thermal=THERMAL + "T,North,5,0,1,,,", renewables=WIND + "W,North,0.3,0,20,,,,")
    with pytest.raises(InfeasibleError, match=r"^thermal T .*\nrenewable W .*$"):
        check_feasible(case)
