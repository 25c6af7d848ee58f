"""Where a search can run: the cores of this machine, or a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require

CGROUP = Path("/sys/fs/cgroup")
MOST_PROCESSES = 61 if sys.platform == "win32" else 1024  # that a pool can wait for
_QUOTAS = (
    ("cpu.max",),
    *((f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us") for folder in ("cpu", "cpu,cpuacct")),
)


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota if there is one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in _QUOTAS:
        with suppress(OSError, ValueError):  # no such files, or "max"
            quota, period = map(int, " ".join((CGROUP / name).read_text() for name in files).split())
            cores = min(cores, -(-quota // period)) if quota > 0 and period > 0 else cores
    return cores


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Its processes leave Ctrl-C to this one, and are ended at once if it is left early."""
    others, context = set(multiprocessing.active_children()), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield pool
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
            raise


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many threads its workers have."""
    distributed = require("distributed", "dask")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks of what we report in a line
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)
