"""The speedup command."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from fjssp_sa.api.generate import generate
from fjssp_sa.api.instance import Instance
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.errors import located
from fjssp_sa.experiments.speedup import Measured, compare_schedulers
from fjssp_sa.report.terminal import printable, table

_COLUMNS = {"total": "S-Total", "partial": "S-Partial", "incremental": "incremental"}
_WHOLE_RUN_OPERATIONS = 500  # a whole cooling schedule takes minutes beyond this
_SIZES = (20, 10), (50, 20), (100, 50), (250, 100)  # jobs and machines


class Options(InputOptions):
    files: list[str]
    sizes: bool
    moves: int
    iterations: int | None
    seed: int
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser, many=True)
    parser.add_argument("--sizes", action="store_true", help="also time generated shops of 200 to 25,000 operations")
    parser.add_argument("--moves", type=int, default=65_000, metavar="N", help="to score (default: 65000)")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="of each annealing run (default: its whole cooling, if small)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="(default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Options) -> None:
    """Time S-Partial and the incremental scorer against S-Total."""
    named = [(path, options.read_and_tell(path)) for path in options.files]
    shops = [(path, instance.name, instance) for path, instance in named]
    for jobs, machines in _SIZES if options.sizes else ():
        name = f"generated, {jobs} by {machines}"
        shops.append((name, name, generate(jobs=jobs, machines=machines, seed=1)))
    results = []
    for place, name, instance in shops:
        with located(place):
            timings = compare_schedulers(instance, options.moves, _iterations(options, instance), options.seed)
        results.append((name, instance.n_operations, timings))
        if not options.json:
            print(f"{printable(name)}: all three agree on {options.moves:,} moves and on a whole run")
            print(_table(timings), end="\n\n", flush=True)
    if options.json:
        print(json.dumps([_row(*result, options.moves) for result in results], indent=2))
    elif len(results) > 1:
        print(_by_size(results))


def _iterations(options: Options, instance: Instance) -> int | None:
    if options.iterations is None and instance.n_operations > _WHOLE_RUN_OPERATIONS:
        return 10**9 // instance.n_operations
    return options.iterations


def _ratios(timings: dict[str, Measured], name: str) -> tuple[float, float]:
    total, timing = timings["total"], timings[name]
    return total.nanoseconds_per_move / timing.nanoseconds_per_move, total.run_seconds / timing.run_seconds


def _row(instance: str, operations: int, timings: dict[str, Measured], moves: int) -> dict[str, object]:
    row: dict[str, object] = {"instance": instance, "operations": operations, "moves": moves}
    for name in ("partial", "incremental"):
        row[f"{name}_speedup"], row[f"{name}_run_speedup"] = _ratios(timings, name)
    return row | {name: asdict(timing) for name, timing in timings.items()}


def _table(timings: dict[str, Measured]) -> str:
    columns = [
        ("", "scoring, ns per move", "turns rescheduled", "scoring speed-up", "whole run, s", "whole-run speed-up")
    ]
    for name, title in _COLUMNS.items():
        timing, (scoring, run) = timings[name], _ratios(timings, name)
        figures = f"{timing.nanoseconds_per_move:,.0f}", f"{timing.share_of_turns:.0%}", f"{scoring:.2f}x"
        columns.append((title, *figures, f"{timing.run_seconds:.2f}", f"{run:.2f}x"))
    return table(list(zip(*columns, strict=True)))


def _by_size(results: list[tuple[str, int, dict[str, Measured]]]) -> str:
    rows = [["speed-up over S-Total", "operations", "S-Partial: move", "run", "incremental: move", "run"]]
    for name, operations, timings in sorted(results, key=lambda result: result[1]):
        ratios = (*_ratios(timings, "partial"), *_ratios(timings, "incremental"))
        rows.append([name, f"{operations:,}", *(f"{ratio:.2f}x" for ratio in ratios)])
    return table(rows)
