"""Reproduce Tables 4 to 7 and Figures 5 to 7 of Cruz-Chávez, Martínez-Rangel and Cruz-Rosales (2017).

Tables are printed as Markdown, and figures are saved. Annealing runs are logged, so the script resumes if killed.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import fjssp_sa as fj
from fjssp_sa.experiments.references import gap_above

BRANDIMARTE = [f"mk{number:02}" for number in range(1, 11)]
SIGMA = (11.9, 10.54, 47.30, 16.58, 22.43, 23.87, 36.79, 26.34, 32.49, 28.45)  # Table 4
CONTROLLED, NONCONTROLLED = (40, 28, 216, 60, 168, 59, 147), (46, 31, 217, 76, 177, 64, 159)  # Table 5
OLD_BOUNDS = (40, 24, 204, 48, 168, 33, 133, 523, 299, 165)  # Table 6, which measures mk01 against its optimum
OLD_ERRORS = (0, 17, 5.9, 25, 0, 79, 11, 0.2, 2.7, 19)
BARNES = dict.fromkeys(["mt10x", "mt10xx", "mt10xxx", "mt10xy", "mt10xyz", "mt10c1", "mt10cc"], 0.0)  # Table 7
BARNES |= dict.fromkeys(["setb4x", "setb4xx", "setb4xxx", "setb4xy", "setb4xyz"], 0.0) | {"mt10c1": 0.1, "setb4xy": 0.2}


def print_table(title: str, header: list[str], rows: Iterable[Iterable[object]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] + ["--:"] * (len(header) - 1), *rows]:
        print("|", " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row), "|", flush=True)


class Reproduction:
    def __init__(self, options: argparse.Namespace, pool: Executor) -> None:
        self.options, self.pool = options, pool
        self.instances = {name: fj.read(next(options.instances.rglob(f"{name}.*"))) for name in [*BRANDIMARTE, *BARNES]}
        self.sigma = self.estimate(self.instances, "independent")

    def estimate(self, names: Iterable[str], sampling: str) -> dict[str, float]:
        options = {"sets": self.options.runs, "sampling": sampling, "seed": 1}
        futures = {name: self.pool.submit(fj.estimate_sigma, self.instances[name], **options) for name in names}
        return {name: future.result() for name, future in futures.items()}

    def anneal(self, name: str, *, controlled: bool = True) -> list[fj.RunRecord]:
        method = fj.PaperAnnealing(sigma=self.sigma[name]) if controlled else fj.PaperAnnealing(controlled=False)
        seeds = range(1, self.options.runs + 1)
        return fj.run_campaign(
            [self.instances[name]], seeds=seeds, method=method, executor=self.pool, output=self.options.log
        )

    def table_4(self) -> None:
        walk = self.estimate(BRANDIMARTE, "walk")
        rows = [
            (name, str(sigma), self.sigma[name], walk[name]) for name, sigma in zip(BRANDIMARTE, SIGMA, strict=True)
        ]
        print_table("Table 4", ["instance", "paper", "independent draws", "walk"], rows)

    def table_5(self) -> None:
        rows = []
        for name, *published in zip(BRANDIMARTE, CONTROLLED, NONCONTROLLED, strict=False):
            rows.append([name])
            for controlled, best in zip((True, False), published, strict=True):
                runs = self.anneal(name, controlled=controlled)
                values = [run.value for run in runs]
                rows[-1] += [best, min(values), fmean(values), f"{fmean(run.seconds_to_best for run in runs):.2f}"]
        columns = ["best", "mean", "s to best"]
        print_table("Table 5", ["instance", "controlled: paper", *columns, "noncontrolled: paper", *columns], rows)

    def errors(self, title: str, published: dict[str, float], references: dict[str, int]) -> None:
        rows = []
        for name, error in published.items():
            runs = self.anneal(name)
            best, reference = min(run.value for run in runs), references[name]
            figures = (
                best,
                100 * gap_above(best, reference),
                fmean(run.value for run in runs),
                fmean(run.seconds for run in runs),
            )
            rows.append([name, reference, f"{error:g}", *figures])
        print_table(title, ["instance", "reference", "paper, % above", "best", "% above", "mean", "s per run"], rows)

    def figure_5(self, ax: Axes) -> None:
        seconds = {"total": [], "partial": [], "incremental": []}
        for name in BRANDIMARTE:
            timings = [fj.speedup(self.instances[name], iterations=1, seed=seed).generating for seed in range(5)]
            for scheduler, row in seconds.items():
                row.append(1000 * fmean(timing[scheduler].seconds for timing in timings))
        for offset, (label, row) in enumerate(
            zip(("S-Total", "S-Partial", "incremental"), seconds.values(), strict=True)
        ):
            ax.bar(np.arange(len(row)) + 0.28 * (offset - 1), row, 0.28, label=label)
        ax.set_xticks(range(len(BRANDIMARTE)), BRANDIMARTE, rotation=45)
        ax.set(title="Figure 5: generating 65,000 schedules", ylabel="milliseconds")
        rows = [
            (name, f"{total / partial:.2f}", f"{total / incremental:.2f}")
            for name, total, partial, incremental in zip(BRANDIMARTE, *seconds.values(), strict=True)
        ]
        print_table("Figure 5, as speed-ups over S-Total", ["instance", "S-Partial", "incremental"], rows)

    def figure_6(self, ax: Axes) -> None:
        makespans = fj.sample_makespans(self.instances["mk07"], seed=1)
        mean, sigma = makespans.mean(), makespans.std()
        ax.hist(makespans, bins=np.arange(makespans.min(), makespans.max(), 5))
        ax.axvspan(
            mean - 2 * sigma,
            mean + 2 * sigma,
            color="0.9",
            zorder=0,
            label=f"mean ± 2σ: {np.mean(abs(makespans - mean) <= 2 * sigma):.0%}",
        )
        ax.set(title="Figure 6: 65,000 random schedules of mk07", xlabel="makespan", ylabel="schedules", ymargin=0.15)

    def figure_7(self, ax: Axes) -> None:
        grid, means = np.geomspace(1e-3, 0.5, 200), []
        methods = {
            "controlled": fj.PaperAnnealing(sigma=self.sigma["mk01"]),
            "noncontrolled": fj.PaperAnnealing(controlled=False),
        }
        for label, method in methods.items():
            curves = []
            for seed in range(1, self.options.runs + 1):
                seconds, _, values = np.array(fj.solve(self.instances["mk01"], method=method, seed=seed).history).T
                curves.append(values[(np.searchsorted(seconds, grid, side="right") - 1).clip(min=0)])
            means.append(np.mean(curves, axis=0))
            ax.plot(grid, means[-1], label=label)
        ax.set(title="Figure 7: mean best makespan on mk01", xlabel="seconds", xscale="log")
        moments = [int(np.argmax(means[0] <= level)) for level in (45, 42, 41)] + [-1]
        rows = [(f"{grid[moment]:.3f}", means[0][moment], means[1][moment]) for moment in moments]
        print_table("Figure 7, at equal time", ["seconds", *methods], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="a folder that has the instances and bks.json, at any depth")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--log", default="paper-runs.csv")
    parser.add_argument("--figures", default="docs/images/reproduction.png")
    options = parser.parse_args()
    known = {
        entry["instance"]: entry["upper_bound"]
        for entry in json.loads(next(options.instances.rglob("bks.json")).read_text())
    }
    with ProcessPoolExecutor() as pool:
        paper = Reproduction(options, pool)
        paper.table_4()
        paper.table_5()
        paper.errors(
            "Table 6", dict(zip(BRANDIMARTE, OLD_ERRORS, strict=True)), dict(zip(BRANDIMARTE, OLD_BOUNDS, strict=True))
        )
        paper.errors("Table 7", BARNES, known)
        figure = Figure(figsize=(14, 4), layout="constrained")
        for draw, ax in zip((paper.figure_5, paper.figure_6, paper.figure_7), figure.subplots(1, 3), strict=True):
            draw(ax)
            ax.legend(frameon=False)
        figure.savefig(options.figures, dpi=100)


if __name__ == "__main__":
    main()
