"""Telling runs on an executor to end, so that they report the best that they have."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Collection
from concurrent.futures import Executor, Future
from contextlib import suppress
from time import perf_counter
from typing import Any

from fjssp_sa.extras import require

_ASKING = 0.1  # seconds between two questions to a cluster


class StopFile:
    """Threads and processes on this host see a file appear in a temporary folder. Other hosts never do."""

    def __init__(self) -> None:
        self._folder = ""
        with suppress(OSError):  # without one, the runs end at their limits
            self._folder = tempfile.mkdtemp(prefix="fjssp-sa-")

    @property
    def is_local(self) -> bool:
        """Whether whoever asks is on the host that made it."""
        return os.path.isdir(self._folder)

    def set(self) -> None:
        with suppress(OSError):
            os.mkdir(os.path.join(self._folder or os.devnull, "stop"))

    def is_set(self) -> bool:
        return bool(self._folder) and os.path.exists(os.path.join(self._folder, "stop"))

    def remove_after(self, futures: Collection[Future[Any]]) -> None:
        """Once they have all ended."""

        def remove(_: object = None) -> None:
            if self._folder and all(future.done() for future in futures):
                shutil.rmtree(self._folder, ignore_errors=True)

        remove()
        for future in futures:
            future.add_done_callback(remove)


class StopEvent(StopFile):
    """The same for a Dask cluster, whose scheduler carries it to other hosts too."""

    def __init__(self, client: object) -> None:
        super().__init__()
        self._event, self._asked = require("distributed", "dask").Event(client=client), 0.0

    def set(self) -> None:
        super().set()
        with suppress(Exception):  # the cluster is gone
            self._event.set()

    def is_set(self) -> bool:
        if perf_counter() < self._asked + _ASKING or self.is_local:
            return super().is_set()
        self._asked = perf_counter()
        return bool(self._event.is_set())


def stop_signal(executor: Executor) -> StopFile:
    client = getattr(executor, "_client", None)
    return StopEvent(client) if type(client).__module__.startswith("distributed") else StopFile()
