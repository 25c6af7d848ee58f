# For each operation, how long the plan goes on at least after its start. A push that takes the makespan over a limit
# then shows at the first operation that it reaches, and not only at the last.

from fjssp_sa._core.common.arcs cimport overlaps
from fjssp_sa._core.common.claims cimport UNTIL_SUCCESSORS_START, count_people_and_machines, machine_phase
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, is_timed, machine_of
from fjssp_sa._core.engine.queues cimport is_queue
from fjssp_sa._core.engine.timing cimport key_of


cdef inline void sort_by_start(Engine engine, index_t* order) noexcept nogil:
    """All operations. It is quick for an order that was sorted not long ago."""
    cdef index_t i, place, op
    for i in range(1, engine.shop.n_operations):
        op, place = order[i], i
        while place and key_of(engine, order[place - 1]) > key_of(engine, op):
            order[place] = order[place - 1]
            place -= 1
        order[place] = op


cdef inline void find_tails(Engine engine, const index_t* order, tick_t* tails) noexcept nogil:
    """By one pass back through an order of time. It leaves out closed time and counts, so they are lower bounds."""
    cdef index_t i
    for i in range(engine.shop.n_operations):
        tails[i] = 0
    for i in range(engine.shop.n_operations - 1, -1, -1):
        if is_timed(engine, order[i]):
            find_tail(engine, order[i], tails)


cdef inline void find_tail(Engine engine, index_t op, tick_t* tails) noexcept nogil:
    cdef index_t option = engine.nodes[op].option, i, other
    cdef tick_t after = 0, work = engine.duration[option]
    for i in range(engine.shop.arcs.first_out[op], engine.shop.arcs.first_out[op + 1]):
        other = engine.shop.arcs.target[i]
        if other < engine.shop.n_operations and not overlaps(engine.shop, op):
            after = max(after, tails[other] + engine.shop.arcs.wait[op] * is_timed(engine, other))
    for i in range(count_people_and_machines(engine.shop, option)):
        other = engine.links[engine.links[engine.first_link[op] + i].after].op
        if other != NONE and not engine.nodes[other].joins and is_queue(engine, engine.shop.needs[option, i]):
            after = max(after, tails[other])
    tails[op] = work + after
    if engine.shop.extended and engine.shop.handover.has_blocking and not engine.shop.arcs.has_transport:
        for i in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
            tails[op] = max(tails[op], tail_behind_lot(engine, engine.shop.arcs.source[i], tails))


cdef inline tick_t tail_behind_lot(Engine engine, index_t op, const tick_t* tails) noexcept nogil:
    """That of the work which waits for a blocking operation to leave its machine."""
    if not is_timed(engine, op) or machine_phase(engine.shop, op) != UNTIL_SUCCESSORS_START:
        return 0
    cdef index_t other = engine.links[engine.links[engine.first_link[op]].after].op
    if other == NONE or engine.nodes[other].joins or not is_queue(engine, machine_of(engine, op)):
        return 0
    return tails[other]
