import numpy as np
import pandas as pd
import pytest

from gtep_cli.case import load_case, load_full_year
from gtep_cli.errors import InputError

WIND = "name,zone,capacity_factor,existing_mw\nW,North,wind,100\n"


@pytest.fixture
def weather(year):
    """Demand peaks on windy 11 January, but net load on calm 21 January."""
    random = np.random.default_rng(0)
    load, wind = random.uniform(50, 100, (365, 24)), random.beta(0.6, 0.3, (365, 1)).repeat(24, axis=1)
    load[10], wind[10], load[20], wind[20] = 150, 1, 120, 0
    return year.assign(load=load.ravel().round(2), wind=wind.ravel().round(4))


def annual(case, name):
    return (case[name].sum("hour") * case.day_weight).sum("day")


@pytest.mark.parametrize("days", [1, 2, 7, 364])
def test_count_and_annual_sums(write_year, weather, days):
    case = load_case(write_year(weather, renewables=WIND), days)
    assert case.sizes["day"] == days
    assert case.day.values.tolist() == sorted(case.day.values)
    assert annual(case, "zone_demand_mw").values == pytest.approx(weather.load.sum())
    assert annual(case, "renewable_capacity_factor").values == pytest.approx(weather.wind.sum())
    assert 0 <= case.renewable_capacity_factor.min() <= case.renewable_capacity_factor.max() <= 1


def test_hardest_and_extra_days_stand_alone_and_unscaled(write_year, weather):
    toml = 'representative_days = 3\nextra_days = ["2015-01-11", 2015-07-22]'
    case = load_case(write_year(weather, toml=toml, renewables=WIND))
    kept = case.sel(day=["2015-01-11", "2015-01-21", "2015-07-22"])
    assert case.sizes["day"] == 5
    assert (kept.day_weight == 1).all()
    assert (kept.zone_demand_mw.values[..., 0] == weather.load.values.reshape(365, 24)[[10, 20, 202]]).all()
    assert case.day.values[case.calendar.sel(year=2030, day_of_year=21)] == "2015-01-21"


def test_extra_day_must_be_in_the_profiles(write_year, year):
    with pytest.raises(InputError, match="'2016-07-22' is not a day of the profiles"):
        load_case(write_year(year, toml='extra_days = ["2016-07-22"]'))


def test_365_days_are_the_year_itself(write_year, weather):
    root = write_year(weather, renewables=WIND)
    case = load_case(root, 365)
    assert case.equals(load_full_year(root))
    assert [fit["hourly_rmse"] for fit in case.attrs["day_fit"]] == [0, 0]


def test_like_days_are_grouped(write_year, year):
    level = np.where(np.arange(365) < 100, 10.0, 20.0)
    level[300] = 30
    case = load_case(write_year(year.assign(load=level.repeat(24))), 3)
    assert case.day_weight.values[0].tolist() == [100, 264, 1]
    assert case.zone_demand_mw.values[case.calendar.values[0], 0, 0].tolist() == level.tolist()


@pytest.mark.parametrize("level", [0, 0.1])
def test_flat_profile(write_year, year, level):
    case = load_case(write_year(year.assign(load=level)), 4)
    assert case.sizes["day"] == 4
    assert (case.zone_demand_mw == level).all()


def test_profile_that_is_zero_on_the_picked_day_keeps_its_sum(write_year, year):
    case = load_case(write_year(year.assign(load=np.where(year.load == 5000, 730, 0))), 1)
    assert annual(case, "zone_demand_mw").values == pytest.approx(730)
    assert case.attrs["day_fit"][0]["peak_error"] == pytest.approx(2 / 730 - 1)


def test_each_scenario_keeps_its_own_sum(write_year, weather):
    cold = weather[:2000].assign(scenario="cold", load=lambda frame: frame.load * 1.5, wind=np.nan)
    case = load_case(
        write_year(pd.concat([weather, cold]), scenarios="scenario\nmild\ncold", renewables=WIND)
    )
    sums = annual(case, "zone_demand_mw").sel(year=2030).values.ravel()
    assert sums == pytest.approx(weather.load.sum() + np.array([0, weather.load[:2000].sum() / 2]))
    assert case.renewable_capacity_factor.dims == ("day", "hour", "renewable")
