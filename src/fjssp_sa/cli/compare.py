"""The compare command."""

from __future__ import annotations

import argparse
from dataclasses import replace

from fjssp_sa.advice.comparing import compare
from fjssp_sa.cli.common.inputs import InputOptions, add_reading
from fjssp_sa.cli.common.saving import say
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.documents.schedules import comparison_document
from fjssp_sa.io.documents.syntax import dump_json
from fjssp_sa.io.lone_plans import LonePlan
from fjssp_sa.report.advice import comparison_text


class Options(InputOptions):
    files: list[str]
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="the old plan and the new, after their instance or alone"
    )
    add_reading(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def run(options: Options) -> int:
    """Compare two plans: each term, and each order's old and new date."""
    if len(options.files) not in (2, 3):
        raise InputError("compare takes OLD NEW, or INSTANCE OLD NEW")
    *given, old_path, new_path = options.files
    instance = options.read_and_tell(given[0]) if given else None
    old, new = (LonePlan.read(path, options.encoding) for path in (old_path, new_path))
    with located(new_path):
        instance = instance or new.stand_in()
    comparison = compare(old.records, new.records, instance=instance)
    if not given:  # without weights and setups, only the plans know their terms
        is_alike = old.facts.get("unit") == new.facts.get("unit")
        saved = {name: (old.terms[name], value) for name, value in new.terms.items() if name in old.terms and is_alike}
        comparison = replace(comparison, terms=saved | {"makespan": comparison.terms["makespan"]})
        if not (old.jobs and new.jobs):
            say("a plan in CSV has no due dates and no terms; give the instance before the two plans")
    print(
        dump_json(comparison_document(comparison)).rstrip()
        if options.json
        else comparison_text(comparison, instance.unit)
    )
    return 0
