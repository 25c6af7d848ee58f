"""Fit fields of the records in search/parameters with Optuna's CMA-ES, and print the values to write there.

    python bench/fit_parameters.py mk10.fjs=193 dpp07a.fjs=2254 --fit SWEEPS.smoothing.hot TABU.child_share:0.5:1

Each case is a file with a reference value. The references only score the trials: the search never sees them. A field
ranges from a quarter to four times its present value, unless it is given a range. Check the result on other instances.
"""

from __future__ import annotations

import argparse
import importlib
import pkgutil
from collections.abc import Iterator
from dataclasses import fields
from statistics import fmean, geometric_mean

import optuna

import fjssp_sa as fj
from fjssp_sa.search import parameters

RECORDS = {
    name: record
    for module in pkgutil.iter_modules(parameters.__path__)
    for name, record in vars(importlib.import_module(f"{parameters.__name__}.{module.name}")).items()
    if name.isupper()
}


class Field:
    """Such as SWEEPS.breadth, or one end of a ramp, as in SWEEPS.smoothing.hot."""

    def __init__(self, text: str) -> None:
        self.name, *limits = text.split(":")
        record, self.attribute, *self.part = self.name.split(".")
        self.record, whole = RECORDS[record], getattr(RECORDS[record], self.attribute)
        self.present = getattr(whole, self.part[0]) if self.part else whole
        self.low, self.high = map(float, limits) if limits else (self.present / 4, self.present * 4)

    def set(self, value: float) -> None:
        """The records are frozen, since nothing else may change them."""
        if self.part:
            value = getattr(self.record, self.attribute)._replace(**{self.part[0]: value})
        elif any(field.name == self.attribute and field.type == "int" for field in fields(self.record)):
            value = round(value)
        object.__setattr__(self.record, self.attribute, value)


def gaps(cases: list[tuple[fj.Instance, float]], seed: int, options: argparse.Namespace) -> Iterator[float]:
    for instance, reference in cases:
        result = fj.solve(instance, objective=options.objective, iterations=options.iterations, seed=seed)
        yield 100 * (result.value / reference - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", metavar="FILE=VALUE")
    parser.add_argument("--fit", nargs="+", type=Field, required=True, metavar="RECORD.FIELD[:LOW:HIGH]")
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--iterations", type=int, default=10_000_000, help="of each run")
    parser.add_argument("--trials", type=int, default=100)
    options = parser.parse_args()
    cases = [(fj.read(path), float(value)) for path, value in (case.rsplit("=", 1) for case in options.cases)]

    def mean_gap(trial: optuna.Trial) -> float:
        for field in options.fit:
            field.set(trial.suggest_float(field.name, field.low, field.high, log=True))
        return fmean(gaps(cases, trial.number, options))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.CmaEsSampler(seed=1, n_startup_trials=0, warn_independent_sampling=False)
    study = optuna.create_study(sampler=sampler)
    study.optimize(mean_gap, n_trials=options.trials)

    # The single best trial is mostly luck. So this takes the better half of the later half.
    later = study.trials[options.trials // 2 :]
    better = sorted(later, key=lambda trial: trial.value)[: max(len(later) // 2, 1)]
    first, last = (fmean(trial.value for trial in half) for half in (study.trials[: len(later)], later))
    print(f"mean gap: {first:.3f}% in the first half of the trials, and {last:.3f}% in the second")
    for field in options.fit:
        print(f"{field.name}: {field.present:g} → {geometric_mean(trial.params[field.name] for trial in better):.3g}")


if __name__ == "__main__":
    main()
