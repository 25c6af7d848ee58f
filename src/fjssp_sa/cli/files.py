"""The commands that work on files without searching: check, convert and generate."""

from __future__ import annotations

import sys
from typing import Any

from fjssp_sa.cli import options as flags
from fjssp_sa.cli.options import Options
from fjssp_sa.cli.report import printable
from fjssp_sa.errors import located
from fjssp_sa.io.documents.instances import instance_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.reading import read_saved
from fjssp_sa.io.text.formats import write_fjs
from fjssp_sa.io.writing import write
from fjssp_sa.model.generate import generate
from fjssp_sa.model.instance import shop_of
from fjssp_sa.model.schedule import Schedule, check
from fjssp_sa.report.figures import check_picture_path, save_picture

_SHAPE = ("jobs", "machines", "operations", "flexibility", "min_duration", "max_duration", "constraints", "seed")


def register(commands: Any) -> None:
    parser = flags.add_command(commands, run_check, "check")
    flags.add_input(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a schedule, as JSON, CSV or xlsx")
    parser.add_argument("--gantt", metavar="FILE", help="draw a valid schedule as .png, .svg or .pdf")

    parser = flags.add_command(commands, run_convert, "convert")
    flags.add_input(parser)
    parser.add_argument("output", metavar="OUTPUT", help=".json, .csv, .xlsx or .fjs")

    parser = flags.add_command(commands, run_generate, "generate")
    parser.add_argument("--jobs", type=int, metavar="N", help="(default: 10)")
    parser.add_argument("--machines", type=int, metavar="N", help="(default: 10)")
    parser.add_argument("--operations", type=int, metavar="N", help="per job (default: one per machine)")
    parser.add_argument("--flexibility", type=float, metavar="F", help="mean machines per operation (default: 3)")
    parser.add_argument("--min-duration", type=int, metavar="D", help="(default: 1)")
    parser.add_argument("--max-duration", type=int, metavar="D", help="(default: 99)")
    parser.add_argument(
        "--constraints", action="store_true", help="add releases, due dates, weights, setups and downtime"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="(default: a new one, which is printed)")
    parser.add_argument("--output", "-o", metavar="FILE", help=".json, .csv, .xlsx or .fjs (default: standard output)")


def run_check(options: Options) -> int:
    """List everything that is wrong with a schedule."""
    instance = flags.read_instance(options.file, options)
    if options.gantt is not None:
        check_picture_path(options.gantt)
    records, claimed = read_saved(options.schedule)
    with located(options.schedule):
        problems = check(instance, records)
    makespan = max(record["end"] for record in records)
    if claimed is not None and claimed != makespan:
        problems.append(f"the file gives the makespan as {claimed}, but the last operation ends at {makespan}")
    if problems:
        print(f"invalid: {len(problems):,} violation{'s' * (len(problems) > 1)}", *map(printable, problems), sep="\n")
        return 1
    schedule = Schedule(instance, records)
    print(f"valid: makespan {schedule.makespan}")
    if options.gantt:
        save_picture(schedule, options.gantt)
    return 0


def run_convert(options: Options) -> None:
    """Write an instance in another format."""
    flags.check_distinct([options.output], [options.file, options.setups, options.downtime])
    write(flags.read_instance(options.file, options), options.output)


def run_generate(options: Options) -> None:
    """Make a random instance."""
    instance = generate(**{key: getattr(options, key) for key in _SHAPE if getattr(options, key) is not None})
    if options.output is not None:
        write(instance, options.output)
    else:
        sys.stdout.write(
            dump_json(instance_document(shop_of(instance))) if options.constraints else write_fjs(instance)
        )
    print(f"generated {instance.name}", file=sys.stderr)
