"""What a log says between rounds."""

from types import SimpleNamespace

from gtep_cli.cli import progress
from gtep_cli.solver.runtime.events import Stage


def test_a_long_round_breaks_its_silence_once_a_minute(monkeypatch, capsys):
    now = SimpleNamespace(seconds=0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    with progress.listener(quiet=False) as tell:
        for done in range(7):
            now.seconds = 25 * done
            tell(Stage("Subproblems", done, 6))
    assert capsys.readouterr().err.splitlines() == ["Subproblems: 3 of 6", "Subproblems: 6 of 6"]
