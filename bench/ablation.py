"""What one kernel gains: solve each shop with and without it, and print a Markdown table.

A shop is a file, KIND:OPERATIONS for one of shops.py, or SET:FILE for one of published.py.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import geometric_mean, mean
from unittest import mock

from published import KINDS
from shops import OBJECTIVES, shop

import fjssp_sa as fj
from fjssp_sa.search.compiled.support import Kernel


def named_shop(name: str, objective: str) -> tuple[fj.Instance, str]:
    kind, _, rest = name.partition(":")
    if kind in OBJECTIVES:
        return shop(kind, int(rest), 2), OBJECTIVES[kind]
    if kind in KINDS:
        read, objective = KINDS[kind]
        return read(Path(rest)), objective
    return fj.read(name), objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kernel", type=str.upper, choices=[kernel.name for kernel in Kernel])
    parser.add_argument("shops", nargs="+")
    parser.add_argument("--objective", default="makespan", help="for the files")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    supports, left_out = Kernel.supports, Kernel[options.kernel]

    def measure(instance: fj.Instance, objective: str) -> tuple[float, int, float]:
        settings = {"objective": objective, "time_limit": options.seconds, "threads": 2}
        results = [fj.solve(instance, seed=seed + 1, **settings) for seed in range(options.seeds)]
        return mean(r.value for r in results), sum(r.gap == 0 for r in results), mean(r.seconds for r in results)

    print("| shop | with | without | proofs with | without | seconds with | without |\n| --- |" + " --: |" * 6)
    ratios = []
    for name in options.shops:
        instance, objective = named_shop(name, options.objective)
        whole = measure(instance, objective)
        with mock.patch.object(
            Kernel, "supports", lambda kernel, needs: kernel != left_out and supports(kernel, needs)
        ):
            reduced = measure(instance, objective)
        ratios.append((reduced[0] + 1) / (whole[0] + 1))
        cells = " | ".join(f"{one:,.6g} | {other:,.6g}" for one, other in zip(whole, reduced, strict=True))
        print(f"| {Path(name).stem} | {cells} |", flush=True)
    print(f"\nWithout it: {geometric_mean(ratios) - 1:+.2%} on average, and {max(ratios) - 1:+.2%} at worst.")


if __name__ == "__main__":
    main()
