"""The bench command."""

from __future__ import annotations

import argparse
import math
from collections import Counter
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NoReturn

from tqdm import tqdm

from fjssp_sa.api.instance import Instance
from fjssp_sa.checks import whole
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.cli.common.resources import MOST_PROCESSES, dask_executor, process_pool, usable_cores
from fjssp_sa.cli.common.searching import SearchOptions, add_search
from fjssp_sa.experiments.campaign import digest_of, run_campaign
from fjssp_sa.experiments.log import RunRecord
from fjssp_sa.experiments.references import gap_above, listed_name, read_best_known
from fjssp_sa.report.terminal import table


class Options(InputOptions, SearchOptions):
    files: list[str]
    runs: int
    seed: int
    workers: int
    bounds: str | None
    output: str | None
    schedules: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser, many=True)
    add_search(parser)
    group = parser.add_argument_group("campaign")
    group.add_argument("--runs", type=int, default=3, metavar="N", help="seeds per instance (default: 3)")
    group.add_argument("--seed", type=int, default=1, metavar="N", help="the first of them (default: 1)")
    group.add_argument(
        "--workers", type=int, default=1, metavar="N", help="processes that share the cores (default: 1)"
    )
    group.add_argument("--bounds", metavar="FILE", help="FJSPLib's bks.json, to measure gaps against")
    group.add_argument("--output", "-o", metavar="FILE", help="a CSV file that logs each run, and resumes the campaign")
    group.add_argument("--schedules", metavar="FOLDER", help="keep each instance's best schedule")


def run(options: Options) -> None:
    """Solve instances with several seeds, and tabulate the results."""
    options.check_distinct(options.files, options.output)
    instances = [options.read_and_tell(path) for path in options.files]
    best_known = {} if options.bounds is None else read_best_known(Path(options.bounds))
    instances, references = _named(instances, options, best_known)
    seeds = range(options.seed, options.seed + whole("--runs", options.runs, 1, 10**6))
    workers = min(whole("--workers", options.workers, 1, 1024), MOST_PROCESSES)
    with ExitStack() as stack:
        executor: Executor | None = None
        if options.dask:
            executor = stack.enter_context(dask_executor(options.dask))[0]
        elif workers > 1:
            executor = stack.enter_context(process_pool(workers))
        bar = stack.enter_context(tqdm(total=len(instances) * len(seeds), unit="run", leave=False, disable=None))
        records: list[RunRecord] = []
        try:
            records = run_campaign(
                instances,
                seeds=seeds,
                output=options.output,
                schedules=options.schedules,
                executor=executor,
                callback=partial(_note, records, bar),
                **options.settings(1 if options.dask else max(usable_cores() // workers, 1)),
            )
        finally:  # the runs that have ended, whatever became of the others
            bar.close()
            if records:
                print(_table(records, references))


def _note(records: list[RunRecord], bar: tqdm[NoReturn], record: RunRecord) -> None:
    records.append(record)
    bar.update()


def _named(
    instances: list[Instance], options: Options, best_known: dict[str, float]
) -> tuple[list[Instance], dict[str, tuple[str, float]]]:
    """The instances, and by digest the listed name and value. Those whose schedules would share a file are renamed."""
    references, named, counts = {}, [], Counter(instance.name for instance in instances)
    for path, instance in zip(options.files, instances, strict=True):
        if listed := listed_name(Path(path), instance.name, best_known):
            references[digest_of(instance)] = listed, best_known[listed]
        is_shared = listed and options.schedules and counts[instance.name] > 1
        named.append(instance.replace(name=listed) if listed and is_shared else instance)
    return named, references


def _table(records: list[RunRecord], references: dict[str, tuple[str, float]]) -> str:
    """A gap is the mean percentage above the best known value, where doing better counts as zero."""
    groups: dict[tuple[str, str], list[RunRecord]] = {}
    for record in records:
        groups.setdefault((record.instance, record.digest), []).append(record)
    rows: list[tuple[object, ...]] = [("instance", "runs", "best", "mean", "reference", "gap", "time to best")]
    gaps: dict[str, list[float]] = {}
    for (own_name, digest), runs in groups.items():
        values = [run.value for run in runs]
        is_listed = digest in references and "objective=makespan" in runs[0].settings.split()
        name, reference = references[digest] if is_listed else (own_name, runs[0].lower_bound)
        mark = "" if is_listed else "*"
        gap = fmean(gap_above(value, reference) for value in values)
        if gap < math.inf:
            gaps.setdefault(mark, []).append(gap)
        to_best = f"{fmean(run.seconds_to_best for run in runs):.2f} s"
        shown = f"{gap:.2%}" if gap < math.inf else "-"
        rows.append((name, len(runs), min(values), f"{fmean(values):.1f}", f"{mark}{reference:.15g}", shown, to_best))
    rows += [(f"mean{mark}", "", "", "", "", f"{fmean(values):.2%}", "") for mark, values in gaps.items()]
    return table(rows) + ("\n* our lower bound, for want of a best known value" if "*" in gaps else "")
