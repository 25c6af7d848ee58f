"""Where a search can run: the cores of this machine, or a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
import time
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
    context = multiprocessing.get_context("spawn")
    with _Pool(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield pool
        except BaseException:
            pool.kill()
            raise


class _Pool(ProcessPoolExecutor):
    def kill(self) -> None:
        """Before Python 3.11.5, a pool hangs if its workers die while a future is canceled or a task is being sent
        (CPython issue 94777). So the canceled ones are dropped first, and the pipe is closed afterward.
        """
        processes, pending = list(self._processes.values()), self._pending_work_items
        queue = self._call_queue  # type: ignore[attr-defined]
        self.shutdown(wait=False, cancel_futures=True)
        deadline = time.monotonic() + 1
        while any(item.future.cancelled() for item in list(pending.values())) and time.monotonic() < deadline:
            time.sleep(0.01)
        for process in processes:
            process.kill()
            process.join()
        if sys.version_info < (3, 11, 5):
            queue._reader.close()  # noqa: SLF001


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
