"""The judge of every schedule. It works on the shop's own arrays and shares no code with the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fjssp_sa.model.placement import Placement
from fjssp_sa.model.ticks import Flags, Number, plain

_MOST_OVERLAPS = 20  # listed per operation, or a pile of n operations would take n² lines


def violations(placement: Placement) -> list[str]:
    """Every broken rule, in the user's labels and units. Only the operations in the placement's order are judged."""
    judge = _Judge(placement)
    return [*judge.options(), *judge.jobs(), *judge.machines(), *judge.durations()]


class _Judge:
    def __init__(self, placement: Placement) -> None:
        self.shop, order, option, start, end = placement
        self.routing = self.shop.routing
        self.option, self.start, self.end = option, start, end
        self.machine = self.routing.machine[option]
        self.times_listed = np.bincount(order, minlength=len(option))
        self.present = self.times_listed > 0
        self.by_machine = order[np.lexsort((end[order], start[order], self.machine[order]))]

    def time(self, ticks: int | np.integer) -> Number:
        return plain(Fraction(int(ticks), self.routing.scale))

    def span(self, op: int) -> str:
        return f"{self.routing.name(op)} ({self.time(self.start[op])} to {self.time(self.end[op])})"

    def machine_name(self, op: int) -> str:
        return f"machine {self.routing.machine_labels[self.machine[op]]}"

    def where(self, condition: Flags) -> list[int]:
        return np.flatnonzero(condition & self.present).tolist()

    def options(self) -> Iterator[str]:
        for op in self.where(self.times_listed > 1):
            yield f"{self.routing.name(op)} is scheduled more than once"
        for op in self.where(self.routing.operation[self.option] != np.arange(len(self.option))):
            yield f"{self.routing.name(op)} has another operation's option"

    def jobs(self) -> Iterator[str]:
        job = self.routing.job
        release = self.shop.orders.release[job]
        for op in self.where(self.start < release):
            yield f"{self.span(op)} starts before the job's release at {self.time(release[op])}"
        ops = np.flatnonzero(self.present)
        before, after = ops[:-1], ops[1:]
        for i in np.flatnonzero((job[before] == job[after]) & (self.start[after] < self.end[before])):
            yield f"{self.span(after[i])} starts before the end of {self.span(before[i])}"

    def machines(self) -> Iterator[str]:
        ops = self.by_machine
        machine, start, end = self.machine[ops], self.start[ops], self.end[ops]
        for lag in range(1, _MOST_OVERLAPS + 1):
            clashes = np.flatnonzero((machine[:-lag] == machine[lag:]) & (start[lag:] < end[:-lag]))
            if not len(clashes):
                break
            for i in clashes:
                yield f"{self.span(ops[i])} overlaps {self.span(ops[i + lag])} on {self.machine_name(ops[i])}"
        if self.shop.setups:
            setup = self.shop.setups.between(machine[1:], ops[:-1], ops[1:])
            gap = start[1:] - end[:-1]
            for i in np.flatnonzero((machine[:-1] == machine[1:]) & (gap >= 0) & (gap < setup)):
                yield (
                    f"{self.span(ops[i + 1])} needs a setup of {self.time(setup[i])} after {self.span(ops[i])} "
                    f"on {self.machine_name(ops[i])}, and has {self.time(gap[i])}"
                )
            first = ops[np.diff(machine, prepend=-1) != 0]
            setup = self.shop.setups.between(self.machine[first], np.full(len(first), -1), first)
            for i in np.flatnonzero((setup > 0) & (self.start[first] < setup)):
                needs = f"needs a first setup of {self.time(setup[i])} on {self.machine_name(first[i])}"
                yield f"{self.span(first[i])} {needs}"

    def durations(self) -> Iterator[str]:
        calendar = self.shop.calendar
        worked, machines = self.end - self.start, self.machine[self.by_machine]
        for machine in np.unique(machines).tolist() if calendar else ():
            ops = self.by_machine[slice(*np.searchsorted(machines, [machine, machine + 1]))]
            # The machine's open time up to a tick before, at, and a tick after each start and each end.
            near = np.stack((self.start[ops], self.end[ops])) + np.arange(-1, 2)[:, None, None]
            before, at, after = calendar.open_before(machine, near)
            clash = (before == after).any(axis=0)  # it begins or ends inside a closed period
            if calendar.resumable:
                worked[ops] = np.where(clash, worked[ops], at[1] - at[0])
            else:
                clash |= at[1] - at[0] < worked[ops]
            for op in ops[clash].tolist():
                yield f"{self.span(op)} {self.closure(op)}"
        duration = self.routing.duration[self.option]
        for op in self.where(worked != duration):
            yield (
                f"{self.span(op)} takes {self.time(duration[op])} on {self.machine_name(op)}, "
                f"and is given {self.time(worked[op])}"
            )

    def closure(self, op: int) -> str:
        """What an operation runs into."""
        down, up = self.shop.calendar.downtime_of(int(self.machine[op]))
        for period in np.flatnonzero((up > self.start[op]) & (down < self.end[op]))[:1]:
            times = f"from {self.time(down[period])} to {self.time(up[period])}"
            return f"runs into the downtime of {self.machine_name(op)} {times}"
        return f"runs outside the shifts of {self.machine_name(op)}"
