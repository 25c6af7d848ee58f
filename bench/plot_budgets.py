"""Plot the mean gap against the time limit, per instance and number of threads, from a log of `fjssp-sa bench`."""

from __future__ import annotations

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

from fjssp_sa.experiments.log import read_log
from fjssp_sa.experiments.references import gap_above, read_best_known


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--bounds", type=Path, required=True, help="FJSPLib's bks.json")
    parser.add_argument("--figure", default="docs/images/budgets.png")
    options = parser.parse_args()
    known = read_best_known(options.bounds)

    gaps = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))  # by instance, threads and seconds
    for run in read_log(options.log):
        settings = dict(setting.split("=", 1) for setting in run.settings.split())
        gap = 100 * gap_above(run.value, known[run.instance])
        gaps[run.instance][int(settings["threads"])][float(settings["time_limit"])].append(gap)

    figure = Figure(figsize=(3.6 * len(gaps), 3.2), layout="constrained")
    axes = figure.subplots(1, len(gaps), sharey=True, squeeze=False)[0]
    for ax, (name, by_threads) in zip(axes, gaps.items(), strict=True):
        for threads, by_seconds in sorted(by_threads.items()):
            seconds = sorted(by_seconds)
            label = f"{threads} thread{'s' * (threads > 1)}"
            ax.plot(seconds, [fmean(by_seconds[limit]) for limit in seconds], "o-", label=label)
        ax.set(title=name, xscale="log", xlabel="time limit, s")
        ax.xaxis.set_major_formatter("{x:g}")
    axes[0].set(ylabel="mean gap, %", ylim=0)
    axes[-1].legend(frameon=False)
    figure.savefig(options.figure, dpi=100)


if __name__ == "__main__":
    main()
