"""Where a search for the best plan stands: all that a checkpoint has to hold."""

from dataclasses import astuple, dataclass, field, fields, replace
from typing import Any

import numpy as np
from scipy import sparse

from gtep_cli.errors import GtepError
from gtep_cli.solver.benders.cuts import Cuts
from gtep_cli.solver.problem.subproblems import Memory
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.events import Round, gap

# How far a bound may pass a cost through solver tolerances alone, as a share of the money involved.
_ROUNDING = 1e-7
# A search has stalled when this many rounds close less than a tenth of its gap.
STALL_ROUNDS = 30
_CHOICES_KEPT = 4
_NUMBERS, _TRIED, _POINTS = (
    ("lower", "proven", "fractional", "round_at", "gaps", "informed"),
    ("best", "centre", "last"),
    ("choices", "provisional", "queue"),
)


def checked_bound(bound: float, cost: float, scale: float) -> float:
    """A lower bound that passes a known plan's cost is a failure, never convergence."""
    if bound - cost > _ROUNDING * max(scale, 1):
        raise GtepError(
            f"the solver's lower bound {bound:.10g} passes the cost {cost:.10g} of a known plan, "
            "so neither can be trusted; look for numbers of very different sizes in the case"
        )
    return min(bound, cost)


@dataclass(frozen=True)
class Tried:
    """A first-stage point that has been operated, with each block's bases.

    `costs` lie over (scenario, year). Where it could not be operated they are NaN, and `cost` is infinite.
    `size` adds up its costs without their signs. It was `foretold` if it gave no new cut.
    """

    point: np.ndarray
    cost: float
    size: float
    costs: np.ndarray
    memories: list[Memory]
    foretold: bool = False

    def as_start(self) -> "Tried":
        """For a search on other steps, in which neither its cost nor its bases hold."""
        return replace(self, cost=np.inf, memories=[])


@dataclass
class Search:
    cuts: Cuts = field(default_factory=lambda: Cuts.none(0))
    rounds: list[Round] = field(default_factory=list)
    # The incumbent, which is the cheapest whole plan; the cheapest point with fractions; and the last trial.
    best: Tried | None = None
    centre: Tried | None = None
    last: Tried | None = None
    # The master's bound, and the best one that rests on no provisional cut.
    lower: float = -np.inf
    proven: float = -np.inf
    # Whether trials may hold fractions, and the gap at which the centre is next rounded.
    fractional: bool = True
    round_at: float = np.inf
    # The gap in money after each round of this phase, and the integer master's last choices.
    gaps: list[float] = field(default_factory=list)
    choices: list[np.ndarray] = field(default_factory=list)
    # While prices are their mean, the points tried; afterwards, those still to be confirmed.
    provisional: list[np.ndarray] | None = None
    queue: list[np.ndarray] = field(default_factory=list)
    # Plans that earlier searches operated, of which only the bases and the costs of operation count.
    known: list[Tried] = field(default_factory=list)
    # Whether its cuts are those of a whole search, and so spare a later one its start.
    informed: bool = False
    # The rounds after which it has stalled, if that is sooner than for most searches.
    patience: int | None = None

    @property
    def upper(self) -> float:
        return np.inf if self.best is None else self.best.cost

    @property
    def centre_cost(self) -> float:
        return np.inf if self.centre is None else self.centre.cost

    @property
    def gap(self) -> float:
        return gap(self.upper, self.proven)

    @property
    def scale(self) -> float:
        """The money involved in a good plan, or 0 before any is known."""
        return next((tried.size for tried in (self.centre, self.best, self.last, *self.known) if tried), 0.0)

    def prove(self, bound: float) -> None:
        self.lower = checked_bound(max(self.lower, bound), self.upper, self.scale)
        self.proven = min(self.proven, self.lower) if self.provisional else self.lower

    def learn(self, tried: Tried, whole: bool) -> None:
        self.last = tried
        if tried.cost < self.centre_cost:
            self.centre = tried
        if whole and tried.cost <= self.upper and np.isfinite(tried.cost):
            self.best = tried
            self.prove(self.lower)

    def choose(self, choice: np.ndarray) -> None:
        self.choices = [*self.choices, choice][-_CHOICES_KEPT:]

    def stalls(self, open_gap: float) -> bool:
        """Note a round's gap. While there is none to judge by, the search gets ten times as long."""
        self.gaps.append(float(open_gap))
        rounds = self.patience or STALL_ROUNDS
        if np.isinf(open_gap):
            stalled = len(self.gaps) > 10 * rounds
        else:
            stalled = len(self.gaps) > rounds and open_gap >= 0.9 * self.gaps[-1 - rounds]
        if stalled:
            self.gaps = []
        return stalled

    def save(self, checkpoint: Checkpoint, record: str = "search") -> None:
        cuts, matrix = self.cuts, self.cuts.matrix
        arrays = {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
        arrays |= {"limit": cuts.limit, "trial": cuts.provisional, "duals": cuts.duals}
        arrays |= {name: np.array(points) for name in _POINTS if (points := getattr(self, name)) is not None}
        notes: dict[str, Any] = {name: getattr(self, name) for name in _NUMBERS}
        notes |= {"width": matrix.shape[1], "rounds": [astuple(done) for done in self.rounds]}
        named = {name: getattr(self, name) for name in _TRIED}
        named |= {f"known{number}": tried for number, tried in enumerate(self.known)}
        notes["known"] = len(self.known)
        for name, tried in named.items():
            if tried is not None:
                notes[name] = tried.cost, tried.size, len(tried.memories), tried.foretold
                arrays |= {f"{name}_point": tried.point, f"{name}_costs": tried.costs}
                for part in fields(Memory):
                    values = [getattr(memory, part.name) for memory in tried.memories]
                    arrays |= {
                        f"{name}_{position}_{part.name}": value for position, value in enumerate(values)
                    }
        checkpoint.save(record, notes, **arrays)

    @classmethod
    def load(cls, checkpoint: Checkpoint, record: str = "search") -> "Search | None":
        if (saved := checkpoint.load(record)) is None:
            return None
        notes, arrays = saved

        def tried(name: str) -> Tried:
            cost, size, blocks, foretold = notes[name]
            memories = [
                Memory(*(arrays[f"{name}_{position}_{part.name}"] for part in fields(Memory)))
                for position in range(blocks)
            ]
            return Tried(arrays[f"{name}_point"], cost, size, arrays[f"{name}_costs"], memories, foretold)

        shape = len(arrays["limit"]), notes["width"]
        matrix = sparse.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape)
        state: dict[str, Any] = {name: notes[name] for name in _NUMBERS}
        state |= {name: tried(name) for name in _TRIED if name in notes}
        state |= {name: list(arrays[name]) for name in _POINTS if name in arrays}
        state["known"] = [tried(f"known{number}") for number in range(notes["known"])]
        rounds = [Round(*values) for values in notes["rounds"]]
        return cls(Cuts(matrix, arrays["limit"], arrays["trial"], arrays["duals"]), rounds, **state)
