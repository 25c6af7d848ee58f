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

    def durations(self) -> Iterator[str]:
        downtime = self.shop.calendar
        worked, machines = self.end - self.start, self.machine[self.by_machine]
        for machine in np.flatnonzero(np.diff(downtime.first)).tolist():
            ops = self.by_machine[slice(*np.searchsorted(machines, [machine, machine + 1]))]
            down, up = downtime.of(machine)
            first = np.searchsorted(up, self.start[ops], side="right")  # the first downtime that ends after the start
            stop = np.searchsorted(down, self.end[ops], side="left")  # the first that begins at the end or later
            clash = first < stop
            if downtime.resumable:  # it may span downtimes, but not begin or end inside one
                total = np.concatenate(([0], np.cumsum(up - down)))
                begins_inside = np.append(down, 0)[first] < self.start[ops]
                clash &= begins_inside | (np.append(0, up)[stop] > self.end[ops])
                worked[ops] -= np.where(clash, 0, total[np.maximum(first, stop)] - total[first])
            for op, period in zip(ops[clash].tolist(), first[clash].tolist(), strict=True):
                yield (
                    f"{self.span(op)} runs into the downtime of {self.machine_name(op)} "
                    f"from {self.time(down[period])} to {self.time(up[period])}"
                )
        duration = self.routing.duration[self.option]
        for op in self.where(worked != duration):
            yield (
                f"{self.span(op)} takes {self.time(duration[op])} on {self.machine_name(op)}, "
                f"and is given {self.time(worked[op])}"
            )
