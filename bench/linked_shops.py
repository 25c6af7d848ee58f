"""Solve published shops with assembly or operators beside PyJobShop, and print a Markdown table."""

from __future__ import annotations

import argparse
from statistics import fmean

import cpsat

import fjssp_sa as fj


def with_crew(instance: fj.Instance, size: int) -> fj.Instance:
    """Every operation needs one of so many equal operators."""
    jobs = [
        [{(machine, f"P{n}"): time for machine, time in options.items() for n in range(size)} for options in job]
        for job in instance.to_lists()
    ]
    return fj.Instance(jobs, name=f"{instance.name}, {size} operators")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="FILE[:OPERATORS]=VALUE", help="with its published makespan")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rival-seconds", type=float, default=10, help="0 leaves PyJobShop out")
    options = parser.parse_args()

    print("| instance | operations | published | PyJobShop | ours | gap |\n| --- |" + " --: |" * 5)
    for case in options.cases:
        source, value = case.rsplit("=", 1)
        path, _, crew = source.rpartition(":")
        instance = with_crew(fj.read(path), int(crew)) if crew.isdigit() else fj.read(source)
        seeds = range(1, options.seeds + 1)
        settings = {"objective": "makespan", "time_limit": options.seconds, "threads": 2}
        ours = [fj.solve(instance, seed=seed, **settings).makespan for seed in seeds]
        gap = fmean(max(makespan / int(value) - 1, 0) for makespan in ours)
        rival = cpsat.with_pyjobshop(instance, "makespan", options.rival_seconds, 8) if options.rival_seconds else ""
        cells = instance.name, instance.n_operations, value, "–" if rival is None else rival, f"{fmean(ours):.1f}"
        print("|", " | ".join(map(str, cells)), f"| {gap:.2%} |", flush=True)


if __name__ == "__main__":
    main()
