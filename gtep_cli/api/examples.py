"""`init`: copy a bundled case."""

import shutil
from pathlib import Path

from gtep_cli.errors import InputError

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the cases inside the package; a checkout has them beside it.
_EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "cases"


def init(folder: Path, example: str) -> None:
    known = sorted(path.parent.name for path in _EXAMPLES.glob("*/case.toml"))
    if example not in known:
        raise InputError(f"there is no example '{example}'; choose from {', '.join(known)}")
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists and is not an empty directory, so it is left alone")
        for source in (_EXAMPLES / example).rglob("*.*"):
            # Contents only: an installed package's files may be read-only.
            target = folder / source.relative_to(_EXAMPLES / example)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
