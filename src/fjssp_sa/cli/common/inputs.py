"""The flags that say how to read an instance."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.errors import InputError, InputWarning, counted
from fjssp_sa.io.documents.scenarios import read_scenario
from fjssp_sa.io.reading import FORMATS, read
from fjssp_sa.io.settings.files import decisions_file, files_in, is_settings_file, read_settings_file
from fjssp_sa.io.settings.keys import SIDE_FILES
from fjssp_sa.io.tables.values.dates import ORDERS_OF_DATES
from fjssp_sa.model.notices import Gravity
from fjssp_sa.model.values.clock import UNITS
from fjssp_sa.report.terminal import printable


class InputOptions(argparse.Namespace):
    format: str | None
    columns: str | None
    sheet: str | None
    encoding: str | None
    unit: str | None
    start: str | None
    timezone: str | None
    dates: str | None
    orders: str | None
    setups: str | None
    downtime: str | None
    shifts: str | None
    overtime: str | None
    transport: str | None
    progress: str | None
    pins: str | None
    bom: str | None
    stock: str | None
    receipts: str | None
    scenario: str | None
    keep: str | None
    resumable: bool | None
    staffed_setups: bool | None

    def keywords(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in InputOptions.__annotations__}

    def read(self, path: str) -> Instance:
        """With what has been decided on its board. The reader is silent, since `tell` says it all."""
        keywords = self.keywords()
        if os.path.isfile(decisions := decisions_file(path)) and (
            (decided := read_scenario(decisions)).pins or decided.assumptions
        ):
            own = self.scenario or (read_settings_file(path).get("scenario") if is_settings_file(path) else None)
            keywords["scenario"] = [decisions, *[own] * bool(own and not _is_same_file(str(own), str(decisions)))]
            counts = f"{counted(len(decided.pins), 'pin')} and {counted(len(decided.assumptions), 'assumption')}"
            print(f"with the board's {counts}, from {printable(decisions)}", file=sys.stderr)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return read(path, **keywords)

    def read_and_tell(self, path: str) -> Instance:
        """A table that is in our own words needs no comment."""
        instance = self.read(path)
        if any(notice.gravity > Gravity.PLAIN for notice in shop_of(instance).notices):
            tell(path, instance)
        return instance

    def check_distinct(self, sources: Sequence[str], *outputs: str | None) -> None:
        """Refuse to write over an input, or to write two things to one file."""
        taken = list(filter(None, (*sources, *(getattr(self, kind) for kind in SIDE_FILES))))
        taken += [name for path in filter(is_settings_file, sources) for name in files_in(read_settings_file(path))]
        for path in filter(None, outputs):
            if any(_is_same_file(path, other) for other in taken):
                raise InputError(
                    f"{path}: this file is already an input or an output of the command; choose another name"
                )
            taken.append(path)


def _is_same_file(one: str, other: str) -> bool:
    """The file system knows best, since it may ignore case. Until both exist, go by what is usual on the platform."""
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        fold = str.casefold if sys.platform in ("win32", "darwin") else str
        return fold(os.path.realpath(one)) == fold(os.path.realpath(other))


def tell(path: str, instance: Instance) -> None:
    """Say what was understood, and what was left out. With a settings file that is known, and only news is told."""
    least = Gravity.DOUBT if is_settings_file(path) else Gravity.PLAIN
    if notices := [notice for notice in shop_of(instance).notices if notice.gravity >= least]:
        lines = [f"  {'warning: ' if gravity is Gravity.DOUBT else ''}{printable(text)}" for text, gravity in notices]
        print(f"read {printable(path)}", *lines, sep="\n", file=sys.stderr)


def add_input(parser: argparse.ArgumentParser, *, many: bool = False) -> None:
    parser.add_argument(
        "files" if many else "file", nargs="+" if many else None, metavar="FILE", help="an instance, or a settings file"
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: by content)")
    group.add_argument("--columns", metavar="ROLE=TITLE,...", help="as in job=Ref,duration=Soll,ignore=Rate")
    group.add_argument("--sheet", metavar="NAME", help="the one with the operations, if several could be")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode (default: a stated guess)")
    group.add_argument("--unit", metavar="UNIT", help=f"{', '.join(UNITS)} (default: that of the durations)")
    group.add_argument(
        "--start", metavar="DATE", help="time zero, now, or 'last booking' (default: the earliest release)"
    )
    group.add_argument("--timezone", metavar="ZONE", help="the shop's, as Europe/Berlin (default: that of --start)")
    group.add_argument("--dates", choices=ORDERS_OF_DATES, help="what comes first in 01/05/2027")
    group.add_argument("--orders", metavar="FILE", help="a table of order,part,quantity,due, to join to the routings")
    group.add_argument("--setups", metavar="FILE", help="a table of machine,from,to,duration")
    group.add_argument("--downtime", metavar="FILE", help="a table of machine,start,end; or of operators")
    group.add_argument("--shifts", metavar="FILE", help="a table of machine,days,start,end, which repeats weekly")
    group.add_argument("--overtime", metavar="FILE", help="a table of machine,start,end, which opens closed time")
    group.add_argument(
        "--progress", metavar="FILE", help="a table of job,operation and status, quantity done or actuals"
    )
    group.add_argument("--pins", metavar="FILE", help="a table of job,operation,machine,position")
    group.add_argument("--bom", metavar="FILE", help="a bill of materials: parent,component,quantity per,operation")
    group.add_argument("--stock", metavar="FILE", help="a table of item,on hand,lead time")
    group.add_argument("--receipts", metavar="FILE", help="a table of item,quantity,date,PO")
    group.add_argument("--scenario", metavar="FILE", help="pins and assumptions, as the board saves them")
    group.add_argument("--keep", metavar="TITLE,...", help="further columns for the dispatch lists and the saved plan")
    group.add_argument("--transport", metavar="FILE", help="a table of from,to,duration, between machines")
    either = argparse.BooleanOptionalAction
    group.add_argument("--staffed-setups", action=either, help="whether setups need an open machine (default: yes)")
    group.add_argument("--resumable", action=either, help="whether operations may pause while closed (default: no)")
