cimport cython
from libc.stdint cimport int16_t, int64_t

from fjssp_sa._core.calendar cimport FlatCalendar, clear_until, fit
from fjssp_sa._core.types cimport NONE, Span, index_t, tick_t


# The rule that turns "ready" into a start and an end. Kernels take it as a fused dummy argument, so each is
# written once and compiled twice, and a plain instance runs no code for setups or downtime.
cdef struct Plain:
    char unused

cdef struct Constrained:
    char unused

ctypedef fused Rule:
    Plain
    Constrained


@cython.final
cdef class FlatShop:
    cdef readonly index_t n_jobs, n_operations, n_machines
    cdef readonly bint constrained  # has setups or a calendar, so that the Plain rule does not apply

    cdef const index_t[::1] first_operation  # by job, with an end marker: operations are numbered job by job
    cdef const index_t[::1] first_option  # by operation, with an end marker
    cdef const index_t[::1] job  # by operation
    cdef const index_t[::1] machine  # by option
    cdef const tick_t[::1] duration  # by option

    # By operation. That of a job's first operation is n_operations + job, a slot in which kernels keep the release.
    cdef const index_t[::1] job_predecessor
    cdef const index_t[::1] job_successor  # by operation; n_operations + job after a job's last

    cdef const index_t[::1] by_duration  # each operation's options, shortest first
    cdef const int16_t[::1] option_table  # operation × machine → offset among its options; empty when too large

    cdef const tick_t[::1] release  # by job
    cdef const tick_t[::1] machine_ready  # when the frozen work on a machine ends

    # By operation, and then at n_operations + machine the family that the machine begins in, or NONE.
    cdef const index_t[::1] family
    cdef index_t n_families
    cdef const int64_t[::1] setup_keys  # sorted indices into machine × family × family; machine n_machines is "any"
    cdef const tick_t[::1] setup_durations  # by key
    cdef const tick_t[::1] dense_setups  # that cube written out; empty when it is too large

    cdef FlatCalendar calendar


cdef inline index_t option_on(FlatShop shop, index_t op, index_t machine) noexcept nogil:
    """The option that runs the operation on the machine, or NONE."""
    cdef index_t option
    if shop.option_table.shape[0]:
        option = shop.option_table[op * shop.n_machines + machine]
        return NONE if option == NONE else shop.first_option[op] + option
    for option in range(shop.first_option[op], shop.first_option[op + 1]):
        if shop.machine[option] == machine:
            return option
    return NONE


cdef inline Py_ssize_t find_setup(FlatShop shop, int64_t key) noexcept nogil:
    cdef Py_ssize_t low = 0, high = shop.setup_keys.shape[0], middle
    while low < high:
        middle = (low + high) >> 1
        if shop.setup_keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if low < shop.setup_keys.shape[0] and shop.setup_keys[low] == key else NONE


cdef inline tick_t setup_between(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The least gap on the machine between two families."""
    if before == NONE:
        return 0
    cdef int64_t pair = <int64_t>before * shop.n_families + after, square = <int64_t>shop.n_families * shop.n_families
    if shop.dense_setups.shape[0]:
        return shop.dense_setups[machine * square + pair]
    cdef Py_ssize_t found = find_setup(shop, machine * square + pair)
    if found == NONE:
        found = find_setup(shop, shop.n_machines * square + pair)
    return 0 if found == NONE else shop.setup_durations[found]


cdef inline tick_t setup_time(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The same between two operations."""
    return setup_between(shop, machine, shop.family[before], shop.family[after]) if shop.setup_keys.shape[0] else 0


# What a scheduler that only appends needs to know about a machine.
cdef struct Front:
    tick_t free  # the end of its last operation
    index_t last  # that operation, or n_operations + machine. The Plain rule does not keep it up
    tick_t clear_until  # most operations end before the machine next closes, and need no closer look


cdef struct JobFront:
    tick_t ready
    index_t op  # the job's next operation
    index_t stop  # one past its last


cdef inline JobFront unstarted_job(FlatShop shop, index_t job) noexcept nogil:
    return JobFront(shop.release[job], shop.first_operation[job], shop.first_operation[job + 1])


cdef inline Front empty_front(FlatShop shop, index_t machine) noexcept nogil:
    cdef tick_t free = shop.machine_ready[machine]
    return Front(free, shop.n_operations + machine, clear_until(shop.calendar, machine, free))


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
