"""The template command."""

from __future__ import annotations

import argparse
import os
import shlex
import sys
from datetime import date

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.files import as_path, write_bytes
from fjssp_sa.io.tables.writing.template import template_bytes
from fjssp_sa.io.writing import suffix_of


class Options(argparse.Namespace):
    output: str
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="OUTPUT", help="a new .xlsx file")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


def run(options: Options) -> None:
    """Write a small workbook to fill in."""
    path = as_path(options.output)
    with located(path):
        suffix_of(path, (".xlsx",))
        if os.path.exists(path) and not options.force:
            raise InputError("the file exists, and may hold your own shop; choose another name, or give --force")
        write_bytes(path, template_bytes(date.today()))
    print(f"Its first sheet is a guide. Try: fjssp-sa solve {shlex.quote(str(path))}", file=sys.stderr)
