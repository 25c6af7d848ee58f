"""Flags that several commands share, and what they turn into."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from fjssp_sa.errors import MAX_THREADS, InputError, require
from fjssp_sa.io.reading import FORMATS, read
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.objective import OBJECTIVES
from fjssp_sa.search.methods import METHODS
from fjssp_sa.search.paper.annealing import MACHINE_CHOICES, SCHEDULERS, PaperAnnealing

Parser = argparse.ArgumentParser
Options = argparse.Namespace


def add_command(commands: Any, run: Callable[[Options], int | None], name: str) -> Parser:
    """A command whose help is its function's docstring."""
    parser: Parser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def number(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(text) from None


def add_input(parser: Parser, *, many: bool = False) -> None:
    parser.add_argument("file", nargs="+" if many else None, metavar="FILE", help="an instance")
    group = parser.add_argument_group("input")
    group.add_argument("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: by content)")
    group.add_argument("--setups", metavar="FILE", help="a table of machine,from,to,duration")
    group.add_argument("--downtime", metavar="FILE", help="a table of machine,start,end")
    group.add_argument("--resumable", action="store_true", default=None, help="let operations pause for downtime")


def read_instance(path: str, options: Options) -> Instance:
    return read(
        path, format=options.format, setups=options.setups, downtime=options.downtime, resumable=options.resumable
    )


def add_search(parser: Parser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument("--time-limit", type=float, metavar="S", help="seconds (default: by size, at most a minute)")
    group.add_argument("--iterations", type=int, metavar="N", help="moves to propose; makes a run repeatable")
    group.add_argument("--target", type=number, metavar="V", help="stop at a value this good")
    group.add_argument("--threads", type=int, metavar="N", help="(default: every core)")
    group.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    group.add_argument("--method", choices=METHODS, help="(default: fast)")
    group.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    group = parser.add_argument_group("the paper's method, which each of these implies")
    group.add_argument("--scheduler", choices=SCHEDULERS, help="(default: partial)")
    group.add_argument("--machine-choice", choices=MACHINE_CHOICES, help="(default: random)")
    group.add_argument(
        "--noncontrolled", dest="controlled", action="store_false", default=None, help="do not use sigma"
    )


def search_options(options: Options, default_threads: int) -> dict[str, Any]:
    """Keyword arguments for `solve`."""
    paper = {key: getattr(options, key) for key in ("scheduler", "machine_choice", "controlled")}
    paper = {key: value for key, value in paper.items() if value is not None}
    if paper and options.method == "fast":
        raise InputError("--scheduler, --machine-choice and --noncontrolled belong to --method paper")
    return {
        "time_limit": options.time_limit,
        "iterations": options.iterations,
        "target": options.target,
        "threads": min(default_threads, MAX_THREADS) if options.threads is None else options.threads,
        "objective": options.objective,
        "method": PaperAnnealing(**paper) if paper else options.method or "fast",
    }


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota if there is one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return cores
    return min(cores, -(-quota // period))


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many threads its workers have."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


def check_distinct(outputs: list[str | None], inputs: list[str | None]) -> None:
    """Refuse to write over an input, or to write two things to one file."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this file is already an input or an output of the command; choose another name")
        taken.add(os.path.realpath(path))
