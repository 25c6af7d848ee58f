# The rules that tie an operation to its successors: longest waits, and blocking.
#
# A slot is found without regard to them. Once the operation is in it, `broken_tie` says who would have to start later.
# A blocking operation's claim on its machine lasts until it leaves, and so grows as its successors are placed.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.calendar cimport start_reaching
from fjssp_sa._core.common.setups cimport setup_time
from fjssp_sa._core.common.shop cimport Blocked, FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Claim, Engine
from fjssp_sa._core.engine.loads cimport work_of
from fjssp_sa._core.engine.overlap cimport start_after
from fjssp_sa._core.engine.timeline cimport review, set_up


# An operation must not start before a time. It is NONE if all is well, and the time INT64_MAX if no delay would help.
cdef struct Push:
    index_t op
    tick_t until


cdef inline tick_t transport(FlatShop shop, index_t origin, index_t goal) noexcept nogil:
    return lag_after(shop.arcs, 0, origin, goal) - shop.arcs.wait[0]


cdef inline bint can_follow(Engine engine, index_t before, index_t op, index_t machine) noexcept nogil:
    """False if the placed predecessor's ties rule out this machine at any time."""
    cdef index_t origin = engine.machine[before]
    cdef tick_t setup = 0, lag = lag_after(engine.shop.arcs, before, origin, machine)
    if origin == machine and not engine.shop.is_unlimited[machine]:
        setup = setup_time(engine.shop, machine, before, op)
    elif overlaps(engine.shop, before):
        return True
    if engine.shop.handover.is_blocking[before] and setup > transport(engine.shop, origin, machine):
        return False
    return max(setup, 0 if overlaps(engine.shop, before) else lag) <= engine.shop.handover.max_wait[before]


# Holding machines

cdef inline void update_holds(Engine engine, index_t op) noexcept nogil:
    """An operation has come or gone. That may change when its load leaves, and when its predecessors do."""
    cdef index_t i, before
    if engine.option[engine.members[op].leader] != NONE and engine.shop.handover.is_blocking[op]:
        update_hold(engine, engine.members[op].leader)
    for i in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        before = engine.shop.arcs.source[i]
        if engine.option[before] != NONE and engine.shop.handover.is_blocking[before]:
            update_hold(engine, engine.members[before].leader)
    for i in range(<index_t>engine.shop.handover.frozen.shape[0]):
        if engine.shop.handover.frozen[i].op == op:
            update_frozen_hold(engine, engine.shop.handover.frozen[i].machine)


cdef inline void update_hold(Engine engine, index_t leader) noexcept nogil:
    cdef index_t member = leader, machine = engine.machine[leader], arc, after
    cdef tick_t leaves = engine.end[leader]
    if engine.shop.is_unlimited[machine]:
        return
    while member != NONE:
        for arc in range(engine.shop.arcs.first_out[member], engine.shop.arcs.first_out[member + 1]):
            after = engine.shop.arcs.target[arc]
            if engine.shop.handover.is_blocking[member] and after < engine.shop.n_operations:
                leaves = max(leaves, leaving_for(engine, machine, after))
        member = engine.members[member].following
    hold_until(engine, machine, leader, leaves)


cdef inline void update_frozen_hold(Engine engine, index_t machine) noexcept nogil:
    cdef tick_t leaves = engine.shop.resource_ready[machine]
    cdef index_t i
    for i in range(<index_t>engine.shop.handover.frozen.shape[0]):
        if engine.shop.handover.frozen[i].machine == machine:
            leaves = max(leaves, leaving_for(engine, machine, engine.shop.handover.frozen[i].op))
    hold_until(engine, machine, engine.terminals + machine, leaves)


cdef inline tick_t leaving_for(Engine engine, index_t machine, index_t after) noexcept nogil:
    """When a lot leaves the machine for this successor, or 0 if that is not placed."""
    if engine.option[after] == NONE:
        return 0
    return engine.claims[after].start - transport(engine.shop, machine, engine.machine[after])


cdef inline void hold_until(Engine engine, index_t machine, index_t claim, tick_t leaves) noexcept nogil:
    if engine.claims[claim].end != leaves:
        engine.claims[claim].end = leaves
        review(engine, machine, engine.claims[claim].after)


# Who must give way

cdef inline Push broken_tie(Engine engine, index_t op, bint minds_past) noexcept nogil:
    """Between an operation that has just been placed and all that it follows. The past is frozen or finished work."""
    cdef index_t i, before
    cdef tick_t start = engine.claims[op].start
    cdef Push push = Push(NONE, 0)
    cdef Blocked blocked
    if minds_past and start > engine.shop.handover.latest_start[op]:
        return Push(op, INT64_MAX)
    for i in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        before = engine.shop.arcs.source[i]
        if engine.option[before] == NONE:
            continue
        if start - engine.end[before] > engine.shop.handover.max_wait[before]:
            return Push(before, start_in_time(engine, before, start))
        if push.op == NONE and engine.shop.handover.is_blocking[before]:
            push = way_out(engine, before)
    for i in range(<index_t>engine.shop.handover.frozen.shape[0]):
        blocked = engine.shop.handover.frozen[i]
        if minds_past and push.op == NONE and blocked.op == op:
            push = obstacle(engine, blocked.machine, engine.terminals + blocked.machine)
    return push


cdef inline tick_t start_in_time(Engine engine, index_t op, tick_t next_start) noexcept nogil:
    """The first later start at which the operation would not wait too long for a successor."""
    cdef Span run = Span(engine.claims[op].start + 1, next_start - engine.shop.handover.max_wait[op])
    return start_reaching(engine.shop, engine.option[op], run)


cdef inline Push obstacle(Engine engine, index_t machine, index_t claim) noexcept nogil:
    """The next claim on the machine, if this one lasts too long for it."""
    cdef Claim* holding = &engine.claims[claim]
    if holding.after >= engine.terminals:
        return Push(NONE, 0)
    cdef tick_t free = set_up(engine.shop, machine, holding.end, holding.family, engine.claims[holding.after].family)
    return Push(holding.after if free > engine.claims[holding.after].start else NONE, free)


cdef inline Push way_out(Engine engine, index_t op) noexcept nogil:
    """Where a blocking operation stays too long for the next on its machine, the one that came later gives way."""
    if engine.shop.is_unlimited[engine.machine[op]]:
        return Push(NONE, 0)
    cdef Push push = obstacle(engine, engine.machine[op], engine.members[op].leader)
    if push.op == NONE or engine.stamp[push.op] > engine.stamp[op]:
        return push
    return Push(op, max(engine.claims[push.op].start, engine.claims[op].start + 1))


cdef inline bint keeps_ties(Engine engine, index_t op) noexcept nogil:
    """Whether a placed operation does, and any overlap, with all that is placed before and after it."""
    if not engine.shop.extended:
        return True
    cdef index_t arc, after
    for arc in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        after = engine.shop.arcs.target[arc]
        if after < engine.shop.n_operations and engine.option[after] != NONE:
            if start_after(engine, op, engine.option[after], work_of(engine, after)) > engine.claims[after].start:
                return False
            if broken_tie(engine, after, True).op != NONE:
                return False
    return broken_tie(engine, op, True).op == NONE
