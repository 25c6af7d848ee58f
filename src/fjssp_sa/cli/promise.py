"""The promise command."""

from __future__ import annotations

import argparse

from fjssp_sa.advice.promising import Offer, promise
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.past import PastOptions, add_past, using_plan
from fjssp_sa.cli.common.resources import usable_cores
from fjssp_sa.cli.common.searching import LimitOptions, add_limits
from fjssp_sa.io.documents.syntax import Document, dump_json
from fjssp_sa.io.reading import read_saved
from fjssp_sa.report.advice import promise_text


class Options(InputOptions, LimitOptions, PastOptions):
    file: str
    plan: str
    order: str | None
    seed: int | None
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("plan", metavar="PLAN", help="the current plan, which lacks the new order")
    parser.add_argument("--order", metavar="NAME", help="(default: all the jobs that the plan lacks)")
    group = add_limits(parser, "1")
    group.add_argument("--seed", type=int, metavar="N")
    add_past(group)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def run(options: Options) -> int:
    """Find the earliest date for a new order that no other pays for, and the earliest at all."""
    instance, records = options.read_and_tell(options.file), read_saved(options.plan, options.encoding)[0]
    with using_plan(options.plan):
        found = promise(
            instance,
            records,
            order=options.order,
            freeze_before=options.freeze_before,
            firm_until=options.firm_until,
            time_limit=options.time_limit,
            iterations=options.iterations,
            seed=options.seed,
            threads=options.threads_or(usable_cores()),
        )
    document: Document = {"jobs": list(found.jobs), "safe": _offer(found.safe), "rush": _offer(found.rush)}
    print(dump_json(document).rstrip() if options.json else promise_text(found, instance.unit))
    return 0


def _offer(offer: Offer) -> Document:
    return {"completion": offer.completion, "date": offer.date, "payers": offer.payers}
