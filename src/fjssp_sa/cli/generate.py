"""The generate command."""

from __future__ import annotations

import argparse
import sys

from fjssp_sa.api.generate import generate
from fjssp_sa.api.instance import shop_of
from fjssp_sa.cli.common.replacing import add_force, check_replaceable
from fjssp_sa.io.documents.instances import instance_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.text.formats import write_fjs
from fjssp_sa.io.writing import write


class Options(argparse.Namespace):
    jobs: int
    machines: int
    operations: int | None
    flexibility: float | None
    min_duration: int
    max_duration: int
    constraints: bool
    assembly: bool
    operators: int
    seed: int | None
    output: str | None
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=10, metavar="N", help="(default: 10)")
    parser.add_argument("--machines", type=int, default=10, metavar="N", help="(default: 10)")
    parser.add_argument("--operations", type=int, metavar="N", help="per job (default: one per machine)")
    parser.add_argument("--flexibility", type=float, metavar="F", help="mean machines per operation (default: 3)")
    parser.add_argument("--min-duration", type=int, default=1, metavar="D", help="(default: 1)")
    parser.add_argument("--max-duration", type=int, default=99, metavar="D", help="(default: 99)")
    parser.add_argument(
        "--constraints", action="store_true", help="add releases, due dates, weights, setups and downtime"
    )
    parser.add_argument("--assembly", action="store_true", help="join jobs, and add waits and transport")
    parser.add_argument("--operators", type=int, default=0, metavar="N", help="who run the machines (default: none)")
    parser.add_argument("--seed", type=int, metavar="N", help="(default: a new one, which is printed)")
    parser.add_argument("--output", "-o", metavar="FILE", help=".json, .csv, .xlsx or .fjs (default: standard output)")
    add_force(parser)


def run(options: Options) -> None:
    """Make a random instance."""
    check_replaceable(options.output, "an instance", force=options.force)
    instance = generate(**{name: value for name, value in vars(options).items() if name not in ("output", "force")})
    if options.output is not None:
        write(instance, options.output)
    else:
        is_plain = not (options.constraints or options.assembly or options.operators)
        sys.stdout.write(write_fjs(instance) if is_plain else dump_json(instance_document(shop_of(instance))))
    print(f"generated {instance.name}", file=sys.stderr)
