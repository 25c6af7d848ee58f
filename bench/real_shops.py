"""Solve generated shops with real constraints beside the best dispatching rule and PyJobShop, as a Markdown table."""

from __future__ import annotations

import argparse
from itertools import product

import cpsat
from shops import OBJECTIVES, shop

import fjssp_sa as fj


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=OBJECTIVES, default=list(OBJECTIVES))
    parser.add_argument("--operations", type=int, nargs="+", default=[300, 2000, 20_000])
    parser.add_argument("--shop", type=int, default=2, help="the generator's seed")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--rival-seconds", type=float, default=30)
    parser.add_argument("--rival-operations", type=int, default=300, help="the largest shop that PyJobShop is given")
    options = parser.parse_args()

    print("| shop | operations | PyJobShop | best rule | ours | gain on the rule | lower bound | million moves/s |")
    print("| --- |" + " --: |" * 7)
    for kind, size in product(options.kinds, options.operations):
        instance, objective = shop(kind, size, options.shop), OBJECTIVES[kind]
        ours = fj.solve(instance, objective=objective, time_limit=options.seconds, threads=2, seed=1)
        rule = fj.solve(instance, objective=objective, iterations=0).value
        rival = ""
        if size <= options.rival_operations:
            found = cpsat.with_pyjobshop(instance, objective, options.rival_seconds, 8)
            rival = "–" if found is None else f"{found:,}"
        values = f"{rule:,} | {ours.value:,} | {1 - ours.value / (rule or 1):.1%} | {ours.lower_bound:,}"
        print(f"| {kind} | {size:,} | {rival} | {values} | {ours.iterations / ours.seconds / 1e6:.1f} |", flush=True)


if __name__ == "__main__":
    main()
