"""Solve plants of unlike shapes beside a planner's rules, and print a Markdown table."""

from __future__ import annotations

import argparse
from statistics import fmean, geometric_mean

from planners import planners_values
from plants import SHAPES, best_known, plant

import fjssp_sa as fj


def main() -> None:
    known = best_known()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=known, metavar="KIND-OPERATIONS-SEED", help=", ".join(SHAPES))
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    titles = " | ".join(f"{seconds:g} s" for seconds in options.seconds)
    print(
        f"| plant | best rule | its value | reference | {titles} |\n| --- | --- |"
        + " --: |" * (2 + len(options.seconds))
    )
    table = []
    for name in options.plants:
        kind, operations, seed = name.split("-")
        instance, objective = plant(kind, int(operations), int(seed)), SHAPES[kind].objective
        rule, by_hand = min(planners_values(instance, objective).items(), key=lambda item: item[1])
        reference, ratios = known.get(name, by_hand), []
        for seconds in options.seconds:
            settings = {"objective": objective, "time_limit": seconds, "threads": 2}
            values = [fj.solve(instance, seed=seed + 1, **settings).value for seed in range(options.seeds)]
            ratios.append((fmean(values) + 1) / (reference + 1))
        table.append(ratios)
        cells = " | ".join(f"{ratio:.3f}" for ratio in ratios)
        print(f"| {name} | {rule} | {by_hand:,} | {reference:,} | {cells} |", flush=True)
    print(
        "| **geometric mean** | | | |",
        " | ".join(f"{geometric_mean(column):.3f}" for column in zip(*table, strict=True)),
        "|",
    )


if __name__ == "__main__":
    main()
