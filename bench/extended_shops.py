"""Solve shops with ovens, resources, ties or earliness, and print a Markdown table."""

from __future__ import annotations

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from plants import SHAPES, best_known, plant
from plants.extending import LONGEST_WAITS, extended, with_every_rule
from published import KINDS

import fjssp_sa as fj


def mean_value(instance: fj.Instance, objective: str, options: argparse.Namespace) -> float:
    settings = {"objective": objective, "time_limit": options.seconds, "threads": 2}
    return fmean(fj.solve(instance, seed=seed + 1, **settings).value for seed in range(options.seeds))


def published(options: argparse.Namespace) -> None:
    print("| set | instance | operations | published | PyJobShop | ours | gap |\n| --- | --- |" + " --: |" * 5)
    for case in options.cases:
        kind, source = case.split(":", 1)
        (path, value), (read, objective) = source.rsplit("=", 1), KINDS[kind]
        instance, rival = read(Path(path)), ""
        ours = mean_value(instance, objective, options)
        if options.rival_seconds and objective == "makespan":
            from cpsat_extended import with_pyjobshop

            rival = with_pyjobshop(instance, options.rival_seconds, 8) or "–"
        cells = kind, Path(path).stem, instance.n_operations, value, rival, f"{ours:.1f}"
        print("|", " | ".join(map(str, cells)), f"| {ours / int(value) - 1:.2%} |", flush=True)


def plants(options: argparse.Namespace) -> None:
    known = best_known()
    print("| plant | reference | ours over it |\n| --- | --: | --: |")
    for name in LONGEST_WAITS:
        kind, operations, seed = name.split("-")
        ours = mean_value(plant(kind, int(operations), int(seed), extended), SHAPES[kind].objective, options)
        print(f"| {name} | {known[name]:,} | {ours / known[name]:.3f} |", flush=True)


def large(options: argparse.Namespace) -> None:
    with ProcessPoolExecutor(1) as pool:  # so that the generator's memory does not count
        instance = pool.submit(plant, "machining", 50_000, 1, with_every_rule).result()
    result = fj.solve(instance, objective="tardiness+earliness+cost", time_limit=options.seconds, threads=2, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {options.seconds:g} s | {result.seconds:.1f} s | {result.value:,} | {megabytes:.0f} MB |")


def main() -> None:
    tables = {table.__name__: table for table in (published, plants, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("cases", nargs="*", metavar="SET:FILE=VALUE", help=f"the sets are {', '.join(KINDS)}")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rival-seconds", type=float, default=10, help="0 leaves PyJobShop out")
    options = parser.parse_args()
    tables[options.table](options)


if __name__ == "__main__":
    main()
