"""Run CP-SAT and fjssp-sa one after the other on the same cores, and print a Markdown table.

Our figure is the mean of three seeds. CP-SAT gets the whole time for each model, once it is built.
"""

from __future__ import annotations

import argparse
from statistics import fmean

import cpsat

import fjssp_sa as fj


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seconds", type=float, default=30, help="for CP-SAT, per model")
    parser.add_argument("--ours", type=float, nargs="+", help="our budgets (default: the same)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--workers", type=int, default=8, help="CP-SAT's, which is designed for at least 8")
    parser.add_argument("--objective", choices=cpsat.WEIGHTS, default="makespan")
    parser.add_argument("--warm", action="store_true", help="also start the direct model from a dispatched schedule")
    options = parser.parse_args()
    budgets = options.ours or [options.seconds]

    titles = ["instance", "operations", "PyJobShop", "direct model", *["direct, warm"] * options.warm]
    titles += [f"ours, {budget:g} s" for budget in budgets]
    print("|", " | ".join(titles), "|\n|", " | ".join(["---"] + ["--:"] * (len(titles) - 1)), "|")
    for path in options.files:
        instance = fj.read(path)
        shared = {"objective": options.objective, "threads": options.threads}
        ours = [
            fmean(fj.solve(fj.read(path), time_limit=budget, seed=seed, **shared).value for seed in (1, 2, 3))
            for budget in budgets
        ]
        arguments = instance, options.objective, options.seconds, options.workers
        theirs = [cpsat.with_pyjobshop(*arguments), cpsat.direct(*arguments)]
        if options.warm:
            theirs.append(cpsat.direct(*arguments, fj.solve(instance, iterations=0, **shared).schedule))
        cells = [instance.name, instance.n_operations, *("–" if value is None else value for value in theirs)]
        print("|", " | ".join(map(str, [*cells, *(f"{value:.1f}" for value in ours)])), "|", flush=True)


if __name__ == "__main__":
    main()
