"""Ways in which a decomposition can return the wrong plan, or none."""

import pytest

from tests.model.worked import BACKUP, Case, near

CANDIDATES = Case(methods=("benders",), gap=1e-5)


@CANDIDATES.part(
    zone=[{}, {"demand_mw": 405}],
    thermal=[BACKUP | {"variable_cost": 10}, BACKUP | {"zone": 1}],
    line=[{"status": "candidate", "forward_mw": 10, "capex": 2e6 + 1000 * rank} for rank in range(100)],
)
def test_a_hundred_near_equal_candidates(part):
    # A full line saves 10 * 40 * 8,760 = 3.5 M. The 41st would be half full, and save less than its 2.04 M.
    assert part.line_available.sum() == 40
    building = 40 * 2e6 + 1000 * sum(range(40))
    assert part.summary["total_cost"] == near(building + 8760 * (400 * 10 + 5 * 50))


def test_a_stopped_search_returns_its_best_plan_and_not_its_last(tmp_path):
    # With no stabilisation, round 1 builds nothing and round 2 overshoots to 55 MW, the mean demand.
    case = Case(algorithm="paper", max_iterations=2)
    wind = {"capacity_factor": 1, "capex_per_kw": 400, "max_mw": 1000}
    case.add(zone={"demand_mw": [100] * 12 + [10] * 12}, thermal=BACKUP, renewable=wind)
    result = case.solve(tmp_path, "benders")
    assert result.summary["status"] == "stopped"
    assert result.summary["total_cost"] == pytest.approx(55 * 50 * 8760)
    assert result.dataset.thermal_output.values.ravel() == near([100] * 12 + [10] * 12)
    assert result.summary["commitment"] == "relaxed"
