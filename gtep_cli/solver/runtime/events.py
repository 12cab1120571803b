"""What a run tells its listener while it works."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """`done` of `total` steps of some work are finished; a total of 0 means that it has no steps.

    Work that is a search of its own gives its `gap` after each round.
    """

    name: str
    done: int = 0
    total: int = 0
    gap: float | None = None


@dataclass(frozen=True)
class Round:
    """A finished round. A bound that is not known yet is infinite.

    Early rounds try fractions of projects; `fractional_cost` is the best of those, which is not yet a plan.
    """

    number: int
    lower_bound: float
    upper_bound: float
    seconds: float
    master_seconds: float
    subproblem_seconds: float
    fractional_cost: float = float("inf")
    phase: str = ""

    @property
    def gap(self) -> float:
        return gap(self.upper_bound, self.lower_bound)


@dataclass(frozen=True)
class Notice:
    text: str
    warning: bool = True


Event = Stage | Round | Notice
Listener = Callable[[Event], None]


def gap(cost: float, bound: float) -> float:
    return (cost - bound) / max(abs(cost), 1) if cost < float("inf") else cost
