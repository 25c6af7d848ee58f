"""The paper's moves, for people who write their own search loop."""

from __future__ import annotations

import threading
from collections import deque
from typing import NamedTuple

from fjssp_sa._core.paper.neighborhood import Evaluator
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import Schedule, placement_of, schedule_of
from fjssp_sa.checks import as_list, one_of, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.values.labels import Label, index_by_text
from fjssp_sa.model.values.ticks import Indices, Number, from_ticks
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.paper.annealing import SCHEDULERS, SchedulerName

_UNDO_OPERATIONS = 4_000_000  # bounds the memory of a search that never undoes


class Move(NamedTuple):
    """Send an operation to a machine. If it is there already, swap it with the operation before it."""

    operation: int
    machine: Label


class Neighborhood:
    """A current schedule that moves change. Threads may share one, and then take turns.

    A move takes an operation that follows another job's on its machine with no slack. On another machine the
    operation goes to the earliest turn that its job allows.

    Parameters
    ----------
    schedule
        Where to start. Needless idle time is removed.
    scheduler
        "partial" (S-Partial), "total" (S-Total) or, without setups and downtime, "incremental". All agree.
    """

    def __init__(self, schedule: Schedule, *, scheduler: SchedulerName = "partial") -> None:
        shop, order, option, _, _ = placement_of(schedule)
        self._instance, self._routing = schedule.instance, shop.routing
        self._scheduler, self._scorer = scheduler, SCHEDULERS[one_of("scheduler", scheduler, SCHEDULERS)]
        Kernel.PAPER_MOVES.require(shop.features, "use decode, evaluate or solve")
        if scheduler == "incremental":
            Kernel.INCREMENTAL.require(shop.features, "use partial or total")
        self._evaluator = Evaluator(flat_shop(shop), scheduler == "incremental")
        self._evaluator.load(order, option)
        self._lock = threading.RLock()
        self._machines = index_by_text(self._routing.machine_labels)
        self._first_option, self._option_machine = self._routing.first_option.tolist(), self._routing.machine.tolist()
        self._past: deque[tuple[Indices, Indices]] = deque(
            maxlen=max(_UNDO_OPERATIONS // self._routing.n_operations, 16)
        )

    @property
    def makespan(self) -> Number:
        with self._lock:
            return from_ticks(self._evaluator.schedule.makespan, self._routing.scale)

    @property
    def schedule(self) -> Schedule:
        with self._lock:
            return schedule_of(self._instance, Placement(shop_of(self._instance), *self._evaluator.schedule.state()))

    def moves(self) -> list[Move]:
        """Every legal move."""
        with self._lock:
            return [
                Move(op, self._routing.machine_labels[self._option_machine[option]])
                for op in self._evaluator.candidates()
                for option in range(self._first_option[op], self._first_option[op + 1])
                if self._evaluator.allows(op, option)
            ]

    def score(self, move: Move) -> Number:
        """The makespan that the move would give."""
        with self._lock:
            ticks = self._evaluator.score_move(*self._resolve(move), self._scorer)
        return from_ticks(ticks, self._routing.scale)

    def apply(self, move: Move) -> Number:
        """Make the move, and return the new makespan."""
        with self._lock:
            op, option = self._resolve(move)
            self._past.append(self._evaluator.schedule.state()[:2])
            self._evaluator.apply_move(op, option, self._scorer)
            return self.makespan

    def undo(self) -> Number:
        """Take back the last move that still stands. The last 4,000,000 / operations moves, or 16, are remembered."""
        with self._lock:
            if not self._past:
                raise InputError("there is no move to undo")
            self._evaluator.load(*self._past.pop())
            return self.makespan

    def _resolve(self, move: Move) -> tuple[int, int]:
        operation, machine = move if type(move) is Move else as_list(move, "a move (operation, machine)", 2)
        op = whole("a move's operation", operation, 0, self._routing.n_operations - 1)
        try:
            index = self._machines[str(machine)]
            option = self._option_machine.index(index, self._first_option[op], self._first_option[op + 1])
        except (KeyError, ValueError):
            raise InputError(f"{self._routing.name(op)} cannot run on machine {brief(machine)}") from None
        if not self._evaluator.allows(op, option):
            raise InputError(f"{self._routing.name(op)} cannot make this move now; choose one from moves()")
        return op, option

    def __getstate__(self) -> tuple[object, ...]:
        with self._lock:
            return self.schedule, self._scheduler, list(self._past)

    def __setstate__(self, state: tuple[Schedule, SchedulerName, list[tuple[Indices, Indices]]]) -> None:
        Neighborhood.__init__(self, state[0], scheduler=state[1])
        self._past.extend(state[2])

    def __repr__(self) -> str:
        return f"Neighborhood(makespan={self.makespan}, scheduler={self._scheduler!r})"
