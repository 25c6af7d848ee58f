"""The speedup command."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.errors import located
from fjssp_sa.experiments.speedup import Measured, compare_schedulers
from fjssp_sa.report.terminal import printable, table

_COLUMNS = {"total": "S-Total", "partial": "S-Partial", "incremental": "incremental"}
_WHOLE_RUN_OPERATIONS = 500  # a whole cooling schedule takes minutes beyond this


class Options(InputOptions):
    files: list[str]
    moves: int
    iterations: int | None
    seed: int
    json: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser, many=True)
    parser.add_argument("--moves", type=int, default=65_000, metavar="N", help="to score (default: 65000)")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="of each annealing run (default: its whole cooling, if small)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="(default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Options) -> None:
    """Time S-Partial and the incremental scorer against S-Total."""
    rows = []
    for path, instance in [(path, options.read_and_tell(path)) for path in options.files]:
        iterations = options.iterations
        if iterations is None and instance.n_operations > _WHOLE_RUN_OPERATIONS:
            iterations = 10**9 // instance.n_operations
        with located(path):
            timings = compare_schedulers(instance, options.moves, iterations, options.seed)
        rows.append(_row(instance.name, options.moves, timings))
        if not options.json:
            print(f"{printable(instance.name)}: all three agree on {options.moves:,} moves and on a whole run")
            print(_table(timings), end="\n\n", flush=True)
    if options.json:
        print(json.dumps(rows, indent=2))


def _ratios(timings: dict[str, Measured], name: str) -> tuple[float, float]:
    total, own = timings["total"], timings[name]
    return total.nanoseconds_per_move / own.nanoseconds_per_move, total.run_seconds / own.run_seconds


def _row(instance: str, moves: int, timings: dict[str, Measured]) -> dict[str, object]:
    row: dict[str, object] = {"instance": instance, "moves": moves}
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
