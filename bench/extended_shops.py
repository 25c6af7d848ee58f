"""Solve shops with ovens, resources, ties or earliness, and print a Markdown table."""

from __future__ import annotations

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, geometric_mean

from cpsat_extended import can_state, with_pyjobshop
from dressed import dressed_cases
from plants import MIXED, SHAPES, best_known, plant
from plants.extending import LONGEST_WAITS, extended, with_every_rule
from published import KINDS

import fjssp_sa as fj


def mean_value(instance: fj.Instance, objective: str, options: argparse.Namespace) -> float:
    settings = {"objective": objective, "time_limit": options.seconds, "threads": 2}
    return fmean(fj.solve(instance, seed=seed + 1, **settings).value for seed in range(options.seeds))


def rivals_value(instance: fj.Instance, objective: str, options: argparse.Namespace) -> str:
    """Empty if PyJobShop cannot state the shop, and a dash if it finds no plan."""
    if not (options.rival_seconds and can_state(instance, objective)):
        return ""
    value = with_pyjobshop(instance, objective, options.rival_seconds, 8)
    return "–" if value is None else f"{value:,}"


def published(options: argparse.Namespace) -> None:
    print("| set | instance | operations | published | PyJobShop | ours | gap |\n| --- | --- |" + " --: |" * 5)
    for case in options.cases:
        kind, source = case.split(":", 1)
        (path, value), (read, objective) = source.rsplit("=", 1), KINDS[kind]
        instance = read(Path(path))
        ours, rival = mean_value(instance, objective, options), rivals_value(instance, objective, options)
        cells = kind, Path(path).stem, instance.n_operations, value, rival, f"{ours:.1f}"
        print("|", " | ".join(map(str, cells)), f"| {ours / int(value) - 1:.2%} |", flush=True)


def mixed(options: argparse.Namespace) -> None:
    known, ratios = best_known("mixed.csv"), []
    print("| plant | reference | PyJobShop | ours | over the reference |\n| --- |" + " --: |" * 4)
    for name in options.cases or [f"{kind}-{operations}-1" for kind in MIXED for operations in (150, 600)]:
        kind, operations, seed = name.split("-")
        instance, objective = plant(kind, int(operations), int(seed)), MIXED[kind].objective
        ours, cells = mean_value(instance, objective, options), ["", ""]
        if name in known:
            ratios.append(ours / known[name])
            cells = [f"{known[name]:,}", f"{ratios[-1]:.3f}"]
        print(f"| {name} | {cells[0]} | {rivals_value(instance, objective, options)} | {ours:,.0f} | {cells[1]} |")
    print(f"| **geometric mean** | | | | {geometric_mean(ratios or [1]):.3f} |")


def dressed(options: argparse.Namespace) -> None:
    gaps = []
    print("| case | attained | ours | gap |\n| --- |" + " --: |" * 3)
    for case in dressed_cases(Path(*options.cases)):
        ours = mean_value(case.instance, case.objective, options)
        gaps.append(ours / case.attained - 1)
        print(f"| {case.name} | {case.attained:,} | {ours:,.1f} | {gaps[-1]:.1%} |")
    print(f"| **mean** | | | {fmean(max(gap, 0) for gap in gaps):.1%} |")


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
    tables = {table.__name__: table for table in (mixed, dressed, published, plants, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    cases = f"mixed: KIND-OPERATIONS-SEED; dressed: a folder; published: SET:FILE=VALUE, of the sets {', '.join(KINDS)}"
    parser.add_argument("cases", nargs="*", help=cases)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rival-seconds", type=float, default=10, help="0 leaves PyJobShop out")
    options = parser.parse_args()
    tables[options.table](options)


if __name__ == "__main__":
    main()
