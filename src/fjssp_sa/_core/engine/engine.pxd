# The engine's memory: a plan as an order on each resource, and the least times that follow from those orders.
#
# editing.pxd puts operations into the orders and takes them out, and timing.pxd then settles the times, in the turns of
# agenda.pxd. It asks bounds.pxd when an operation can start, which goes through its window, its arcs and its claims.
# Each kind of resource has a file: queues.pxd, loads.pxd, counts.pxd, setters.pxd and stocks.pxd. journal.pxd can undo
# all of it. For a search, slack.pxd finds how late work may start, changes.pxd how far the plan is from an old one,
# sorting.pxd brings orders up to date, and ceiling.pxd gives up on an edit that costs too much.

cimport cython
from libc.stdint cimport INT64_MIN, int64_t, uint64_t

from fjssp_sa._core.common.calendar cimport Hours
from fjssp_sa._core.common.cost cimport Cost, CostEvaluator, Fixed, Weights
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t


# What an operation waits for.
cpdef enum Reason:
    WINDOW  # its release, a floor, or frozen work
    PREDECESSOR
    LONGEST_WAIT  # it must not end too long before a successor starts
    QUEUE  # the work before it on a resource that serves one at a time
    BLOCKING  # a lot that is still on its machine
    COUNT  # units of a tool, or a share of a person
    MATERIAL


# How an edit has ended. After any but the first, it must be undone.
cpdef enum Outcome:
    SETTLED
    CYCLE  # some operations wait for each other
    TOO_LATE  # some would start after the engine's `latest`, or after their own under a ceiling
    NO_LOAD  # an operation cannot join that load, its members are never there together, or no hours hold its setup
    TOO_COSTLY  # for the ceiling


# The ways in which a start is asked for, beside the number of a claim's link.
cdef enum:
    VIA_WINDOW = -1
    VIA_PREDECESSOR = -2
    VIA_LONGEST_WAIT = -3


# A start that something asks for.
cdef struct Bound:
    tick_t time
    index_t cause  # the operation that it waits for, or NONE
    index_t via
    bint is_uneven  # closed time or a count has had a part in it, so that a later cause need not make it as much later


# When a load can run.
cdef struct Timing:
    Bound bound
    Span run
    tick_t work
    tick_t fed  # running work that follows other running work ends no sooner than this
    index_t turn


# An operation's times, and the bound that has decided them.
cdef struct Run:
    tick_t start, end  # `untimed()` while it is out of the plan, or waits to be timed
    index_t cause, via
    index_t turn  # how many must go before it at that instant, which takes work of no length
    char is_uneven
    char is_entangled  # its start may rest on more than its cause, so any neighbor can let it fall back


# How an operation is in the plan.
cdef struct Seat:
    tick_t opens  # the later of its window's opening and its floor
    tick_t work
    tick_t setup  # before it
    index_t slot  # in the agenda; NONE while it is out of the plan
    index_t n_claims
    index_t option  # or NONE
    index_t machine
    Hours hours
    char is_in_oven
    char joins  # it is in one load with the operation before it
    char is_change  # to the old plan
    tick_t floor  # it starts no sooner


# An operation. After them come the jobs, with their completion in `run.end` and the number of their operations that are
# out of the plan in `seat.option`. Node NONE is there too, and never has times, so a missing neighbor needs no test.
cdef struct Node:
    Run run
    Seat seat

    # What the shop says about it, kept close at hand.
    index_t first_in, stop_in, first_out, stop_out  # its arcs
    index_t first_link  # that of its machine, which those of its other claims follow
    char is_final, is_running, overlaps, blocks, is_tank, has_longest_wait
    char is_awaited  # a predecessor blocks or has a longest wait, so its own start matters to earlier work
    double weight  # of its end, in `Totals.ends`

    # Notes that are not undone.
    int64_t key  # twice the start that it last had
    int64_t raised, seeded, pulled  # the rounds in which it last got later, got a new arc, and was asked to make room
    int64_t raised_at  # the engine's effort when it last got later
    index_t raises  # in that round
    index_t home  # the slot that is kept for it
    int64_t saved_run, saved_seat  # the journal's epochs in which they were last saved


# A claim's place in the order of its resource. Each order is a ring with a terminal, which stands for frozen work.
cdef struct Link:
    index_t before, after
    index_t op, resource  # NONE in a terminal; NONE while it is in no order
    index_t amount
    char service, phase
    tick_t reach  # with a count or a stock, no claim up to this one ends later. On others, when frozen work ends
    int64_t saved


# What follows from the order of a material's claims. It is not undone, but counted again when it is stale.
cdef struct Stock:
    int64_t balance  # all that is given, less all that is taken
    index_t n_borrowers  # claims that need more than all before them and all deliveries can give
    bint is_stale


# How an operation was in an old plan.
cdef struct Origin:
    index_t option  # NONE if it is new, and less if the old plan had another variant
    index_t rank  # in the order of the starts


cdef struct SavedRun:
    Run run
    int64_t number


cdef struct SavedSeat:
    Seat seat
    int64_t number


cdef struct SavedLink:
    Link link
    int64_t number


cdef struct Totals:
    Cost cost  # its makespan and its greatest tardiness are NONE while they are not known
    tick_t overrun  # by how much operations miss their windows, in all
    int64_t shortage  # the worth of the material that is missing in the end
    double ends  # their weighted sum, which gives a search a slope where the cost is flat
    index_t changes  # to the old plan


# A state to go back to.
cdef struct Mark:
    Py_ssize_t n_runs, n_seats, n_links
    Totals totals


# What a change may cost: so much more energy than a plan that is known.
cdef struct Ceiling:
    Totals known
    Weights weights  # of the terms
    Weights restraint  # of those beyond their limits
    double overrun_penalty, shortage_penalty, change_penalty, rise
    bint minds_slack  # no operation may start more than `allowance` after its latest start
    tick_t allowance
    int64_t most_effort  # the engine's, at which it gives up


@cython.final
cdef class Engine:
    cdef FlatShop shop
    cdef CostEvaluator evaluator
    cdef const tick_t[::1] duration  # by option. A simulation has others than the shop
    cdef const unsigned char[::1] may_pause
    cdef tick_t latest  # no work may start later
    cdef index_t patience  # how often an uneven cycle may raise an operation, before it counts as endless
    cdef bint has_instants  # an operation may have to follow another that starts at the same time
    cdef bint setups_wait  # for their machines to open
    cdef bint setups_vary  # they wait for that, or for setters
    cdef bint can_entangle  # a cycle may come to rest
    cdef bint holds_times  # no work falls back, until `time_anew`. The times keep every rule, but are not the least

    cdef list memory  # that the pointers below are into
    cdef Node* nodes
    cdef Link* links
    cdef index_t terminals  # the first resource's
    cdef index_t* cursor  # by resource, the link that was last looked for
    cdef index_t* places  # room for those of one operation's claims
    cdef Span* slack  # by operation, its latest start and end
    cdef index_t* pulled  # the operations that are to make room
    cdef Origin* origins  # by operation, or NULL without an old plan
    cdef const Fixed* fixed  # by operation, or NULL if all are free to move
    cdef tick_t* workload  # by machine, if that counts
    cdef Stock* stocks  # by material
    cdef int64_t* levels  # by link of a stock: what those before it have given, less what they and it have taken
    cdef Totals totals

    cdef index_t* by_slot
    cdef uint64_t* agenda  # a bit for each slot whose operation is to be timed
    cdef index_t n_slots, lowest, highest  # the last two bound the words of the agenda that have bits
    cdef index_t n_loaded  # the first homes are those of the operations that `load` was given
    cdef bint is_by_time  # the homes were once in order of time
    cdef int64_t far  # a difference of keys from which it pays to look for a place by the homes
    cdef index_t* falling  # a stack of those that have lost their times, and whose followers may too
    cdef index_t n_falling, n_raised
    cdef int64_t round
    cdef index_t culprit  # at which the last edit has failed
    cdef readonly int64_t effort  # counts the operations that were timed

    cdef list journal  # that the next three are into
    cdef SavedRun* saved_runs
    cdef SavedSeat* saved_seats
    cdef SavedLink* saved_links
    cdef Py_ssize_t n_saved_runs, n_saved_seats, n_saved_links
    cdef Py_ssize_t journal_room  # for each of them, beyond what one mark needs
    cdef int64_t epoch
    cdef list marks  # of the edits that were made from Python
    cdef readonly list cycle  # that the last of those has closed: each operation, its Reason, and what it waits for

    # For other kernels. Each is described where it is written: in editing.pxd, ceiling.pxd, slack.pxd and so on.
    cdef bint put_in(self, index_t op, index_t option, const index_t* places, bint joins, tick_t floor) noexcept nogil
    cdef void take_out(self, index_t op) noexcept nogil
    cdef void set_floor(self, index_t op, tick_t floor) noexcept nogil
    cdef Outcome settle(self, Ceiling* under) noexcept nogil
    cdef Outcome time_anew(self) noexcept nogil
    cdef void find_slack(self, const tick_t* completion, tick_t makespan) noexcept nogil
    cdef void make_room(self, index_t op, tick_t start) noexcept nogil
    cdef void sort_slots(self) noexcept nogil
    cdef void sort_claims(self) noexcept nogil
    cdef void count_absent(self, index_t op, index_t more) noexcept nogil

    # The rules that few shops have. They are not inline, so that the usual ones can be.
    cdef bint wait_for_setter(self, index_t via, index_t leader, Bound* bound) noexcept nogil
    cdef bint wait_for_stock(self, index_t via, index_t leader, Bound* bound) noexcept nogil
    cdef tick_t chance_to_start(self, index_t leader, tick_t start) noexcept nogil
    cdef tick_t setter_leaves(self, index_t op) noexcept nogil
    cdef void tell_takers(self, index_t number, int news) noexcept nogil
    cdef void review_stock(self, index_t number, index_t sign) noexcept nogil

    cdef void clear(self) noexcept nogil
    cdef Outcome load_all(
        self, const index_t* order, index_t count, const index_t* option, const char* joins, const tick_t* floor
    ) noexcept nogil
    cdef bint append_all(self, Mark base, const index_t* order, const index_t* option) noexcept nogil
    cdef Mark forget_all(self) noexcept nogil
    cdef Cost cost(self) noexcept nogil

    cdef void* allocate(self, Py_ssize_t count, size_t size) except NULL
    cdef describe_operations(self)
    cdef describe_resources(self)
    cdef widen_journal(self, Py_ssize_t room)
    cdef Outcome noted(self, Outcome outcome)
    cdef Outcome finish(self, Outcome outcome)
    cdef begin(self)


cdef inline tick_t untimed() noexcept nogil:
    """So early that it holds up nothing."""
    return INT64_MIN // 4


cdef inline bint is_timed(Engine engine, index_t op) noexcept nogil:
    return engine.nodes[op].run.start != untimed()


cdef inline bint is_placed(Engine engine, index_t op) noexcept nogil:
    """False for NONE and for a job's node, too."""
    return engine.nodes[op].seat.slot != NONE


cdef inline index_t op_before(Engine engine, index_t link) noexcept nogil:
    return engine.links[engine.links[link].before].op


cdef inline index_t op_after(Engine engine, index_t link) noexcept nogil:
    return engine.links[engine.links[link].after].op


cdef inline void at_least(Bound* bound, Bound asked) noexcept nogil:
    if asked.time > bound.time:
        bound[0] = asked
