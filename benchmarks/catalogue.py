"""The runs of `make bench`, in groups. Each group answers one question."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from benchmarks import variations
from benchmarks.checkouts import RELEASE, ROOT, Skipped
from benchmarks.peer import networks

_NO_CHECK = "--no-check"
_DAYS = ("--days", "5", _NO_CHECK)
_RELAXED = ("--commitment", "relaxed")


@dataclass(frozen=True)
class Run:
    """`case` finds the case, or writes it in the folder that it is given. `against` names another run.

    A case that is a .nc file is a PyPSA network, which gtep imports first, within its time.
    A run with `plan_of` operates the plan of that run, instead of searching for one.
    """

    name: str
    case: Callable[[Path], Path]
    time_limit: float
    options: tuple[str, ...] = ()
    against: str | None = None
    workers: int = 2
    tool: str = "gtep"
    plan_of: str | None = None


def groups(data: Path | None) -> dict[str, list[Run]]:
    """`data` holds the outside cases."""

    def italy(name: str, limit: float, *options: str, workers: int = 2) -> Run:
        return Run(name, _held(variations.ITALY), limit, (*_DAYS, *options), "relaxed", workers)

    three_years = partial(variations.some_years, first=2023, last=2025)
    fifty_days = ("--days", "50", _NO_CHECK)
    return {
        "outside": _outside_runs(data),
        # A machine's speed drifts, so the closest comparisons lie on either side of `relaxed`.
        "italy": [
            italy("one-worker", 2400, *_RELAXED, workers=1),
            replace(italy("relaxed", 1200, *_RELAXED), against=None),
            italy("whole-units", 1800),
        ],
        "scenarios": [
            Run("60-prices", partial(variations.more_prices, count=60), 3600, _DAYS + _RELAXED, "relaxed"),
            Run("uncertain-weather", variations.uncertain_weather, 1800, _DAYS + _RELAXED, "relaxed"),
        ],
        "days": [
            Run("3-years-5-days", three_years, 600, _DAYS + _RELAXED),
            Run("3-years-50-days", three_years, 3600, fifty_days + _RELAXED, "3-years-5-days"),
        ],
        "year": _year_runs(data),
        "methods": [
            italy("paper", 1800, *_RELAXED, "--config", str(ROOT / "configs" / "paper.toml")),
            italy("one-piece", 420, *_RELAXED, "--method", "extensive"),
        ],
        "pypsa": _network_runs(data),
        "small": [
            Run(settings.parent.name, _held(settings.parent), 120)
            for settings in sorted((ROOT / "tests" / "data" / "reference").glob("*/case.toml"))
        ],
    }


def _held(case: Path) -> Callable[[Path], Path]:
    return lambda _: case


def _outside_runs(data: Path | None) -> list[Run]:
    def beside_release(name: str, *options: str) -> list[Run]:
        ours = Run(name, partial(_outside, data, name), 900, (*options, *_RELAXED))
        known = tuple(option for option in ours.options if option != _NO_CHECK)
        release = replace(ours, name=f"{name}-{RELEASE}", options=known, tool="release")
        return [release, replace(ours, against=release.name)]

    new_england = partial(_outside, data, "new-england")
    return [
        Run("genx-three-zones", partial(_outside, data, "genx-three-zones"), 600, _DAYS),
        Run("new-england-45s", new_england, 45, _DAYS),
        Run("new-england-150s", new_england, 150, _DAYS),
        *beside_release("rts-gmlc", *_DAYS),
        *beside_release("new-england-5-years", *_DAYS),
        *beside_release("italy-5-days"),
    ]


def _year_runs(data: Path | None) -> list[Run]:
    def outside(name: str) -> Callable[[Path], Path]:
        return partial(_outside, data, name)

    full, italy = ("--full-year", *_RELAXED), variations.last_year
    return [
        Run("wind-solar-battery", outside("wind-solar-battery"), 120, _RELAXED),
        Run("genx-three-zones-year", outside("genx-three-zones"), 600, full),
        Run("new-england-year", outside("new-england"), 1200, full),
        Run("2040-36-days", partial(italy, span_days=36), 300, full),
        Run("2040-year", italy, 2400, full, "2040-36-days"),
        Run("2040-4-weathers", partial(italy, weathers=4), 7200, full, "2040-year"),
        Run("2040-5-days", italy, 300, _DAYS + _RELAXED),
        Run("2040-replay", italy, 600, full, plan_of="2040-5-days"),
        Run("4-years-6-scenarios", variations.milestones, 18000, (*full, "--gap", "0.0025")),
    ]


def _outside(data: Path | None, name: str, _: Path) -> Path:
    if data is None:
        raise Skipped(f"the outside case {name} needs DATA=dir")
    for case in (data / name, data / name / "case"):
        if (case / "case.toml").is_file():
            return case
    raise Skipped(f"there is no case.toml in {data / name} or its folder `case`")


def _network_runs(data: Path | None) -> list[Run]:
    """Each of gtep's runs is followed by PyPSA's, so that its ratio says how many times faster gtep is."""

    def both(
        name: str, limit: float, against: str | None = None, case: Callable[[Path], Path] | None = None
    ) -> list[Run]:
        ours = Run(name, case or partial(_network, data, name), limit, _RELAXED, against)
        return [ours, Run(f"{name}-pypsa", ours.case, limit, against=name, tool="pypsa")]

    def small(name: str) -> list[Run]:
        """Simplex can be the faster on these."""
        ours, theirs = both(name, 300)
        return [ours, theirs, replace(theirs, name=f"{name}-pypsa-simplex", options=("--method", "simplex"))]

    italy = "italy-5-zones-co2"
    return [
        *small("model-energy"),
        *small("scigrid-de"),
        *both(italy, 1200),
        *both("italy-10-gas-prices", 3600, italy, partial(_gas_prices, data, italy)),
        *both("base_s_5_elec_1h", 3600),
        *both("5-buses", 1200, None, partial(_made_up, 5)),
        *both("15-buses", 3600, "5-buses", partial(_made_up, 15)),
        *both("50-buses", 7200, "5-buses", partial(_made_up, 50)),
    ]


def _network(data: Path | None, name: str, _: Path) -> Path:
    if data is None or not (data / f"{name}.nc").is_file():
        raise Skipped(f"the network {name}.nc is needed in DATA=dir")
    return data / f"{name}.nc"


def _gas_prices(data: Path | None, name: str, folder: Path) -> Path:
    return networks.with_gas_prices(_network(data, name, folder), 10, folder / "network.nc")


def _made_up(buses: int, folder: Path) -> Path:
    return networks.made_up(buses, folder / "network.nc")


def choose(known: dict[str, list[Run]], names: list[str]) -> list[Run]:
    """The named groups and runs, or all of them, with the runs whose times or plans they need."""
    runs = {run.name: run for group in known.values() for run in group}
    if unknown := [name for name in names if name not in known and name not in runs]:
        choices = "".join(f"\n  {group}: {' '.join(run.name for run in known[group])}" for group in known)
        raise ValueError(f"there is no group or run {', '.join(unknown)}; choose from{choices}")
    chosen = [run for name in names or known for run in known.get(name) or [runs[name]]]
    wanted = {name for run in chosen for name in (run.name, run.against, run.plan_of)}
    return [run for run in runs.values() if run.name in wanted]
