"""The flags that limit and steer a search."""

from __future__ import annotations

import argparse
from decimal import Decimal, InvalidOperation
from time import perf_counter

from fjssp_sa.api.solve import SearchArguments
from fjssp_sa.checks import MAX_THREADS
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.objective_text import TERMS, parse_objective
from fjssp_sa.search.methods import METHODS, Method, MethodName
from fjssp_sa.search.paper.annealing import MACHINE_CHOICES, SCHEDULERS, MachineChoice, PaperAnnealing, SchedulerName


class LimitOptions(argparse.Namespace):
    time_limit: float | None
    iterations: int | None
    threads: int | None

    def threads_or(self, default: int) -> int:
        return min(default, MAX_THREADS) if self.threads is None else self.threads

    def time_left(self, started: float) -> float | None:
        """Of the time limit, which includes reading: a huge file takes seconds."""
        if self.time_limit is None or not self.time_limit > 0:
            return self.time_limit
        return max(self.time_limit - (perf_counter() - started), 0)


class SearchOptions(LimitOptions):
    target: Decimal | None
    objective: str | None
    method: MethodName | None
    dask: str | None
    scheduler: SchedulerName | None
    machine_choice: MachineChoice | None
    noncontrolled: bool

    def settings(self, default_threads: int) -> SearchArguments:
        return {
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "target": self.target,
            "threads": self.threads_or(default_threads),
            "objective": self.objective,
            "method": self._method(),
        }

    def _method(self) -> Method | MethodName:
        if not (self.scheduler or self.machine_choice or self.noncontrolled):
            return self.method or "fast"
        if self.method == "fast":
            raise InputError("--scheduler, --machine-choice and --noncontrolled belong to --method paper")
        return PaperAnnealing(
            scheduler=self.scheduler or PaperAnnealing.scheduler,
            machine_choice=self.machine_choice or PaperAnnealing.machine_choice,
            controlled=not self.noncontrolled,
        )


def number(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(text) from None


def objective(text: str) -> str:
    try:
        parse_objective(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return "".join(text.split())


def add_limits(parser: argparse.ArgumentParser, seconds: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("search")
    group.add_argument("--time-limit", type=float, metavar="S", help=f"seconds (default: {seconds})")
    group.add_argument("--iterations", type=int, metavar="N", help="moves to propose; makes a run repeatable")
    group.add_argument("--threads", type=int, metavar="N", help="(default: every core)")
    return group


def add_goal(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--target", type=number, metavar="V", help="stop at a value this good")
    terms = f"{', '.join(TERMS)}, or sums and ranks such as 'tardiness+2*setups,flowtime' "
    terms += "(default: the old plan's, or else tardiness if there are due dates, and else makespan)"
    group.add_argument("--objective", type=objective, metavar="TERMS", help=terms)


def add_search(parser: argparse.ArgumentParser) -> None:
    add_goal(group := add_limits(parser, "by size, at most a minute"))
    group.add_argument("--method", choices=METHODS, help="(default: fast)")
    group.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    group = parser.add_argument_group("the paper's method, which each of these implies")
    group.add_argument("--scheduler", choices=SCHEDULERS, help="(default: partial)")
    group.add_argument("--machine-choice", choices=MACHINE_CHOICES, help="(default: random)")
    group.add_argument("--noncontrolled", action="store_true", help="do not use sigma")
