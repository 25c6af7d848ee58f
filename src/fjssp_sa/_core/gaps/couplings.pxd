# How the filler keeps the rules of common/handover.pxd: longest waits, and blocking.
#
# A slot is found without regard to them. Once the operation is in it, `broken_coupling` says who would have to start
# later. A blocking operation's claim on its machine lasts until it leaves, and so grows as its successors are placed.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.arcs cimport lag_after, overlaps, transport
from fjssp_sa._core.common.handover cimport earliest_end, leaves_at, start_within_wait
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport Blocked
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Claim, Filler
from fjssp_sa._core.gaps.loads cimport work_of
from fjssp_sa._core.gaps.overlap cimport start_after
from fjssp_sa._core.gaps.timeline cimport review, set_up


# An operation must not start before a time. It is NONE if all is well, and the time INT64_MAX if no delay would help.
cdef struct Push:
    index_t op
    tick_t until


cdef inline bint can_follow(Filler filler, index_t before, index_t op, index_t machine) noexcept nogil:
    """False if the placed predecessor's couplings rule out this machine at any time."""
    cdef index_t origin = filler.machine[before]
    cdef tick_t setup = 0, lag = lag_after(filler.shop.arcs, before, origin, machine)
    if origin == machine and not filler.shop.is_unlimited[machine]:
        if filler.shop.handover.is_tank[before]:
            return False
        setup = setup_time(filler.shop, machine, before, op)
    elif overlaps(filler.shop, before):
        return True
    if filler.shop.handover.is_blocking[before] and setup > transport(filler.shop, origin, machine):
        return False
    return max(setup, 0 if overlaps(filler.shop, before) else lag) <= filler.shop.handover.max_wait[before]


# Holding machines

cdef inline void update_holds(Filler filler, index_t op) noexcept nogil:
    """An operation has come or gone. That may change when its load leaves, and when its predecessors do."""
    cdef index_t i, before
    if filler.option[filler.members[op].leader] != NONE and filler.shop.handover.is_blocking[op]:
        update_hold(filler, filler.members[op].leader)
    for i in range(filler.shop.arcs.first_in[op], filler.shop.arcs.first_in[op + 1]):
        before = filler.shop.arcs.source[i]
        if filler.option[before] != NONE and filler.shop.handover.is_blocking[before]:
            update_hold(filler, filler.members[before].leader)
    for i in range(<index_t>filler.shop.handover.frozen.shape[0]):
        if filler.shop.handover.frozen[i].op == op:
            update_frozen_hold(filler, filler.shop.handover.frozen[i].machine)


cdef inline void update_hold(Filler filler, index_t leader) noexcept nogil:
    cdef index_t member = leader, machine = filler.machine[leader], arc, after
    cdef tick_t leaves = filler.end[leader]
    cdef Blocked blocked
    if filler.shop.is_unlimited[machine]:
        return
    while member != NONE:
        for arc in range(filler.shop.arcs.first_out[member], filler.shop.arcs.first_out[member + 1]):
            after = filler.shop.arcs.target[arc]
            if filler.shop.handover.is_blocking[member] and after < filler.shop.n_operations:
                blocked = Blocked(machine, after, filler.shop.handover.is_tank[member])
                leaves = max(leaves, leaving_for(filler, blocked))
        member = filler.members[member].following
    hold_until(filler, machine, leader, leaves)


cdef inline void update_frozen_hold(Filler filler, index_t machine) noexcept nogil:
    cdef tick_t leaves = filler.shop.resource_ready[machine]
    cdef index_t i
    for i in range(<index_t>filler.shop.handover.frozen.shape[0]):
        if filler.shop.handover.frozen[i].machine == machine:
            leaves = max(leaves, leaving_for(filler, filler.shop.handover.frozen[i]))
    hold_until(filler, machine, filler.terminals + machine, leaves)


cdef inline tick_t leaving_for(Filler filler, Blocked blocked) noexcept nogil:
    """When a lot leaves the machine for this successor, or 0 if that is not placed."""
    if filler.option[blocked.op] == NONE:
        return 0
    cdef Span run = Span(filler.claims[blocked.op].start, filler.end[blocked.op])
    return leaves_at(filler.shop, blocked, run, filler.machine[blocked.op])


cdef inline void hold_until(Filler filler, index_t machine, index_t claim, tick_t leaves) noexcept nogil:
    if filler.claims[claim].end != leaves:
        filler.claims[claim].end = leaves
        review(filler, machine, filler.claims[claim].after)


# Who must give way

cdef inline Push broken_coupling(Filler filler, index_t op, bint minds_past) noexcept nogil:
    """Between an operation that has just been placed and all that it follows. The past is frozen or finished work."""
    cdef index_t i, before
    cdef tick_t start = filler.claims[op].start
    cdef Push push = Push(NONE, 0)
    cdef Blocked blocked
    if minds_past and misses_window(filler, op):
        return Push(op, INT64_MAX)
    for i in range(filler.shop.arcs.first_in[op], filler.shop.arcs.first_in[op + 1]):
        before = filler.shop.arcs.source[i]
        if filler.option[before] == NONE:
            continue
        if filler.end[before] < earliest_end(filler.shop, before, start):
            return Push(before, start_in_time(filler, before, start))
        if push.op == NONE and filler.shop.handover.is_blocking[before]:
            push = way_out(filler, before)
    for i in range(<index_t>filler.shop.handover.frozen.shape[0]):
        blocked = filler.shop.handover.frozen[i]
        if minds_past and push.op == NONE and blocked.op == op:
            push = obstacle(filler, blocked.machine, filler.terminals + blocked.machine)
    return push


cdef inline bint misses_window(Filler filler, index_t op) noexcept nogil:
    if filler.claims[op].start > filler.shop.windows.latest_start[op]:
        return True
    return filler.end[op] > filler.shop.windows.latest_end[op]


cdef inline tick_t start_in_time(Filler filler, index_t op, tick_t next_start) noexcept nogil:
    """The first later start at which the operation would not wait too long for a successor."""
    return start_within_wait(filler.shop, op, filler.option[op], filler.claims[op].start + 1, next_start)


cdef inline Push obstacle(Filler filler, index_t machine, index_t claim) noexcept nogil:
    """The next claim on the machine, if this one lasts too long for it."""
    cdef Claim* holding = &filler.claims[claim]
    if holding.after >= filler.terminals:
        return Push(NONE, 0)
    cdef tick_t free = set_up(filler.shop, machine, holding.end, holding.family, filler.claims[holding.after].family)
    return Push(holding.after if free > filler.claims[holding.after].start else NONE, free)


cdef inline Push way_out(Filler filler, index_t op) noexcept nogil:
    """Where a blocking operation stays too long for the next on its machine, the one that came later gives way."""
    if filler.shop.is_unlimited[filler.machine[op]]:
        return Push(NONE, 0)
    cdef Push push = obstacle(filler, filler.machine[op], filler.members[op].leader)
    if push.op == NONE or filler.stamp[push.op] > filler.stamp[op]:
        return push
    return Push(op, max(filler.claims[push.op].start, filler.claims[op].start + 1))


cdef inline bint keeps_couplings(Filler filler, index_t op) noexcept nogil:
    """Whether a placed operation does, and any overlap, with all that is placed before and after it."""
    if not filler.shop.extended:
        return True
    cdef index_t arc, after
    for arc in range(filler.shop.arcs.first_out[op], filler.shop.arcs.first_out[op + 1]):
        after = filler.shop.arcs.target[arc]
        if after < filler.shop.n_operations and filler.option[after] != NONE:
            if start_after(filler, op, filler.option[after], work_of(filler, after)) > filler.claims[after].start:
                return False
            if broken_coupling(filler, after, True).op != NONE:
                return False
    return broken_coupling(filler, op, True).op == NONE
