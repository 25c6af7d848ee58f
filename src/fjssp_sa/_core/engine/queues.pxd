# Resources that serve one claim at a time, or one load: each starts once the one before has left, and after any setup.

from fjssp_sa._core.common.arcs cimport transport
from fjssp_sa._core.common.claims cimport LOADS, ONE_AT_A_TIME, UNTIL_SUCCESSORS_START, machine_phase, service_of
from fjssp_sa._core.common.setups cimport setup_between, setup_end
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport (
    BLOCKING,
    QUEUE,
    Bound,
    Engine,
    Link,
    at_least,
    behind,
    from_time,
    is_running,
    is_timed,
    machine_of,
)
from fjssp_sa._core.engine.journal cimport changed_node
from fjssp_sa._core.engine.loads cimport leader_of, next_member


cdef inline bint is_queue(Engine engine, index_t resource) noexcept nogil:
    return service_of(engine.shop, resource) in (ONE_AT_A_TIME, LOADS)


cdef inline Bound turn_in_queue(Engine engine, Link* link) noexcept nogil:
    """When the resource is ready for a claim."""
    cdef index_t resource = link.resource, before = engine.links[link.before].op
    cdef Bound free = Bound(engine.shop.resource_ready[resource], 0, NONE, resource, QUEUE, False)
    if before != NONE and not is_timed(engine, before):  # it will say so once it is
        return from_time(0)
    if before != NONE:
        free = behind(engine, before, engine.nodes[before].end, QUEUE, resource)
    if resource >= engine.shop.n_machines:
        return free
    if engine.shop.extended and engine.shop.handover.has_blocking:
        wait_for_lots(engine, resource, before, &free)
    cdef tick_t setup = engine.nodes[link.op].setup, ready
    if setup:
        ready = setup_end(engine.shop, resource, free.time, setup, NONE)
        free.time, free.turn, free.is_uneven = ready, 0, ready > free.time + setup
    return free


cdef inline void wait_for_lots(Engine engine, index_t machine, index_t before, Bound* free) noexcept nogil:
    """Those of a load that block the machine, or for NONE those of frozen work."""
    cdef index_t op = NONE if before == NONE else leader_of(engine, before), i
    for i in range(<index_t>engine.shop.handover.frozen.shape[0] if before == NONE else 0):
        if engine.shop.handover.frozen[i].machine == machine:
            wait_for_lot(engine, machine, engine.shop.handover.frozen[i].op, free)
    while op != NONE:
        if machine_phase(engine.shop, op) == UNTIL_SUCCESSORS_START:
            for i in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
                wait_for_lot(engine, machine, engine.shop.arcs.target[i], free)
        op = next_member(engine, op)


cdef inline void wait_for_lot(Engine engine, index_t machine, index_t successor, Bound* free) noexcept nogil:
    if successor >= engine.shop.n_operations or not is_timed(engine, successor):
        return
    cdef tick_t leaves = engine.nodes[successor].start - transport(engine.shop, machine, machine_of(engine, successor))
    at_least(free, Bound(leaves, 0, successor, machine, BLOCKING, False))


cdef inline void review_setup(Engine engine, index_t op) noexcept nogil:
    """An operation, which may be NONE, has a new neighbor before it on its machine."""
    if op == NONE or engine.shop.setup_keys.shape[0] == 0:
        return
    cdef index_t machine = machine_of(engine, op), before = engine.links[engine.links[engine.first_link[op]].before].op
    cdef index_t family = engine.shop.family[engine.shop.n_operations + machine if before == NONE else before]
    cdef tick_t setup = 0
    if is_queue(engine, machine) and not (engine.nodes[op].joins or is_running(engine, op)):
        setup = setup_between(engine.shop, machine, family, engine.shop.family[op])
    engine.totals.cost.setups += setup - engine.nodes[op].setup
    changed_node(engine, op).setup = setup
