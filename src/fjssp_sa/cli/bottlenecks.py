"""The bottlenecks command."""

from __future__ import annotations

import argparse
from time import perf_counter

from fjssp_sa.advice.bottlenecks import bottlenecks
from fjssp_sa.api.instance import shop_of
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.resources import usable_cores
from fjssp_sa.cli.common.searching import LimitOptions, add_limits, objective
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.model.plan.objective import default_objective
from fjssp_sa.model.plan.objective_text import first_rank
from fjssp_sa.report.advice import bottlenecks_text


class Options(InputOptions, LimitOptions):
    file: str
    objective: str | None
    seed: int | None
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    group = add_limits(parser, "10, for all replans together")
    group.add_argument("--objective", type=objective, metavar="TERMS", help="as for solve")
    group.add_argument("--seed", type=int, metavar="N")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def run(options: Options) -> int:
    """Rank machines, people and tools by what one more, or more hours, would gain."""
    started = perf_counter()
    instance = options.read_and_tell(options.file)
    name = options.objective or default_objective(shop_of(instance))
    records = bottlenecks(
        instance,
        objective=name,
        time_limit=options.time_left(started),
        iterations=options.iterations,
        seed=options.seed,
        threads=options.threads_or(usable_cores()),
    )
    print(dump_json({"bottlenecks": records}).rstrip() if options.json else bottlenecks_text(records, first_rank(name)))
    return 0
