"""The solve command."""

from __future__ import annotations

import argparse
from contextlib import ExitStack
from datetime import datetime
from decimal import Decimal
from time import perf_counter

from fjssp_sa.cli.common.inputs import InputOptions, add_input, tell
from fjssp_sa.cli.common.progress import progress_bar
from fjssp_sa.cli.common.resources import dask_executor, usable_cores
from fjssp_sa.cli.common.searching import SearchOptions, add_search, number
from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.io.documents.schedules import schedule_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.reading import read_saved
from fjssp_sa.io.tables.values.timing import moment_of
from fjssp_sa.io.writing import check_schedule_path, write
from fjssp_sa.model.instance import Instance
from fjssp_sa.report.figures import check_picture_path, save_convergence, save_gantt
from fjssp_sa.report.summary import summary
from fjssp_sa.search.result import Interrupted, Result
from fjssp_sa.search.solve import solve


class Options(InputOptions, SearchOptions):
    file: str
    seed: int | None
    initial: str | None
    freeze_before: Decimal | datetime | None
    output: str | None
    gantt: str | None
    convergence: str | None
    json: bool


def moment(text: str) -> Decimal | datetime:
    try:
        return number(text)
    except ValueError:
        return moment_of(text, "--freeze-before")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_search(parser)
    group = parser.add_argument_group("start")
    group.add_argument("--seed", type=int, metavar="N", help="(default: a new one, which is printed)")
    group.add_argument("--initial", metavar="FILE", help="a saved schedule to improve")
    group.add_argument("--freeze-before", type=moment, metavar="T", help="keep what started before this time or date")
    group = parser.add_argument_group("output")
    group.add_argument("--output", "-o", metavar="FILE", help="save the schedule as .json, .csv or .xlsx")
    group.add_argument("--gantt", metavar="FILE", help="draw it as .png, .svg or .pdf")
    group.add_argument("--convergence", metavar="FILE", help="draw the best value over time")
    group.add_argument("--json", action="store_true", help="print the schedule as JSON instead of a summary")


def run(options: Options) -> int:
    """Find a good schedule."""
    started = perf_counter()
    instance = options.read(options.file)
    pictures = [options.gantt, options.convergence]
    options.check_distinct(options.file, options.output, *pictures)
    if options.output is not None:
        check_schedule_path(options.output, instance)
    for path in pictures:
        if path is not None:
            check_picture_path(path)

    try:
        result, status = _search(instance, options, started), 0
    except Interrupted as interruption:
        result, status = interruption.result, 130
    try:  # saved first, in case nobody is reading, and printed even if saving fails
        if options.output:
            write(result, options.output)
    finally:
        print(dump_json(schedule_document(result)).rstrip() if options.json else summary(result))
    if options.gantt:
        save_gantt(result.schedule, options.gantt)
    if options.convergence:
        save_convergence(result, options.convergence)
    return status


def _search(instance: Instance, options: Options, started: float) -> Result:
    initial = None if options.initial is None else read_saved(options.initial, options.encoding)[0]
    with ExitStack() as stack:
        executor, cores = None, usable_cores()
        if options.dask:
            executor, cores = stack.enter_context(dask_executor(options.dask))
        arguments = options.settings(cores)
        tell(options.file, instance)
        if options.time_limit is not None and options.time_limit > 0:  # a huge file takes seconds to read
            arguments["time_limit"] = max(options.time_limit - (perf_counter() - started), 0)
        try:
            return solve(
                instance,
                seed=options.seed,
                initial=initial,
                freeze_before=options.freeze_before,
                callback=stack.enter_context(progress_bar()),
                executor=executor,
                **arguments,
            )
        except ScheduleError as error:
            hint = "\nIf the instance has changed since, add --freeze-before." * (options.freeze_before is None)
            raise InputError(f"{options.initial}: {error}{hint}") from None
