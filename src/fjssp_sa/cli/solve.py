"""The solve command."""

from __future__ import annotations

import argparse
from contextlib import ExitStack
from functools import partial
from time import perf_counter

from fjssp_sa.api.instance import Instance
from fjssp_sa.api.result import Interrupted, Result
from fjssp_sa.api.solve import solve
from fjssp_sa.cli.common.inputs import InputOptions, add_input, tell
from fjssp_sa.cli.common.outputs import PlanOptions, add_start_and_output
from fjssp_sa.cli.common.past import using_plan
from fjssp_sa.cli.common.progress import progress_bar
from fjssp_sa.cli.common.resources import dask_executor, usable_cores
from fjssp_sa.cli.common.saving import save_somewhere
from fjssp_sa.cli.common.searching import SearchOptions, add_search
from fjssp_sa.cli.common.signals import SIGNALS
from fjssp_sa.io.documents.schedules import schedule_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.reading_plans import read_saved
from fjssp_sa.report.summary import summary


class Options(InputOptions, SearchOptions, PlanOptions):
    file: str
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_search(parser)
    group = add_start_and_output(parser)
    group.add_argument("--json", action="store_true", help="print the schedule as JSON instead of a summary")


def run(options: Options) -> int:
    """Find a good schedule."""
    started = perf_counter()
    instance = options.read(options.file)
    options.check_distinct([options.file], options.output, options.gantt, options.convergence)
    options.check_outputs(instance)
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
    places: dict[str, str | None] = {}
    try:
        for path, save in options.writers().items():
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
