"""The commands. Each is a module with `Options`, which types its flags, `add_arguments`, and `run`, whose docstring
is its help.
"""

from __future__ import annotations

import argparse
import errno
import io
import sys
from collections.abc import Sequence
from typing import Any

from fjssp_sa import __version__
from fjssp_sa.cli import (
    bench,
    board,
    bottlenecks,
    check,
    compare,
    convert,
    generate,
    init,
    promise,
    sigma,
    solve,
    speedup,
    template,
)
from fjssp_sa.cli.common.saving import say
from fjssp_sa.cli.common.settings import defaults_from
from fjssp_sa.cli.common.signals import SIGNALS
from fjssp_sa.cli.common.streams import silence
from fjssp_sa.errors import InputError
from fjssp_sa.io.settings.files import is_settings_file

_PLANNING = (solve, board, check, compare, promise, bottlenecks, init, template)
_COMMANDS = (*_PLANNING, convert, generate, bench, sigma, speedup)
# Writing fails with these once the reader, such as `head`, has seen enough, or the terminal has hung up.
_GONE = (errno.EPIPE, errno.EIO, errno.EBADF, *[errno.EINVAL] * (sys.platform == "win32"))


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fjssp-sa", description="Schedule flexible job shops by simulated annealing.")
    parser.add_argument("--version", action="version", version=f"fjssp-sa {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.run.__doc__
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(command=module, parser=command)
        module.add_arguments(command)
    return parser


def parsed_flags(arguments: Sequence[str] | None) -> dict[str, Any]:
    """With those of a settings file as the defaults."""
    parser = build_parser()
    flags = vars(parser.parse_args(arguments))
    if is_settings_file(path := flags.get("file")):
        flags["parser"].set_defaults(**defaults_from(str(path), flags["parser"], flags))
        return vars(parser.parse_args(arguments))
    return flags


def run(arguments: Sequence[str] | None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label that the terminal lacks must not lose a result
    try:
        flags = parsed_flags(arguments)
        command, _ = flags.pop("command"), flags.pop("parser")
        status: int = command.run(command.Options(**flags)) or 0
        sys.stdout.flush()
        return status
    except (InputError, ImportError) as error:
        say(error)
        return 2
    except MemoryError:
        say("there is not enough memory for this instance")
        return 2
    except OSError as error:
        if error.errno not in _GONE and error.errno != errno.ENOSPC:
            raise
        silence(sys.stdout)
        if error.errno == errno.ENOSPC:
            say(f"the output cannot be written: {error.strerror}")
            return 2
        return SIGNALS.status if SIGNALS.received else 141
