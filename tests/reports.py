"""A result's report costs more than most solves here, so it is drawn only for a test that asks for it."""

from unittest.mock import patch

import pytest

from gtep_cli.results.report import write_report

WRITER = "gtep_cli.api.steps.session.write_report"


def _write_or_fail(*arguments):
    """A run only warns of a fault in its report. `pytest.fail` gets past that."""
    try:
        write_report(*arguments)
    except Exception as error:
        pytest.fail(f"the report failed with {error!r}")


def with_reports():
    """Within this, a result that is written has its report."""
    return patch(WRITER, _write_or_fail)
