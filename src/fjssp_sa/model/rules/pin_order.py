"""An order of work in which every machine runs its lineup first, or the reason why there is none.

The operations that have a position come first, with all that they follow. Once they are in order, the rest
can come after them in any way.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Iterable
from heapq import heapify, heappop, heappush

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.pins import NO_POSITION, Pins
from fjssp_sa.model.rules.precedence import Precedence
from fjssp_sa.model.values.ticks import Indices

_LONGEST_SPELLED = 6  # pins of a circle


def keeps_lineups(pins: Pins, order: Indices, machine: Indices) -> bool:
    """Whether operations that take these turns, on these machines, do."""
    lined, queues = pins.lined_up, order[np.argsort(machine[order], kind="stable")]
    owner = pins.machine[lined]
    places = np.searchsorted(machine[queues], owner) + np.arange(len(lined)) - np.searchsorted(owner, owner)
    return bool((queues[places] == lined).all())


def with_lineups(
    routing: Routing, precedence: Precedence, pins: Pins, order: Indices, option: Indices
) -> tuple[Indices, Indices]:
    """The same order and options if they keep the lineups. Otherwise those go first, with all that they follow."""
    if keeps_lineups(pins, order, routing.machine[option]):
        return order, option
    pinned = PinnedOrder(routing, precedence, pins, np.argsort(order).astype(np.int32), option)
    return np.append(pinned.order, order[~np.isin(order, pinned.order)]).astype(np.int32), pinned.option


class PinnedOrder:
    """Takes the operations by their `turn`, and holds each back until its predecessors and the lineup ahead have gone.

    An operation gets another `option` only if it would otherwise wait forever. If that is not enough, one that
    `yields` loses its position. If none does, the pins are refused. Those that are `done` hold up nothing.
    """

    def __init__(
        self,
        routing: Routing,
        precedence: Precedence,
        pins: Pins,
        turn: Indices,
        option: Indices,
        *,
        yields: Container[int] = (),
        done: Iterable[int] = (),
    ) -> None:
        self.routing, self.precedence, self.turn, self.yields = routing, precedence, turn.tolist(), yields
        self.order: list[int] = []
        self.option, self.is_lined_up = option.copy(), pins.position != NO_POSITION
        self._lineups: dict[int, deque[int]] = {}  # by machine, what is left of each
        for op, machine in zip(pins.lined_up.tolist(), pins.machine[pins.lined_up].tolist(), strict=True):
            self._lineups.setdefault(machine, deque()).append(op)
        self._missing, self._successors = self._gather(pins.lined_up.tolist(), set(done))
        self._held: set[int] = set()  # whose predecessors have gone
        self._ready = [(self.turn[op], op) for op, missing in self._missing.items() if not missing]
        heapify(self._ready)
        while self._ready or self._lineups:
            if self._ready:
                self._take(heappop(self._ready)[1])
            elif not self._reroute():
                self._give_way()

    def _gather(self, coming: list[int], done: set[int]) -> tuple[dict[int, set[int]], dict[int, list[int]]]:
        """By operation that comes first, its predecessors and its successors."""
        first, before = self.precedence.first_arc.tolist(), self.precedence.before.tolist()
        missing: dict[int, set[int]] = {}
        successors: dict[int, list[int]] = {}
        while coming:
            if (op := coming.pop()) not in missing:
                missing[op] = set(before[first[op] : first[op + 1]]) - done
                coming += missing[op]
                for other in missing[op]:
                    successors.setdefault(other, []).append(op)
        return missing, successors

    def _machine(self, op: int) -> int:
        return int(self.routing.machine[self.option[op]])

    def _take(self, op: int) -> None:
        lineup = self._lineups.get(self._machine(op))
        if lineup and lineup[0] != op:
            self._held.add(op)
            return
        self.order.append(op)
        if lineup:
            self._move_up(self._machine(op))
        for after in self._successors.get(op, ()):
            self._missing[after].remove(op)
            if not self._missing[after]:
                heappush(self._ready, (self.turn[after], after))

    def _move_up(self, machine: int) -> None:
        lineup = self._lineups[machine]
        lineup.popleft()
        if not lineup:
            del self._lineups[machine]
        for op in self._held & {lineup[0]} if lineup else [op for op in self._held if self._machine(op) == machine]:
            self._let_go(op)

    def _let_go(self, op: int) -> None:
        self._held.remove(op)
        heappush(self._ready, (self.turn[op], op))

    def _reroute(self) -> bool:
        """Send an operation that is held, and has no position itself, to a machine whose lineup is done."""
        for op in sorted(op for op in self._held if not self.is_lined_up[op]):
            for option in range(self.routing.n_options)[self.routing.options_of(op)]:
                if self.routing.machine[option] not in self._lineups:
                    self.option[op] = option
                    self._let_go(op)
                    return True
        return False

    def _give_way(self) -> None:
        """Every lineup's next operation waits for one that another lineup holds. Follow that around to a circle."""
        waits_for: dict[int, int] = {}
        op = next(iter(self._lineups.values()))[0]
        while op not in waits_for:
            held = op
            while self._missing[held]:
                held = min(self._missing[held])
            waits_for[op], op = held, self._lineups[self._machine(held)][0]
        circle = list(waits_for)[list(waits_for).index(op) :]
        for op in (*circle, *(lineup[0] for lineup in self._lineups.values())):
            if op in self.yields:
                self.is_lined_up[op] = False
                self._move_up(self._machine(op))
                return
        routing = self.routing
        reasons = [
            f"{routing.name(op)} is next on {routing.resource_name(self._machine(op))}, but follows "
            f"{routing.name(waits_for[op])}, which waits for its turn on "
            + routing.resource_name(self._machine(waits_for[op]))
            for op in circle[:_LONGEST_SPELLED]
        ]
        raise InputError(f"the pins cannot be kept: {'; '.join(reasons)}; change their positions")
