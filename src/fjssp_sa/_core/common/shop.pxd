cimport cython
from libc.stdint cimport int16_t, int64_t

from fjssp_sa._core.common.arcs cimport FlatArcs, lag_after
from fjssp_sa._core.common.calendar cimport FlatCalendar, clear_until, fit
from fjssp_sa._core.common.crews cimport FlatCrews, fits_better
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t


# The rule that turns "ready" into a start and an end. Kernels take it as a fused dummy argument, so each is
# written once and compiled for every rule, and a shop runs no code for a kind of constraint that it lacks.
cdef struct Plain:
    char unused

cdef struct Constrained:  # setups and calendars
    char unused

cdef struct Linked:  # and precedence graphs, waits, transport, operators and staffed setups
    char unused

ctypedef fused Rule:
    Plain
    Constrained
    Linked

ctypedef fused FullRule:
    Constrained
    Linked


@cython.final
cdef class FlatShop:
    cdef readonly index_t n_jobs, n_operations, n_machines, n_resources
    cdef readonly bint constrained  # the Plain rule does not apply
    cdef readonly bint linked  # nor does the Constrained rule

    cdef const index_t[::1] first_operation  # by job, with an end marker: operations are numbered job by job
    cdef const index_t[::1] first_option  # by operation, with an end marker
    cdef const index_t[::1] job  # by operation
    cdef const index_t[::1] machine  # by option
    cdef const tick_t[::1] duration  # by option

    # By operation, unless the shop is linked. That of a job's first operation is n_operations + job, a slot in
    # which kernels keep the release.
    cdef const index_t[::1] job_predecessor
    cdef const index_t[::1] job_successor  # by operation; n_operations + job after a job's last

    cdef const index_t[::1] by_duration  # each operation's options, shortest first
    cdef const int16_t[::1] option_table  # operation × machine → offset of its shortest there; empty if too large

    cdef const tick_t[::1] release  # by job
    cdef const tick_t[::1] resource_ready  # when the frozen work of a machine or an operator ends

    # By operation, and then at n_operations + machine the family that the machine begins in, or NONE.
    cdef const index_t[::1] family
    cdef index_t n_families
    cdef const int64_t[::1] setup_keys  # sorted indices into machine × family × family; machine n_machines is "any"
    cdef const tick_t[::1] setup_durations  # by key
    cdef const tick_t[::1] dense_setups  # that cube written out; empty when it is too large
    cdef bint staffed  # setups run only while the machine is open

    cdef FlatCalendar calendar
    cdef readonly FlatArcs arcs
    cdef FlatCrews crews
    cdef const index_t[::1] station  # by option
    cdef const tick_t[::1] earliest  # by option, in a linked shop: its job's release, or when frozen work arrives

    cdef tick_t listed_setup(self, int64_t own, int64_t shared) noexcept nogil


cdef inline index_t option_on(FlatShop shop, index_t op, index_t machine) noexcept nogil:
    """The shortest option that runs the operation on the machine, or NONE."""
    cdef index_t option
    if shop.option_table.shape[0]:
        option = shop.option_table[op * shop.n_machines + machine]
        return NONE if option == NONE else shop.first_option[op] + option
    for option in range(shop.first_option[op], shop.first_option[op + 1]):
        if shop.machine[shop.by_duration[option]] == machine:
            return shop.by_duration[option]
    return NONE


cdef inline tick_t setup_between(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The least gap on the machine between two families."""
    if before == NONE:
        return 0
    cdef int64_t pair = <int64_t>before * shop.n_families + after, square = <int64_t>shop.n_families * shop.n_families
    if shop.dense_setups.shape[0]:
        return shop.dense_setups[machine * square + pair]
    return shop.listed_setup(machine * square + pair, shop.n_machines * square + pair)


cdef inline tick_t setup_time(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The same between two operations."""
    return setup_between(shop, machine, shop.family[before], shop.family[after]) if shop.setup_keys.shape[0] else 0


# What a scheduler that only appends needs to know about a machine or an operator.
cdef struct Front:
    tick_t free  # the end of its last operation
    index_t last  # that operation, or n_operations + resource. The Plain rule does not keep it up
    tick_t clear_until  # most operations end before the machine next closes, and need no closer look


cdef struct JobFront:
    tick_t ready
    index_t op  # the job's next operation
    index_t stop  # one past its last


cdef inline JobFront unstarted_job(FlatShop shop, index_t job) noexcept nogil:
    return JobFront(shop.release[job], shop.first_operation[job], shop.first_operation[job + 1])


cdef inline Front empty_front(FlatShop shop, index_t resource) noexcept nogil:
    cdef tick_t free = shop.resource_ready[resource]
    cdef tick_t clear = clear_until(shop.calendar, resource, free) if resource < shop.n_machines else NONE
    return Front(free, shop.n_operations + resource, clear)


cdef inline Span append(
    Rule* rule, FlatShop shop, Front* front, index_t op, index_t machine, tick_t duration, tick_t job_ready
) noexcept nogil:
    """Run the operation as early as it can after all else on the machine, and advance the front past it."""
    cdef Span span
    if Rule is Plain:
        span.start = max(job_ready, front.free)
        span.end = span.start + duration
    else:
        span.start = max(job_ready, front.free + setup_time(shop, machine, front.last, op))
        span.end = span.start + duration
        if span.end > front.clear_until:
            span = fit(shop.calendar, machine, span.start, duration, &front.clear_until)
        front.last = op
    front.free = span.end
    return span


# The Linked rule. Its parts are apart, since the dispatcher and the decoder look before they place.

cdef inline tick_t job_arrival(
    FlatShop shop, index_t op, index_t option, const tick_t* end, const index_t* machine
) noexcept nogil:
    """When all that the operation follows is at the option's machine, given the ends and machines of the others."""
    cdef tick_t ready = shop.earliest[option]
    cdef index_t arc, before
    for arc in range(shop.arcs.first_in[op], shop.arcs.first_in[op + 1]):
        before = shop.arcs.source[arc]
        ready = max(ready, end[before] + lag_after(shop.arcs, before, machine[before], shop.machine[option]))
    return ready


cdef inline tick_t completion_of(FlatShop shop, index_t job, const tick_t* end) noexcept nogil:
    if not shop.linked:
        return end[shop.first_operation[job + 1] - 1]
    cdef index_t node = shop.n_operations + job, arc
    cdef tick_t latest = 0
    for arc in range(shop.arcs.first_in[node], shop.arcs.first_in[node + 1]):
        latest = max(latest, end[shop.arcs.source[arc]])
    return latest


cdef inline tick_t set_up(FlatShop shop, Front front, index_t op, index_t machine) noexcept nogil:
    """When the machine is set up for the operation."""
    cdef tick_t setup = setup_time(shop, machine, front.last, op)
    if shop.staffed and setup and front.free + setup > front.clear_until:
        return fit(shop.calendar, machine, front.free, setup, &front.clear_until).end
    return front.free + setup


cdef inline Span run_from(FlatShop shop, Front* front, index_t option, tick_t ready) noexcept nogil:
    """The option's earliest run, once its job, its machine and its operator are ready."""
    cdef index_t station = shop.station[option]
    cdef tick_t duration = shop.duration[option], unused
    if station >= shop.n_machines:
        return fit(shop.calendar, station, ready, duration, &unused)
    if ready + duration > front.clear_until:
        return fit(shop.calendar, station, ready, duration, &front.clear_until)
    return Span(ready, ready + duration)


cdef inline index_t with_best_member(FlatShop shop, Front* fronts, index_t option, tick_t ready) noexcept nogil:
    """For an option that stands for its crew."""
    cdef index_t best = option
    while shop.crews.colleague[option] != NONE:
        option = shop.crews.colleague[option]
        if fits_better(fronts[shop.crews.person[option]].free, fronts[shop.crews.person[best]].free, ready):
            best = option
    return best


cdef inline tick_t operator_free(FlatShop shop, Front* fronts, index_t option) noexcept nogil:
    return 0 if shop.crews.person[option] == NONE else fronts[shop.crews.person[option]].free


cdef inline Span append_linked(
    FlatShop shop, Front* fronts, index_t op, index_t option, tick_t job_ready
) noexcept nogil:
    """Run the operation as early as it can after all else of its machine and its operator, and advance both."""
    cdef index_t machine = shop.machine[option], person = shop.crews.person[option]
    cdef tick_t ready = max(job_ready, set_up(shop, fronts[machine], op, machine), operator_free(shop, fronts, option))
    cdef Span span = run_from(shop, &fronts[machine], option, ready)
    fronts[machine].free, fronts[machine].last = span.end, op
    if person != NONE:
        fronts[person].free, fronts[person].last = span.end, op
    return span
