"""The fjssp-sa command. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from fjssp_sa import __version__
from fjssp_sa.cli import bench, files, paper, solve
from fjssp_sa.errors import InputError


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fjssp-sa", description="Schedule flexible job shops by simulated annealing.")
    parser.add_argument("--version", action="version", version=f"fjssp-sa {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (solve, files, bench, paper):
        module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 for an invalid schedule, 2 for bad input and 130 after Ctrl-C."""
    options = build_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label that the terminal lacks must not lose a result
    try:
        status = options.run(options) or 0
        sys.stdout.flush()
        return status
    except (InputError, ImportError) as error:
        print(f"fjssp-sa: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fjssp-sa: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
