import pytest

from tests.model.worked import Part


@pytest.fixture
def part(request, tmp_path):
    """The result for the tables that `Case.part` was given."""
    case, names, method = request.param
    result = case.solve(tmp_path, method)
    assert result.summary["status"] == "optimal"
    return Part(result, names)
