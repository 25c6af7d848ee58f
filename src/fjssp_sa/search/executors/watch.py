"""Waiting for work on an executor that may break, or have nobody to do it."""

from __future__ import annotations

from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import suppress
from time import perf_counter
from typing import Generic, Protocol, TypeVar

from fjssp_sa.errors import InputError, brief

T = TypeVar("T")

PATIENCE = 15.0  # seconds for which a cluster may have no workers


class ExecutorError(InputError):
    """The executor cannot do some work. The message says what happened."""


class Cluster(Protocol):
    """A Dask `Client`."""

    def get_executor(self, *, pure: bool) -> Executor: ...


def as_executor(given: Executor | Cluster | None) -> Executor | None:
    """A client's own futures are not those of `concurrent.futures`. Equal tasks must each run, so none is pure."""
    if given is None:
        return None
    if hasattr(given, "get_executor"):
        return given.get_executor(pure=False)
    if not hasattr(given, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask Client, not {brief(given)}")
    return given


class Watch(Generic[T]):
    def __init__(self, executor: Executor) -> None:
        self._client = getattr(executor, "_client", None)  # Dask's executor has no public way to its cluster
        self._pool_size = getattr(executor, "_max_workers", None)  # nor have the standard pools to their size
        self._manned = self._asked = perf_counter()

    def count_workers(self) -> int | None:
        """How many tasks can run at once, if that is known."""
        if self._client is not None and hasattr(self._client, "nthreads"):
            with suppress(Exception):  # `finished` will say what is wrong
                return sum(self._client.nthreads().values()) or None
        return self._pool_size if isinstance(self._pool_size, int) else None

    def finished(self, futures: list[Future[T]]) -> list[Future[T]]:
        """Those that end within a moment. Raises once a cluster has had no workers for too long."""
        done = wait(futures, 0.05, "FIRST_COMPLETED").done
        if not done and hasattr(self._client, "nthreads") and perf_counter() > self._asked + 1:
            self._ask_cluster()
        return [future for future in futures if future.done()]

    def _ask_cluster(self) -> None:
        assert self._client is not None
        try:
            workers = self._client.nthreads()
        except Exception as error:
            raise ExecutorError(f"the Dask scheduler does not answer ({describe(error)})") from None
        self._asked = perf_counter()
        self._manned = self._asked if workers else self._manned
        if self._asked > self._manned + PATIENCE:
            raise ExecutorError(f"the Dask cluster has had no workers for {PATIENCE:g} s")


def describe(error: BaseException) -> str:
    if isinstance(error, ExecutorError):
        return str(error)
    if isinstance(error, CancelledError):
        return "the work was canceled"
    text = " ".join(str(error).split()).rstrip(".")
    return f"{type(error).__name__}: {text[:300]}" if text else type(error).__name__
