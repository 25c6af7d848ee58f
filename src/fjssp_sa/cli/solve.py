"""The solve command."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from time import perf_counter

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Interrupted, Result
from fjssp_sa.api.solve import solve
from fjssp_sa.cli.common.inputs import InputOptions, add_input, tell
from fjssp_sa.cli.common.past import PastOptions, add_past, add_period, using_plan
from fjssp_sa.cli.common.progress import progress_bar
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.cli.common.resources import dask_executor, usable_cores
from fjssp_sa.cli.common.saving import save_somewhere
from fjssp_sa.cli.common.searching import SearchOptions, add_search
from fjssp_sa.cli.common.signals import SIGNALS
from fjssp_sa.io.documents.schedules import schedule_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.reading import read_saved
from fjssp_sa.io.writing import check_schedule_path, write
from fjssp_sa.model.values.clock import Period
from fjssp_sa.report.figures import check_picture_path, save_convergence, save_gantt
from fjssp_sa.report.summary import summary


class Options(InputOptions, SearchOptions, PastOptions):
    file: str
    seed: int | None
    initial: str | None
    max_loss: float
    spread: float | None
    output: str | None
    gantt: str | None
    convergence: str | None
    period: Period | None
    json: bool
    force: bool


def share(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_search(parser)
    group = parser.add_argument_group("start")
    group.add_argument("--seed", type=int, metavar="N", help="(default: a new one, which is printed)")
    group.add_argument("--initial", metavar="FILE", help="a saved schedule to improve, or an old plan to stay near")
    add_past(group)
    group.add_argument(
        "--max-loss", type=share, default=0.0, metavar="P", help="give up so much, as 2%%, to change less"
    )
    group = parser.add_argument_group("output")
    group.add_argument("--output", "-o", metavar="FILE", help="save the schedule as .json, .csv or .xlsx")
    group.add_argument("--gantt", metavar="FILE", help="a page to work from as .html, or a chart as .png, .svg or .pdf")
    group.add_argument("--convergence", metavar="FILE", help="draw the best value over time")
    add_period(group)
    group.add_argument(
        "--spread",
        type=share,
        metavar="P",
        help="give each order's chance to be on time if durations vary by, say, 20%%",
    )
    group.add_argument("--json", action="store_true", help="print the schedule as JSON instead of a summary")
    add_force(group)


def run(options: Options) -> int:
    """Find a good schedule."""
    started = perf_counter()
    instance = options.read(options.file)
    options.check_distinct([options.file], options.output, options.gantt, options.convergence)
    if options.output is not None:
        check_schedule_path(options.output, instance)
        check_replaceable(options.output, "a plan", force=options.force)
    for path, or_page in ((options.gantt, True), (options.convergence, False)):
        if path is not None:
            check_picture_path(path, or_page=or_page)
            check_replaceable(path, "a chart", force=options.force)

    if options.period is not None:
        shop_of(instance).clock.period(options.period)

    with using_plan(options.initial):
        try:
            result, is_interrupted = _search(instance, options, started), False
        except Interrupted as interruption:
            result, is_interrupted = interruption.result, True
        SIGNALS.defer()
    is_saved = _deliver(result, options)
    return SIGNALS.status if is_interrupted or SIGNALS.received else 0 if is_saved else 2


def _deliver(result: Result, options: Options) -> bool:
    """Files come first, in case nobody is reading. Whether each is where it was asked for."""
    outputs: list[tuple[str | None, Callable[[Result, Path], None]]] = [
        (options.output, partial(write, period=options.period)),
        (options.gantt, partial(save_gantt, period=options.period)),
        (options.convergence, save_convergence),
    ]
    places: dict[str, str | None] = {}
    try:
        for path, save in outputs:
            if path:
                places[path] = save_somewhere(partial(save, result), path)
    finally:
        is_lost = any(places.get(path) is None for path in (options.output, options.gantt) if path)
        if options.json or is_lost:
            print(dump_json(schedule_document(result)).rstrip())
        else:
            print(summary(result))
    return all(path == place for path, place in places.items())


def _search(instance: Instance, options: Options, started: float) -> Result:
    initial = None if options.initial is None else read_saved(options.initial, options.encoding)[0]
    with ExitStack() as stack:
        executor, cores = None, usable_cores()
        if options.dask:
            executor, cores = stack.enter_context(dask_executor(options.dask))
        arguments = options.settings(cores)
        tell(options.file, instance)
        arguments["time_limit"] = options.time_left(started)
        return solve(
            instance,
            seed=options.seed,
            initial=initial,
            freeze_before=options.freeze_before,
            firm_until=options.firm_end(instance),
            max_loss=options.max_loss,
            spread=options.spread,
            callback=stack.enter_context(progress_bar()),
            executor=executor,
            **arguments,
        )
