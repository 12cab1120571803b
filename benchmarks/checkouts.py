"""Which gtep a run imports: this checkout's, or that of an earlier release, taken from git."""

import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE, RELEASE_COMMIT = "1.1.0", "9d3dc77"
# -P keeps the working directory off the import path, where it would come before PYTHONPATH.
PYTHON = (sys.executable, "-P")


class Skipped(Exception):
    """What a run needs is not there."""


def export_release(folder: Path) -> Path:
    archive = ["git", "-C", str(ROOT), "archive", RELEASE_COMMIT, "gtep_cli"]
    if not shutil.which("git") or (exported := subprocess.run(archive, capture_output=True)).returncode:
        raise Skipped(f"git cannot give release {RELEASE}, commit {RELEASE_COMMIT}")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", str(folder)], input=exported.stdout, check=True)
    return folder


def environment(code: Path) -> dict[str, str]:
    """One in which PYTHON is seen to import gtep from `code`, whatever else is installed."""
    variables = os.environ | {"PYTHONPATH": str(code)}
    probe = [*PYTHON, "-c", "import gtep_cli; print(gtep_cli.__path__[0])"]
    found = subprocess.run(probe, env=variables, capture_output=True, text=True).stdout.strip()
    if Path(found).resolve() != (code / "gtep_cli").resolve():
        sys.exit(f"gtep should be imported from {code}, but comes from {found or 'nowhere'}")
    # Pip does this as it installs, so no user waits for it.
    compileall.compile_dir(code / "gtep_cli", quiet=1)
    return variables
