"""Larger and smaller forms of the Italian case."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
FIVE_DAYS, ITALY = ROOT / "benchmarks" / "italy-5-days", ROOT / "cases" / "italy"


def _copy(source: Path, target: Path) -> Path:
    shutil.rmtree(target, ignore_errors=True)
    return Path(shutil.copytree(source, target))


def more_prices(target: Path, scenarios: int) -> Path:
    """Each scenario draws its gas, coal, oil and CO2 prices apart, up to 20% beyond the paper's range."""
    _copy(FIVE_DAYS, target)
    names = [f"s{number:02}" for number in range(scenarios)]
    (target / "scenarios.csv").write_text("\n".join(["scenario", *names, ""]))
    table = pd.read_csv(target / "trajectories.csv")
    random, years = np.random.default_rng(0), table.columns[3:]
    draws: dict[str, np.ndarray] = {}
    parts = [table[table.scenario.isna()]]
    for trajectory, rows in table.dropna(subset="scenario").groupby("trajectory"):
        # The three gas prices move together.
        draw = draws.setdefault(str(trajectory).split("_")[0], random.uniform(-0.2, 1.2, (scenarios, 1)))
        low, high = rows[years].to_numpy(float)[[0, -1]]
        parts.append(
            pd.DataFrame(low + draw * (high - low), columns=years).assign(
                trajectory=trajectory, scenario=names
            )
        )
    pd.concat(parts).to_csv(target / "trajectories.csv", index=False)
    return target


def some_years(target: Path, first: int, last: int, source: Path = ITALY) -> Path:
    _copy(source, target)
    settings = (target / "case.toml").read_text()
    settings = settings.replace("first_year = 2023", f"first_year = {first}").replace(
        "last_year = 2040", f"last_year = {last}"
    )
    (target / "case.toml").write_text(settings)
    return target


def uncertain_weather(target: Path, first: int, last: int) -> Path:
    """The scenarios also differ in demand and in wind, so that none shares a dispatch."""
    some_years(target, first, last, FIVE_DAYS)
    names = pd.read_csv(target / "scenarios.csv").scenario
    table = pd.read_csv(target / "trajectories.csv")
    growth, years = table[table.trajectory == "power_growth"], table.columns[3:]
    scaled = [
        growth.assign(scenario=name, **(growth[years] * f))
        for name, f in zip(names, np.linspace(0.94, 1.06, 6), strict=True)
    ]
    pd.concat([table.drop(growth.index), *scaled]).to_csv(target / "trajectories.csv", index=False)
    days = pd.read_csv(target / "profiles" / "days.csv")
    wind = days.filter(like="wind_")
    factors = np.random.default_rng(0).uniform(0.8, 1.1, (len(names), wind.shape[1]))
    windy = [
        days[["day", "hour"]].assign(scenario=name, **(wind * f).clip(upper=1))
        for name, f in zip(names, factors, strict=True)
    ]
    pd.concat([days, *windy]).to_csv(target / "profiles" / "days.csv", index=False)
    return target
