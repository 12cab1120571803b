"""A single file that appears whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gtep_cli.disk import move
from gtep_cli.errors import InputError


@contextmanager
def drafted(path: Path, suffix: str) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`. A bad path fails before the work."""
    draft = path.with_name(f".gtep-{os.getpid()}{suffix}")
    try:
        draft.touch()
        yield draft
        move(draft, path)
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
