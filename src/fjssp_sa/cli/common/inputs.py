"""The flags that say how to read an instance."""

from __future__ import annotations

import argparse
import os

from fjssp_sa.errors import InputError
from fjssp_sa.io.reading import FORMATS, read
from fjssp_sa.model.instance import Instance


class InputOptions(argparse.Namespace):
    format: str | None
    setups: str | None
    downtime: str | None
    resumable: bool | None

    def read(self, path: str) -> Instance:
        return read(path, format=self.format, setups=self.setups, downtime=self.downtime, resumable=self.resumable)

    def check_distinct(self, source: str, *outputs: str | None) -> None:
        """Refuse to write over an input, or to write two things to one file."""
        taken = {os.path.realpath(path) for path in (source, self.setups, self.downtime) if path}
        for path in filter(None, outputs):
            if os.path.realpath(path) in taken:
                raise InputError(
                    f"{path}: this file is already an input or an output of the command; choose another name"
                )
            taken.add(os.path.realpath(path))


def add_input(parser: argparse.ArgumentParser, *, many: bool = False) -> None:
    parser.add_argument("files" if many else "file", nargs="+" if many else None, metavar="FILE", help="an instance")
    group = parser.add_argument_group("input")
    group.add_argument("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: by content)")
    group.add_argument("--setups", metavar="FILE", help="a table of machine,from,to,duration")
    group.add_argument("--downtime", metavar="FILE", help="a table of machine,start,end")
    group.add_argument("--resumable", action="store_true", default=None, help="let operations pause for downtime")
