"""The convert command."""

from __future__ import annotations

import argparse

from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.io.writing import write


class Options(InputOptions):
    file: str
    output: str
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("output", metavar="OUTPUT", help=".json, .csv, .xlsx or .fjs")
    add_force(parser)


def run(options: Options) -> None:
    """Write an instance in another format."""
    options.check_distinct([options.file], options.output)
    check_replaceable(options.output, "an instance", force=options.force)
    write(options.read_and_tell(options.file), options.output)
