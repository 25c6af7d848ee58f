# Resources that serve one claim at a time, or one load: each starts once the one before has left, and after any setup.

from fjssp_sa._core.common.claims cimport LOADS, ONE_AT_A_TIME
from fjssp_sa._core.common.handover cimport leaves_at
from fjssp_sa._core.common.setups cimport setup_between, setup_end
from fjssp_sa._core.common.shop cimport Blocked
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Bound, Engine, Link, Node, at_least
from fjssp_sa._core.engine.loads cimport leader_of, next_member


cdef inline bint is_queue(Link* link) noexcept nogil:
    return link.service in (ONE_AT_A_TIME, LOADS)


cdef inline Bound turn_after(Engine engine, Link* before, index_t via) noexcept nogil:
    """When a person or a tool is free after a link."""
    return Bound(max(before.reach, engine.nodes[before.op].run.end), before.op, via, False)


cdef inline Bound machine_turn(Engine engine, Link* before, index_t via, tick_t setup) noexcept nogil:
    """The same for a machine, which may be blocked, and must then be set up."""
    cdef Bound free = turn_after(engine, before, via)
    cdef Node* node = &engine.nodes[before.op]
    if node.blocks | node.seat.joins:
        wait_for_lots(engine, before, &free)
    if not engine.setups_wait:
        free.time += setup
    elif setup:
        free.time, setup = setup_end(engine.shop, before.resource, free.time, setup, NONE), free.time + setup
        free.is_uneven = free.time > setup
    return free


cdef inline void wait_for_lots(Engine engine, Link* before, Bound* free) noexcept nogil:
    """Those of a load that block the machine, or after a terminal those of frozen work."""
    cdef index_t op = leader_of(engine, before.op), i
    for i in range(<index_t>engine.shop.handover.frozen.shape[0] if op == NONE else 0):
        if engine.shop.handover.frozen[i].machine == before.resource:
            wait_for_lot(engine, engine.shop.handover.frozen[i], free)
    while op != NONE:
        for i in range(engine.nodes[op].first_out, engine.nodes[op].stop_out if engine.nodes[op].blocks else 0):
            wait_for_lot(engine, Blocked(before.resource, engine.shop.arcs.target[i], engine.nodes[op].is_tank), free)
        op = next_member(engine, op)


cdef inline void wait_for_lot(Engine engine, Blocked blocked, Bound* free) noexcept nogil:
    cdef Node* successor = &engine.nodes[blocked.op]
    cdef Span run = Span(successor.run.start, successor.run.end)
    if blocked.op >= engine.shop.n_operations:  # a job's completion, which ends only after its final hold
        run.end = run.start
    at_least(free, Bound(leaves_at(engine.shop, blocked, run, successor.seat.machine), blocked.op, free.via, False))


cdef inline tick_t setup_after(Engine engine, index_t machine, index_t before, index_t op) noexcept nogil:
    """That of an operation, which may be NONE, after another one, or for NONE as the first on the machine."""
    if op == NONE or engine.shop.setup_keys.shape[0] == 0:
        return 0
    cdef index_t family = engine.shop.family[engine.shop.n_operations + machine if before == NONE else before]
    return setup_between(engine.shop, machine, family, engine.shop.family[op])
