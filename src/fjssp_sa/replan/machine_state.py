"""What an old plan shows about the machines now: the family that each ran last, and any setup that is under way."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.edits.rests import with_first_setups
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import resources_of
from fjssp_sa.model.rules.setups import NO_FAMILY, UNKNOWN
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Exact, Indices, Ticks
from fjssp_sa.replan.old_plan import OldPlan


class FirstSetups(NamedTuple):
    """For some machines, the setup that each family needs from now on."""

    machine: Indices
    family: Indices
    duration: Ticks
    done: Ticks  # the part that lies before now, where that setup is under way

    def without(self, machines: Indices) -> FirstSetups:
        kept = ~np.isin(self.machine, machines)
        return FirstSetups(self.machine[kept], self.family[kept], self.duration[kept], self.done[kept])


def with_machine_state(
    frozen: Placement, old: OldPlan, now: Exact, notices: Notices
) -> tuple[Placement, FirstSetups | None]:
    """The frozen work in a shop that knows the machines' state, and the setups of those that are idle now.

    A plan cannot show work before its time zero, or work that has left the instance. So its shop gets first setups in
    their place. The floor's word on a machine counts for more than the old plan's.
    """
    shop = frozen.shop
    if not (shop.setups or shop.setups.spare):
        return frozen, None
    frozen = frozen.rescaled(math.lcm(shop.setups.spare_scale, old.entries.scale)).in_turns()
    shop = frozen.shop
    state = _State(frozen, old, now)
    machine, family = shop.setups.first_pairs(shop.routing, state.idle)
    full = state.setups(machine, family, notices)
    left = state.less_what_is_done(machine, family, full)
    is_first = state.last_frozen[machine] < 0
    shop = with_first_setups(shop, machine[is_first], family[is_first], (full if now else left)[is_first])
    return frozen._replace(shop=shop), FirstSetups(machine, family, left, (full - left).clip(0)) if now else None


class _State:
    def __init__(self, frozen: Placement, old: OldPlan, now: Exact) -> None:
        self.shop, self.old, self.entries = frozen.shop, old, old.entries.rescaled(frozen.shop.scale)
        routing, entries, self.now = self.shop.routing, self.entries, int(now * frozen.shop.scale)
        self.last_frozen = np.full(routing.n_machines, -1)
        self.last_frozen[frozen.machine[frozen.order]] = frozen.order
        self.emptied = np.append(frozen.leaving_times(), 0)[self.last_frozen]  # a lot may stay on after its end

        # By machine, the old plan's last entry before now and its first from then on.
        on, rows = resources_of(routing, entries)[0], np.lexsort((entries.turn, entries.end, entries.start))
        past, coming = (
            rows[(on[rows] >= 0) & ((entries.start[rows] < self.now) == is_past)] for is_past in (True, False)
        )
        self.last = dict(zip(on[past].tolist(), past.tolist(), strict=True))
        self.next = dict(zip(on[coming[::-1]].tolist(), coming[::-1].tolist(), strict=True))
        for machine, name in self.shop.setups.current.items():
            if name != UNKNOWN and (machine not in self.last or entries.start[self.last[machine]] < 0):
                self.last.pop(machine, None)
                self.next = self.next if now else {other: row for other, row in self.next.items() if other != machine}
        is_busy = (self.last_frozen >= 0) & ((frozen.end[self.last_frozen] > self.now) | (not now))
        before, after = self.shop.precedence.before, self.shop.precedence.after
        blocking = before[self.shop.handover.is_blocking[before] & ~np.isin(after, frozen.order)]
        self.idle = np.flatnonzero(~is_busy & ~np.isin(self.last_frozen, blocking)).tolist()

    def family(self, row: int) -> Label:
        setups, op, entries = self.shop.setups, self.old.ops[row], self.entries
        if op >= 0 or "family" in entries.facts:
            name = setups.family_labels[setups.family[op]] if op >= 0 else entries.facts["family"][row]
            return NO_FAMILY if name is None else str(name)
        return entries.job[row] if any(str(spare.before) == entries.job[row] for spare in setups.spare) else UNKNOWN

    def setups(self, machine: Indices, family: Indices, notices: Notices) -> Ticks:
        """After what each machine ran last. If that is not its last frozen operation, no less than after that one."""
        setups, before = self.shop.setups, self.last_frozen[machine]
        usual = setups.between_families(machine, np.where(before < 0, setups.cold, setups.family[before]), family)
        rows = {one: self.last[one] for one in set(machine.tolist()) & self.last.keys()}
        names = {
            one: self.family(row) for one, row in rows.items() if not 0 <= self.old.ops[row] == self.last_frozen[one]
        }
        known = np.isin(machine, list(names))
        needed = setups.after_named(machine[known], names, family[known])
        usual[known] = np.where(before[known] < 0, needed, np.maximum(usual[known], needed))
        if unknown := sorted({one for one in machine[known][needed > 0].tolist() if names[one] == UNKNOWN}):
            machines = listing([self.shop.routing.machine_labels[one] for one in unknown])
            notices.doubt(
                f"the old plan does not show which family {machines} ran last, so the longest changeover is assumed"
            )
        return usual

    def less_what_is_done(self, machine: Indices, family: Indices, full: Ticks) -> Ticks:
        """Where the old plan's next operation starts too soon for its whole setup, that setup has begun."""
        setups, entries, left = self.shop.setups, self.entries, full.copy()
        listed = self.shop.listed  # after frozen work, a setter begins anew unless `begun_by_setters` has kept it
        with_setters = listed.machine[self.shop.people.setters(listed) >= 0].tolist() if self.now else ()
        for one in set(machine.tolist()).difference(with_setters) & self.next.keys():
            row, pairs = self.next[one], slice(*np.searchsorted(machine, [one, one + 1]))
            wanted = setups.family[self.old.ops[row]]
            if self.old.ops[row] < 0 or not (is_wanted := family[pairs] == wanted).any():
                continue
            length = int(full[pairs][is_wanted][0])
            if (done := length - self.setup_left(one, length, int(entries.start[row]))) > 0:
                undoing = setups.between_families(machine[pairs], np.full(len(is_wanted), wanted), family[pairs])
                left[pairs] = np.where(is_wanted, length - done, np.maximum(full[pairs], undoing))
        return left

    def setup_left(self, machine: int, length: int, deadline: int) -> int:
        """Of a setup that was to end by the deadline, and cannot have begun before the machine was free."""
        (calendar, resumable, *_), entries = self.shop.stations, self.entries
        free = int(entries.end[self.last[machine]]) if machine in self.last else 0
        free = max(free, int(self.emptied[machine])) if self.last_frozen[machine] >= 0 else free
        if not self.shop.setups_need_shifts:
            return max(deadline, free + length) - self.now
        begun = -1 if resumable[machine] else calendar.latest_start(machine, deadline, length, resumable=False)
        if begun >= max(free, 0):  # one that cannot pause may have been done long before
            return max(begun + length - self.now, 0)
        soonest = (
            calendar.earliest_run(machine, max(free, 0), length, resumable=resumable[machine])[1] if self.now else 0
        )
        opened = calendar.open_before(machine, np.array([self.now, max(deadline, soonest)]))
        return max(int(opened[1] - opened[0]), free + length - self.now)
