"""Plants with deliveries, a worse routing or lots that may be split, beside the same without, as a Markdown table."""

from __future__ import annotations

import argparse
from functools import partial
from statistics import mean

import numpy as np
from plants import SHAPES, plant, supplied

import fjssp_sa as fj

KINDS = ("machining", "molding", "campaigns", "promises", "wafers", "paint")
CHANGES = ("deliveries", "routings", "splits")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=SHAPES, default=KINDS)
    parser.add_argument("--changes", nargs="+", choices=CHANGES, default=CHANGES)
    parser.add_argument("--operations", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plant-seed", type=int, default=2, help="the search was tuned on the plants of seed 1")
    options = parser.parse_args()

    def results(instance: fj.Instance, objective: str) -> list[fj.Result]:
        solve = partial(fj.solve, instance, objective=objective, time_limit=options.seconds, threads=2)
        return [solve(seed=seed) for seed in range(1, options.seeds + 1)]

    print(
        "| plant | as it is | spread |",
        " | ".join(options.changes),
        "|\n| --- |" + " --: |" * (2 + len(options.changes)),
    )
    for kind in options.kinds:
        make, objective = partial(plant, kind, options.operations, options.plant_seed), SHAPES[kind].objective
        plain = results(make(), objective)
        best, usual = min(plain, key=lambda result: result.value), mean(result.value for result in plain)
        starts = best.schedule.start[np.diff(best.schedule.instance.operation_jobs, prepend=-1) > 0].tolist()
        changes = {  # each with the value that it is held against
            "deliveries": (partial(supplied.with_deliveries, starts), best.value),
            "routings": (supplied.with_worse_routes, usual),
            "splits": (supplied.with_splits, usual),
        }
        excess = [
            mean(result.value for result in results(make(change), objective)) / value - 1
            for change, value in map(changes.get, options.changes)
        ]
        spread = max(result.value for result in plain) / best.value - 1
        cells = [f"{usual:,.0f}", f"{spread:.1%}", *(f"{one:+.1%}" for one in excess)]
        print(f"| {kind} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
