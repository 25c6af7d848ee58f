"""The check command."""

from __future__ import annotations

import argparse

from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import Schedule, check
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.past import add_period
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.errors import counted, located
from fjssp_sa.io.reading_plans import read_saved
from fjssp_sa.io.writing import write
from fjssp_sa.model.plan.departures import departures_text
from fjssp_sa.model.values.clock import Period
from fjssp_sa.report.figures import check_picture_path, save_gantt
from fjssp_sa.report.terminal import printable


class Options(InputOptions):
    file: str
    schedule: str
    gantt: str | None
    output: str | None
    period: Period | None
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a schedule, as JSON, CSV or xlsx")
    parser.add_argument("--gantt", metavar="FILE", help="draw a valid schedule as .html, .png, .svg or .pdf")
    parser.add_argument("--output", "-o", metavar="FILE", help="save a valid schedule again, as .json, .csv or .xlsx")
    add_period(parser)
    add_force(parser)


def run(options: Options) -> int:
    """List everything that is wrong with a schedule."""
    instance = options.read_and_tell(options.file)
    options.check_distinct([options.file, options.schedule], options.gantt, options.output)
    if options.gantt is not None:
        check_picture_path(options.gantt, or_page=True)
    check_replaceable(options.gantt, "a chart", force=options.force)
    check_replaceable(options.output, "a plan", force=options.force)
    records, facts = read_saved(options.schedule, options.encoding)
    with located(options.schedule):
        problems: list[str] = [*check(instance, records)]
    makespan, claimed = max(record["end"] for record in records), facts.get("makespan")
    if "operations" in facts and claimed not in (None, makespan):  # people edit a workbook, and leave its summary
        problems.append(f"the file gives the makespan as {claimed}, but the last operation ends at {makespan}")
    if problems:
        print(f"invalid: {counted(len(problems), 'violation')}", *map(printable, problems), sep="\n")
        return 1
    schedule = Schedule(instance, records)
    print(f"valid: makespan {schedule.makespan}")
    if departures := departures_text(shop_of(schedule.instance).details.departures):
        print("it departs from the instance:", *map(printable, departures), sep="\n  ")
    if options.gantt:
        save_gantt(schedule, options.gantt, period=options.period)
    if options.output:
        write(schedule, options.output, period=options.period)
    return 0
