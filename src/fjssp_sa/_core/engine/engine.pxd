# The engine's memory: a plan as an order on each resource, and the least times that follow from those orders.
#
# editing.pxd puts operations into the orders and takes them out, and timing.pxd then settles the times. It asks
# bounds.pxd when an operation can start, which goes through its window, its arcs and its claims. Each kind of resource
# has a file: queues.pxd, loads.pxd and counts.pxd. journal.pxd can undo all of it.

cimport cython
from libc.stdint cimport INT64_MIN, int64_t

from fjssp_sa._core.common.cost cimport Cost, CostEvaluator
from fjssp_sa._core.common.heap cimport Entry, Heap
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t


# What an operation waits for.
cpdef enum Reason:
    WINDOW  # its release, a floor, or frozen work
    PREDECESSOR
    LONGEST_WAIT  # it must not end too long before a successor starts
    QUEUE  # the work before it on a resource that serves one at a time
    BLOCKING  # a lot that is still on its machine
    COUNT  # units of a tool


# How an edit has ended. After any but the first, it must be undone.
cpdef enum Outcome:
    SETTLED
    CYCLE  # some operations wait for each other
    TOO_LATE  # some would start after the engine's `latest`
    NO_LOAD  # an operation cannot join that load, or its members are never there together


# A start that something asks for.
cdef struct Bound:
    tick_t time
    int64_t turn  # how many must go before it at that instant, which takes work of no length
    index_t cause  # the operation that it waits for, or NONE
    index_t resource  # on which, or NONE
    int reason  # a Reason
    bint is_uneven  # closed time or a count has had a part in it, so that a later cause need not make it as much later


# When a load can run.
cdef struct Timing:
    Bound bound
    Span run
    tick_t work
    tick_t fed  # running work that follows other running work ends no sooner than this


# An operation. After them come the jobs, which use `end` for their completion and `option` for the missing operations.
cdef struct Node:
    tick_t start, end  # `untimed()` while it is out of the plan, or waits to be timed
    tick_t floor  # it starts no sooner
    tick_t setup  # before it
    Bound bound  # that has decided its start
    index_t option  # or NONE
    char joins  # it is in one load with the operation before it
    char is_entangled  # its start may rest on more than its bound's cause, so any neighbor can let it fall back
    int64_t saved  # the journal's epoch in which it was last saved


# A claim's place in the order of its resource. Each order is a ring with a terminal, which stands for frozen work.
cdef struct Link:
    index_t before, after
    index_t op, resource  # NONE in a terminal; NONE while it is in no order
    int64_t amount
    tick_t reach  # on a counted resource, no claim up to this one ends later
    int64_t saved


# What timing needs to know about an operation for one round. It is not undone.
cdef struct Visit:
    int64_t key  # twice the start that it last had, by which operations are timed in turn
    int64_t round, seeded  # in which it was last raised, and last got a new arc
    index_t raises
    bint is_queued


cdef struct SavedNode:
    Node node
    int64_t number


cdef struct SavedLink:
    Link link
    int64_t number


cdef struct Totals:
    Cost cost  # its makespan is NONE while that is not known
    tick_t overrun  # by how much operations miss their windows, in all
    index_t n_placed


# A state to go back to.
cdef struct Mark:
    Py_ssize_t n_nodes, n_links
    Totals totals


@cython.final
cdef class Engine:
    cdef FlatShop shop
    cdef CostEvaluator evaluator
    cdef const tick_t[::1] duration  # by option. A simulation has others than the shop
    cdef const unsigned char[::1] may_pause
    cdef tick_t latest  # no work may start later
    cdef index_t patience  # how often an uneven cycle may raise an operation, before it counts as endless

    cdef Node[::1] nodes
    cdef Link[::1] links
    cdef const index_t[::1] first_link  # by operation: that of its machine, which those of its other claims follow
    cdef index_t terminals  # the first resource's
    cdef index_t[::1] cursor  # by resource, the link that was last looked for
    cdef index_t[::1] places  # room for those of one operation's claims
    cdef Totals totals

    cdef Visit[::1] visits
    cdef Entry[::1] entries
    cdef Heap queue  # the operations that are to be timed
    cdef index_t[::1] falling  # a stack of those that have lost their times, and whose followers may too
    cdef index_t n_falling, n_raised
    cdef int64_t round
    cdef index_t culprit  # at which the last edit has failed
    cdef readonly int64_t effort  # counts the operations that were timed

    cdef SavedNode[::1] saved_nodes
    cdef SavedLink[::1] saved_links
    cdef Py_ssize_t n_saved_nodes, n_saved_links
    cdef int64_t epoch
    cdef list marks  # of the edits that were made from Python
    cdef readonly list cycle  # that the last of those has closed: each operation, its Reason, and what it waits for

    cdef void clear(self) noexcept nogil
    cdef Outcome load_all(
        self, const index_t* order, index_t count, const index_t* option, const char* joins, const tick_t* floor
    ) noexcept nogil
    cdef bint append_all(self, Mark base, const index_t* order, const index_t* option) noexcept nogil
    cdef Mark forget_all(self) noexcept nogil
    cdef Cost cost(self) noexcept nogil
    cdef Outcome noted(self, Outcome outcome)
    cdef Outcome finish(self, Outcome outcome)
    cdef begin(self)


cdef inline tick_t untimed() noexcept nogil:
    """So early that it holds up nothing."""
    return INT64_MIN // 4


cdef inline bint is_timed(Engine engine, index_t op) noexcept nogil:
    return engine.nodes[op].start != untimed()


cdef inline index_t machine_of(Engine engine, index_t op) noexcept nogil:
    return engine.shop.machine[engine.nodes[op].option]


cdef inline bint is_running(Engine engine, index_t op) noexcept nogil:
    return engine.shop.has_windows and engine.shop.windows.is_running[op]


cdef inline void at_least(Bound* bound, Bound asked) noexcept nogil:
    if asked.time > bound.time or asked.time == bound.time and asked.turn > bound.turn:
        bound[0] = asked


cdef inline Bound behind(Engine engine, index_t before, tick_t time, Reason reason, index_t resource) noexcept nogil:
    """A start at this time that must also come after another operation, even if that starts at the same instant."""
    cdef Node* node = &engine.nodes[before]
    return Bound(time, node.bound.turn + 1 if node.start == time else 0, before, resource, reason, False)


cdef inline Bound from_time(tick_t time) noexcept nogil:
    return Bound(time, 0, NONE, NONE, WINDOW, False)
