"""A case's operation as programs, and whether what an earlier search learnt holds for them."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gtep_cli.errors import InputError
from gtep_cli.solver.benders.digests import operation_digest
from gtep_cli.solver.benders.learnt import Learnt
from gtep_cli.solver.benders.master import Master
from gtep_cli.solver.benders.rounds import Rounds
from gtep_cli.solver.problem.build import Operations, build_operations
from gtep_cli.solver.problem.first_stage import FirstStage
from gtep_cli.solver.runtime.run import Run
from gtep_cli.solver.year.periods.build import Years, build_years


@dataclass(frozen=True)
class Built:
    """The programs hold for the plans within `reach`. So does what was `learnt` on them, if anything."""

    horizon: Operations | Years
    reach: tuple[np.ndarray, np.ndarray]
    learnt: Learnt | None = None

    def taught(self, rounds: Rounds) -> "Built":
        """With all that a search on these programs knows."""
        learnt = self.learnt or Learnt(operation_digest(rounds.master, self.horizon), self.reach)
        return replace(self, learnt=rounds.added_to(learnt))


def build(first: FirstStage, scenarios: xr.Dataset, cut: bool, run: Run, learnt: Learnt | None) -> Built:
    """Years are `cut` into periods, or left whole.

    Programs lack what no plan within their reach can use. So they are first written for the earlier plans as
    well as the new ones: only if they then come out the same does what was `learnt` hold for both.
    """

    def written(reach: tuple[np.ndarray, np.ndarray]) -> Built:
        return Built((build_years if cut else build_operations)(scenarios, reach, run.clock), reach)

    if learnt is None or learnt.reach[0].shape != first.reach[0].shape:
        return written(first.reach)
    both = np.minimum(first.reach[0], learnt.reach[0]), np.maximum(first.reach[1], learnt.reach[1])
    # A size typed to mean "no limit" may be refused for plans that the case does not allow.
    with suppress(InputError):
        built = written(both)
        master = Master(first, built.horizon, run.settings.algorithm == "paper")
        if operation_digest(master, built.horizon) == learnt.digest:
            return replace(built, learnt=replace(learnt, reach=both))
        if np.array_equal(both, first.reach):
            return built
        del built, master
    return written(first.reach)
