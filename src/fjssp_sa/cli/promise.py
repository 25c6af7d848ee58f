"""The promise command."""

from __future__ import annotations

import argparse
from functools import partial
from time import perf_counter

from fjssp_sa.advice.promising import Offer, promise
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.past import PastOptions, add_past, using_plan
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.cli.common.resources import usable_cores
from fjssp_sa.cli.common.saving import save_somewhere
from fjssp_sa.cli.common.searching import LimitOptions, add_limits
from fjssp_sa.io.documents.syntax import Document, dump_json
from fjssp_sa.io.reading_plans import read_saved
from fjssp_sa.io.writing import check_schedule_path, write
from fjssp_sa.report.advice import promise_text


class Options(InputOptions, LimitOptions, PastOptions):
    file: str
    plan: str
    order: str | None
    seed: int | None
    json: bool
    output: str | None
    offer: str
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("plan", metavar="PLAN", help="the current plan, which lacks the new order")
    parser.add_argument("--order", metavar="NAME", help="(default: all the jobs that the plan lacks)")
    group = add_limits(parser, "1")
    group.add_argument("--seed", type=int, metavar="N")
    add_past(group)
    parser.add_argument("--output", "-o", metavar="FILE", help="save the promised plan as .json, .csv or .xlsx")
    parser.add_argument("--offer", choices=("safe", "rush"), default="safe", help="which to save (default: safe)")
    add_force(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def run(options: Options) -> int:
    """Find the earliest date for a new order that no other pays for, and the earliest at all."""
    started = perf_counter()
    instance, records = options.read_and_tell(options.file), read_saved(options.plan, options.encoding)[0]
    options.check_distinct([options.file], options.output)
    if options.output is not None:
        check_schedule_path(options.output, instance)
        check_replaceable(options.output, "a plan", force=options.force)
    with using_plan(options.plan):
        found = promise(
            instance,
            records,
            order=options.order,
            freeze_before=options.freeze_before,
            firm_until=options.firm_end(instance),
            time_limit=options.time_left(started),
            iterations=options.iterations,
            seed=options.seed,
            threads=options.threads_or(usable_cores()),
        )
    schedule = (found.safe if options.offer == "safe" else found.rush).schedule
    saved = options.output and save_somewhere(partial(write, schedule), options.output)
    document: Document = {"jobs": list(found.jobs), "orders": list(found.orders)}
    document |= {"safe": _offer(found.safe), "rush": _offer(found.rush), "behind": list(found.behind)}
    print(dump_json(document).rstrip() if options.json else promise_text(found, instance.unit))
    return 0 if saved == options.output else 2


def _offer(offer: Offer) -> Document:
    return {"completion": offer.completion, "date": offer.date, "payers": offer.payers}
