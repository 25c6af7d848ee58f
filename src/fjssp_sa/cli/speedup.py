"""The speedup command."""

from __future__ import annotations

import argparse
import json
import math

from fjssp_sa.api.generate import generate
from fjssp_sa.cli.common.inputs import InputOptions, add_input
from fjssp_sa.errors import located
from fjssp_sa.experiments.speedup import Speedup, Timing, speedup
from fjssp_sa.report.terminal import printable, table
from fjssp_sa.search.paper.annealing import SchedulerName

_RIVALS: tuple[SchedulerName, ...] = ("partial", "incremental")
_TITLES: dict[SchedulerName, str] = {"total": "S-Total", "partial": "S-Partial", "incremental": "incremental"}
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
    parser.add_argument("--moves", type=int, default=65_000, metavar="N", help="to score, and to walk (default: 65000)")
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
            found = speedup(instance, moves=options.moves, iterations=options.iterations, seed=options.seed)
        results.append((name, instance.n_operations, found))
        if not options.json:
            print(f"{printable(name)}: all three agree on {options.moves:,} moves, on a walk and on a whole run")
            print(_table(found, options.moves), end="\n\n", flush=True)
    if options.json:
        print(json.dumps([_row(*result, options.moves) for result in results], indent=2))
        return
    if len(results) > 1:
        print(_by_size(results), end="\n\n")
    print("Times are CPU time. A range goes from the worst fifth of the batches to the best.")


def _row(instance: str, operations: int, found: Speedup, moves: int) -> dict[str, object]:
    row: dict[str, object] = {"instance": instance, "operations": operations, "moves": moves}
    for name in _RIVALS:
        for key, timings in (("", found.scoring), ("_walk", found.generating), ("_run", found.annealing)):
            overall, *spread = (None if math.isnan(ratio) else ratio for ratio in timings[name][1:])
            row |= {f"{name}{key}_speedup": overall, f"{name}{key}_spread": spread}
    for name in _TITLES:
        row[name] = {
            "nanoseconds_per_move": 1e9 * found.scoring[name].seconds / moves,
            "share_of_turns": found.share_of_turns[name],
            "walk_seconds": found.generating[name].seconds,
            "run_seconds": found.annealing[name].seconds,
        }
    return row


def _ratio(timing: Timing) -> str:
    return "too brief" if math.isnan(timing.speedup) else f"{timing.speedup:.2f}x ({timing.low:.2f}-{timing.high:.2f})"


def _table(found: Speedup, moves: int) -> str:
    rows = [["", *_TITLES.values()], ["turns rescheduled", *(f"{found.share_of_turns[name]:.0%}" for name in _TITLES)]]
    for title, measure, factor, timings in (
        ("scoring", "ns per move", 1e9 / moves, found.scoring),
        ("generating", "ns per step", 1e9 / moves, found.generating),
        ("whole-run", "ms", 1e3, found.annealing),
    ):
        rows.append([f"{title} time, {measure}", *(f"{timings[name].seconds * factor:,.0f}" for name in _TITLES)])
        rows.append([f"{title} speed-up", "", *(_ratio(timings[name]) for name in _RIVALS)])
    return table(rows)


def _by_size(results: list[tuple[str, int, Speedup]]) -> str:
    rows = [
        ["speed-up over S-Total", "operations", "S-Partial: move", "walk", "run", "incremental: move", "walk", "run"]
    ]
    for title, operations, found in sorted(results, key=lambda result: result[1]):
        timings = (one[name] for name in _RIVALS for one in (found.scoring, found.generating, found.annealing))
        rows.append([title, f"{operations:,}", *(f"{timing.speedup:.2f}x" for timing in timings)])
    return table(rows)
