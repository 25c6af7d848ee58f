"""Requests to end the process, which are all taken as Ctrl-C is."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # of which a platform has some


class Signals:
    def __init__(self) -> None:
        self.received: int | None = None
        self._is_deferred = False

    @contextmanager
    def caught(self) -> Iterator[None]:
        """The first raises `KeyboardInterrupt`. A signal that is ignored, as under nohup, stays so."""
        self.received, self._is_deferred = None, False
        is_main = threading.current_thread() is threading.main_thread()
        numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name) and is_main]
        wanted = [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]
        before = {number: signal.signal(number, self._handle) for number in wanted}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def postponed(self) -> Iterator[None]:
        """A signal that comes meanwhile takes effect at the end."""
        self._is_deferred = True
        try:
            yield
        finally:
            self._is_deferred = False
            if self.received:
                raise KeyboardInterrupt

    def defer(self) -> None:
        """From now on, finish the work: a plan is being saved. Only a repeated Ctrl-C still ends it."""
        self._is_deferred = True

    @property
    def status(self) -> int:
        """As a shell reports it."""
        return 128 + (self.received or signal.SIGINT)

    def _handle(self, number: int, _: FrameType | None) -> None:
        is_first, self.received = self.received is None, self.received or number
        if (is_first and not self._is_deferred) or (not is_first and number == signal.SIGINT):
            raise KeyboardInterrupt


SIGNALS = Signals()  # one, as a process has one set of handlers
