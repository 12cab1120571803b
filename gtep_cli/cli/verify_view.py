"""What `gtep verify` found."""

from typing import Any

from gtep_cli.cli.console import number, show, show_table
from gtep_cli.results.verify.rules import labels_text


def show_verification(found: dict[str, Any]) -> None:
    families = found["families"]
    header = ("Family", "Status", "Checked", "Worst excess", "Tolerance")
    show_table("Rules checked", header, map(_row, families), labels=2)
    for notice in found["notices"]:
        show()
        show(f"Notice: {notice}", "yellow")
    broken = [family for family in families if not family["passed"]]
    for family in broken:
        _violation(family)
    show()
    if broken:
        show(f"FAILED: {', '.join(family['family'] for family in broken)}", "bold red")
    else:
        show(f"Passed: all {sum(family['checked'] for family in families):,} checks hold.", "green")


def _amount(worst: dict[str, Any], name: str) -> str:
    return "no number" if worst[name] is None else f"{worst[name]:.3g} {worst['unit']}".strip()


def _row(family: dict[str, Any]) -> tuple[str, ...]:
    worst = family["worst"]
    amounts = [_amount(worst, name) if worst["tolerance"] else "-" for name in ("excess", "tolerance")]
    return family["family"], "ok" if family["passed"] else "VIOLATED", number(family["checked"]), *amounts


def _violation(family: dict[str, Any]) -> None:
    worst = family["worst"]
    show()
    show(f"{family['family']}: {family['violations']:,} violation(s). The worst:", "bold red")
    show(f"  Rule:   {worst['rule']}")
    if worst["tolerance"]:
        show(f"  Off by: {_amount(worst, 'excess')}")
    if worst["at"]:
        show(f"  At:     {labels_text(worst['at'])}")
