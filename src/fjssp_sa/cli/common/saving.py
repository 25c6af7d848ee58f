"""Writing what a search has found, so that no failure loses it."""

from __future__ import annotations

import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from fjssp_sa.errors import InputError
from fjssp_sa.report.terminal import printable


def save_somewhere(save: Callable[[Path], None], path: str) -> str | None:
    """Returns the path that was written: the one given, or else another, which is reported. None if none could be."""
    try:
        save(Path(path))
    except InputError as error:
        failure = error
    else:
        return path
    wanted = Path(path)
    for folder in _spare_folders():
        spare = folder / f"{wanted.stem[:100]}-{secrets.token_hex(3)}{wanted.suffix}"
        with suppress(InputError):
            save(spare)
            say(f"{failure}; saved as {spare} instead")
            return str(spare)
    say(f"{failure}, and no other folder could take it")
    return None


def say(message: object) -> None:
    """On standard error. It may have several lines, and no name in it can steer the terminal."""
    print("fjssp-sa:", "\n".join(printable(line, 5000) for line in str(message).split("\n")), file=sys.stderr)


def _spare_folders() -> Iterator[Path]:
    """On as many different disks as there are likely to be."""
    for find in (os.getcwd, Path.home, tempfile.gettempdir, lambda: "/dev/shm"):
        with suppress(OSError, RuntimeError):
            yield Path(find())
