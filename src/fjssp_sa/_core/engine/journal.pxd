# Undoing. A run, a seat or a link is saved when it first changes after a mark, so a mark needs room for each only once.

from fjssp_sa._core.common.claims cimport STOCK
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.agenda cimport clear_agenda
from fjssp_sa._core.engine.engine cimport Engine, Link, Mark, Node, Run, SavedLink, SavedRun, SavedSeat, Seat


cdef inline bint has_room(Engine engine) noexcept nogil:
    """For all that can happen after one more mark."""
    return max(engine.n_saved_runs, engine.n_saved_seats, engine.n_saved_links) <= engine.journal_room


cdef inline Mark mark(Engine engine) noexcept nogil:
    """The times must be settled."""
    assert has_room(engine) and engine.lowest > engine.highest
    engine.epoch += 1
    return Mark(engine.n_saved_runs, engine.n_saved_seats, engine.n_saved_links, engine.totals)


cdef inline Mark forget(Engine engine) noexcept nogil:
    """A mark before which nothing can be undone."""
    engine.n_saved_runs = engine.n_saved_seats = engine.n_saved_links = 0
    return mark(engine)


cdef inline void undo(Engine engine, Mark to) noexcept nogil:
    """The mark can be used again."""
    cdef Py_ssize_t i
    cdef SavedSeat* saved
    clear_agenda(engine)
    for i in range(engine.n_saved_runs - 1, to.n_runs - 1, -1):
        engine.nodes[engine.saved_runs[i].number].run = engine.saved_runs[i].run
    for i in range(engine.n_saved_seats - 1, to.n_seats - 1, -1):
        saved = &engine.saved_seats[i]
        if engine.evaluator.counts_max_load and saved.number < engine.shop.n_operations:
            count_work(engine, &engine.nodes[saved.number].seat, -1)
            count_work(engine, &saved.seat, 1)
        engine.nodes[saved.number].seat = saved.seat
        if saved.seat.slot != NONE:
            engine.by_slot[saved.seat.slot] = <index_t>saved.number
    if engine.shop.has_stock:
        forget_levels(engine, to)
    for i in range(engine.n_saved_links - 1, to.n_links - 1, -1):
        engine.links[engine.saved_links[i].number] = engine.saved_links[i].link
    engine.n_saved_runs, engine.n_saved_seats, engine.n_saved_links = to.n_runs, to.n_seats, to.n_links
    engine.totals = to.totals
    engine.epoch += 1
    engine.round += 1
    engine.n_raised = 0


cdef inline void count_work(Engine engine, Seat* seat, int sign) noexcept nogil:
    """In its machine's workload."""
    if engine.evaluator.counts_max_load and seat.option != NONE:
        engine.workload[seat.machine] += sign * seat.work


cdef inline void forget_levels(Engine engine, Mark to) noexcept nogil:
    """Of the materials whose orders are about to be undone. Each change has a saved neighbor in its order."""
    cdef Py_ssize_t i
    cdef Link* link
    for i in range(to.n_links, engine.n_saved_links):
        link = &engine.saved_links[i].link
        if link.service == STOCK and link.resource != NONE:
            engine.stocks[link.resource - engine.shop.first_material].is_stale = True


# Each of these returns what is about to be written to.

cdef inline Run* changed_run(Engine engine, index_t number) noexcept nogil:
    cdef Node* node = &engine.nodes[number]
    engine.saved_runs[engine.n_saved_runs] = SavedRun(node.run, number)  # which is cheaper than a branch
    engine.n_saved_runs += node.saved_run != engine.epoch
    node.saved_run = engine.epoch
    return &node.run


cdef inline Seat* changed_seat(Engine engine, index_t number) noexcept nogil:
    cdef Node* node = &engine.nodes[number]
    if node.saved_seat != engine.epoch:
        engine.saved_seats[engine.n_saved_seats] = SavedSeat(node.seat, number)
        engine.n_saved_seats += 1
        node.saved_seat = engine.epoch
    return &node.seat


cdef inline Link* changed_link(Engine engine, index_t number) noexcept nogil:
    cdef Link* link = &engine.links[number]
    if link.saved != engine.epoch:
        engine.saved_links[engine.n_saved_links] = SavedLink(link[0], number)
        engine.n_saved_links += 1
        link.saved = engine.epoch
    return link
