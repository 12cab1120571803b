"""The process around the commands: signals, error messages and exit codes."""

import gc
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from types import FrameType

from gtep_cli.errors import GtepError

_KILLED_BY = 128
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_CLEAN_UP_SECONDS = 3
# New objects between two looks for garbage. At Python's 700, looking takes a twentieth of a short run.
_UNCOLLECTED = 20_000


class Interrupted(BaseException):
    """Ctrl-C or SIGTERM. Not an Exception, so that no library swallows it."""

    def __init__(self, number: int) -> None:
        self.number = number


def _interrupt(number: int, _: FrameType | None) -> None:
    # Every file is safe against a kill, so a clean-up that hangs can simply be cut short.
    watchdog = threading.Timer(_CLEAN_UP_SECONDS, lambda: os._exit(_interrupted(number)))
    watchdog.daemon = True
    watchdog.start()
    for other in _SIGNALS:
        signal.signal(other, signal.SIG_IGN)
    raise Interrupted(number)


def _interrupted(number: int) -> int:
    resumable = sys.argv[1:2] in (["solve"], ["evaluate"], ["sweep"])
    _say("Interrupted." + " Run the same command with --resume to go on from the checkpoint." * resumable)
    return _KILLED_BY + number


def run() -> None:
    gc.set_threshold(_UNCOLLECTED)
    _keep_stdout()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    for number in _SIGNALS:
        signal.signal(number, _interrupt)
    code = _exit_code()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # Everything is on disk by now. A normal exit would wait for any solver thread that is still winding down.
    os._exit(code)


def _keep_stdout() -> None:
    """Send what a solver library prints by itself, such as a banner, to stderr. It would break `--json`."""
    with suppress(OSError, AttributeError):
        own = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)
        sys.stdout = own


def _exit_code() -> int:
    try:
        from gtep_cli.cli.commands import app

        app(prog_name="gtep")
    except SystemExit as finished:
        return int(finished.code or 0)
    except Interrupted as interrupted:
        return _interrupted(interrupted.number)
    except GtepError as error:
        _say(f"Error: {error}")
        return error.exit_code
    except MemoryError:
        _say("Error: out of memory; use fewer days, years, scenarios or workers.")
    except Exception as error:
        _say(f"Error: gtep failed unexpectedly: {error!r}. Set GTEP_DEBUG=1 to see where.")
        if os.environ.get("GTEP_DEBUG"):
            traceback.print_exc()
    return GtepError.exit_code


def _say(text: str) -> None:
    from gtep_cli.cli.console import say

    say(text)
