"""Whether a plan can be trusted on the full year, worded once for the terminal and the report."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from gtep_cli.results.digest import Table
from gtep_cli.results.full_year import COST_SHARE, UNSERVED_SHARE
from gtep_cli.results.overview import amount_text, money_text, money_unit
from gtep_cli.results.result import Result
from gtep_cli.results.time_axis import coarse_step, extra_days_line, in_order

_SKIPPED = {
    "asked": ", as asked",
    "time_limit": ", for lack of time",
    "error": ", since the check itself failed",
    "dataset": ", since a loaded dataset holds only its days",
}
_UNSERVED = {"power": "power", "gas": "gas", "node": "other", "reserve": "reserve"}
_WHY = {
    "unserved": f"over {UNSERVED_SHARE:.3%} more of a carrier's demand goes unserved than on the days",
    "cost": f"it costs over {COST_SHARE:.0%} more than on the days",
    "cap": "it cannot keep a yearly limit",
}
_MOST_NAMED = 3

Level = Literal["fine", "note", "caution", "alarm"]


class Remark(NamedTuple):
    level: Level
    text: str


def _checked(result: Result) -> dict[str, Any]:
    return result.summary.get("full_year") or result.summary.get("year_check") or {}


def _unchecked(result: Result) -> bool:
    """Whether the plan was operated only on days that stand for a real year."""
    return (
        bool(result.case.attrs["hourly_year"])
        and not in_order(result)
        and _checked(result).get("holds") is None
    )


def caveat(result: Result) -> str | None:
    """What must be said along with the status, if anything."""
    if _checked(result).get("holds") is False:
        if result.summary.get("full_year"):
            return "in operating a plan that does worse than its days promised"
        return "on its days only: the plan FAILS on the full year"
    if _unchecked(result):
        return "on its days only: not checked on the full year"
    if step := coarse_step(result):
        return f"on coarse steps of {step:g} h only"
    return None


def status_text(result: Result) -> str:
    status = "stalled" if result.summary.get("stalled") else result.summary["status"]
    if (said := caveat(result)) is None:
        return status
    return f"{status} {said}" if status == "optimal" else f"{status}, {said}"


def remarks(result: Result) -> Iterator[Remark]:
    """The verdict of the full year, and the remedy."""
    found = _checked(result)
    fails = found.get("holds") is False
    if _unchecked(result):
        yield Remark(
            "caution",
            f"The plan was not checked on the full year{_SKIPPED.get(found.get('skipped', ''), '')}. "
            "A few days can miss shortages and misjudge storage: gtep evaluate --full-year checks the plan, "
            "and gtep solve --full-year plans on every hour.",
        )
    elif fails:
        yield Remark("alarm", _failure(result, found))
    elif found.get("holds") and result.case.attrs["hourly_year"]:
        yield Remark("fine", _success(result, found["years"]))
    for note in found.get("notes", ()):
        yield Remark("alarm" if fails else "caution", note)
    if fails or (result.summary.get("full_year") and found.get("suggested_extra_days")):
        yield Remark("alarm" if fails else "caution", _remedy(result, found.get("suggested_extra_days")))
    if step := coarse_step(result):
        text = f"--step averaged every {step:g} hours, which flattens peaks and flatters the cost."
        yield Remark("caution", f"{text} Solve without it before you rely on the plan.")


def _remedy(result: Result, days: list[str] | None) -> str:
    # A replay is not told how its plan was made.
    opening = "If the plan was made on days" if result.summary.get("full_year") else "To fix it"
    ways = [f"{opening}, solve with --full-year"]
    if (result.summary.get("time") or {}).get("chosen") and not result.summary.get("full_year"):
        flag = result.summary["settings"].get("days")
        ways.append(f"leave out {'--days' if flag else 'representative_days in case.toml'}")
    if days:
        ways.append(f"add its worst days to case.toml and solve again: {extra_days_line(days)}")
    return ", or ".join(ways) + ("" if days else ".")


def _named(years: Sequence[dict]) -> str:
    names = [f"{year['year']}, scenario {year['scenario']}" for year in years]
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")


def _costs(result: Result, year: dict) -> str:
    found, promised = (
        money_text(year[key], result.summary["currency"], year["operating_cost"])
        for key in ("operating_cost", "representative_cost")
    )
    return f"operation costs {found} a year, undiscounted, where the days gave {promised}"


def _dearest(years: Sequence[dict]) -> dict:
    return max(years, key=lambda year: year["operating_cost"] - year["representative_cost"])


def _success(result: Result, years: Sequence[dict]) -> str:
    dearest = _dearest(years)
    which = f"in {_named([dearest])}, " if years[1:] else ""
    return f"The plan holds on the full year ({_named(years)}): {which}{_costs(result, dearest)}."


def _failure(result: Result, found: dict[str, Any]) -> str:
    years = [year for year in found["years"] if year["holds"] is False]
    where = f" ({_named(years)})" if years else ""
    verb = "does worse" if result.summary.get("full_year") else "FAILS"
    text = f"The plan {verb} on the full year{where}: {'; '.join(_WHY[name] for name in found['failed'])}."
    if not years or years[0]["representative_cost"] is None:
        return text
    worst = _dearest(years)
    unserved = sum(worst.get(f"unserved_{kind}_mwh", 0) for kind in ("power", "gas", "node"))
    short = f", and {amount_text(unserved)} MWh go unserved" if unserved else ""
    return f"{text} In {_named([worst])}, {_costs(result, worst)}{short}."


def year_tables(result: Result) -> list[Table]:
    """The years of a replay or a check beside their days, and their worst days."""
    found = _checked(result)
    if not (years := found.get("years")):
        return []
    currency, real = result.summary["currency"], result.case.attrs["hourly_year"]
    unit, size = money_unit(max(abs(year["operating_cost"]) for year in years), currency)
    unserved = {
        f"Unserved\n{label}, MWh": (f"unserved_{kind}_mwh", 1.0)
        for kind, label in _UNSERVED.items()
        if kind == "power" or any(year.get(f"unserved_{kind}_mwh") for year in years)
    }
    columns = unserved | {
        "Loss of\nload, h": ("loss_of_load_hours", 1.0),
        "CO2 in all\nzones, kt": ("co2_t", 1e3),
        f"Cost on the\nyear, {unit}": ("operating_cost", size),
        f"Cost on the\ndays, {unit}": ("representative_cost", size),
    }
    # Days that were only repeated cannot show how well they stand for a year.
    columns |= {"Days are\noff by, %": ("misjudged_by", 0.01)} if real else {}
    what = (
        "The full year against the representative days"
        if real
        else "The days in order against each on its own"
    )
    what = what if years[0]["representative_cost"] is not None else "The years in order"
    daily = unserved | {f"Cost above its\nrepresentative\nday, {unit}": ("dearer_by", size)}
    tables = [
        _table(f"{what} (one year's operation, undiscounted)", years, ("scenario", "year"), columns),
        _table("The worst days", found["worst_days"], ("day", "scenario", "year"), daily),
    ]
    return [table for table in tables if table.rows]


def _table(
    title: str, records: list[dict], labels: Sequence[str], columns: dict[str, tuple[str, float]]
) -> Table:
    """A column that no record has a figure for is left out."""
    columns = {name: c for name, c in columns.items() if any(r.get(c[0]) is not None for r in records)}
    rows = [
        [record[label] for label in labels]
        + [f"{round(record[key] / size, 1) + 0.0:,.1f}" for key, size in columns.values()]
        for record in records
    ]
    return Table(title, [*map(str.capitalize, labels), *columns], rows, len(labels))
