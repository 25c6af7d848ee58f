"""Take the busiest machine down for eight hours, replan, and print how much changes as a Markdown table."""

from __future__ import annotations

import argparse
from statistics import fmean
from time import perf_counter

from plants import SHAPES, plant
from shops import OBJECTIVES, shop

import fjssp_sa as fj


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", default=["all", "due", "factory", "machining", "backlog", "assembly"])
    parser.add_argument("--operations", type=int, default=5000)
    parser.add_argument("--shop", type=int, default=2, help="the generator's seed")
    parser.add_argument("--seconds", type=float, default=5, help="for each replan. The old plan gets the same")
    parser.add_argument("--losses", type=float, nargs="+", default=[0, 0.02])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    titles = " | ".join(f"changes at {loss:.0%} | its value" for loss in options.losses)
    print(
        f"| shop | value if nothing changes | {titles} | longest call |\n| --- |"
        + " --: |" * (2 + 2 * len(options.losses))
    )
    for kind in options.shops:
        make, objective = (shop, OBJECTIVES[kind]) if kind in OBJECTIVES else (plant, SHAPES[kind].objective)
        instance = make(kind, options.operations, options.shop)
        settings = {"objective": objective, "time_limit": options.seconds, "threads": 2}
        old = fj.solve(instance, seed=1, **settings).schedule
        loads, now = old.machine_loads(), int(old.makespan) // 10
        machine = max(loads, key=loads.get)
        down = int(old.end[(old.machine == machine) & (old.start < now)].max(initial=now))
        broken = instance.replace(downtime=[*instance.constraints.get("downtime", ()), (machine, down, down + 480)])
        settings |= {"initial": old, "freeze_before": now}
        cells, longest = [f"{fj.solve(broken, **settings | {'max_loss': 1e9}).value:,}"], 0.0
        for loss in options.losses:
            results = []
            for seed in range(options.seeds):
                started = perf_counter()
                results.append(fj.solve(broken, seed=seed + 1, max_loss=loss, **settings))
                longest = max(longest, perf_counter() - started)
            cells += [
                f"{fmean(len(one.changes) for one in results):,.0f}",
                f"{fmean(one.value for one in results):,.0f}",
            ]
        print(f"| {kind} | {' | '.join(cells)} | {longest:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
