"""The solve command."""

from __future__ import annotations

from contextlib import ExitStack
from time import perf_counter
from typing import Any

from fjssp_sa.cli import options as flags
from fjssp_sa.cli.options import Options
from fjssp_sa.cli.report import progress_bar, summary
from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.io.documents.schedules import schedule_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.reading import read_records
from fjssp_sa.io.writing import check_schedule_path, write
from fjssp_sa.model.instance import Instance
from fjssp_sa.report.figures import check_picture_path, save_picture
from fjssp_sa.search.result import Interrupted, Result
from fjssp_sa.search.solve import solve


def register(commands: Any) -> None:
    parser = flags.add_command(commands, run, "solve")
    flags.add_input(parser)
    flags.add_search(parser)
    group = parser.add_argument_group("start")
    group.add_argument("--seed", type=int, metavar="N", help="(default: a new one, which is printed)")
    group.add_argument("--initial", metavar="FILE", help="a saved schedule to improve")
    group.add_argument(
        "--freeze-before", type=flags.number, metavar="T", help="keep what started before T, plan the rest"
    )
    group = parser.add_argument_group("output")
    group.add_argument("--output", "-o", metavar="FILE", help="save the schedule as .json, .csv or .xlsx")
    group.add_argument("--gantt", metavar="FILE", help="draw it as .png, .svg or .pdf")
    group.add_argument("--convergence", metavar="FILE", help="draw the best value over time")
    group.add_argument("--json", action="store_true", help="print the schedule as JSON instead of a summary")


def run(options: Options) -> int:
    """Find a good schedule."""
    started = perf_counter()
    instance = flags.read_instance(options.file, options)
    if options.iterations is None and (options.time_limit or 0) > 0:  # a huge file takes seconds to read
        options.time_limit -= min(perf_counter() - started, options.time_limit / 2)
    pictures = [options.gantt, options.convergence]
    flags.check_distinct([options.output, *pictures], [options.file, options.setups, options.downtime])
    if options.output is not None:
        check_schedule_path(options.output, instance)
    for path in pictures:
        if path is not None:
            check_picture_path(path)

    try:
        result, status = _search(instance, options), 0
    except Interrupted as interruption:
        result, status = interruption.result, 130
    try:  # saved first, in case nobody is reading, and printed even if saving fails
        if options.output:
            write(result, options.output)
    finally:
        print(dump_json(schedule_document(result)).rstrip() if options.json else summary(result))
    if options.gantt:
        save_picture(result.schedule, options.gantt)
    if options.convergence:
        save_picture(result, options.convergence)
    return status


def _search(instance: Instance, options: Options) -> Result:
    initial = None if options.initial is None else read_records(options.initial)
    with ExitStack() as stack:
        executor, cores = None, flags.usable_cores()
        if options.dask:
            executor, cores = stack.enter_context(flags.dask_executor(options.dask))
        arguments = flags.search_options(options, cores)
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
