# Running an operation after all else on its machine and its operator, which needs to know only how each ends.

from fjssp_sa._core.common.calendar cimport clear_until, fit
from fjssp_sa._core.common.crews cimport fits_better
from fjssp_sa._core.common.kinds cimport Kind, Plain
from fjssp_sa._core.common.setups cimport setup_end, setup_time
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t


# What a scheduler that only appends needs to know about a machine or an operator.
cdef struct Front:
    tick_t free  # the end of its last operation
    index_t last  # that operation, or n_operations + resource. Plain shops do not keep it up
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
    Kind* kind, FlatShop shop, Front* front, index_t op, index_t machine, tick_t duration, tick_t job_ready
) noexcept nogil:
    """Run the operation as early as it can after all else on the machine, and advance the front past it."""
    cdef Span span
    if Kind is Plain:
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


# The same in a linked shop. The parts are apart, since the dispatcher and the decoder look before they place.

cdef inline tick_t set_up(FlatShop shop, Front front, index_t op, index_t machine) noexcept nogil:
    """When the machine is set up for the operation."""
    return setup_end(shop, machine, front.free, setup_time(shop, machine, front.last, op), front.clear_until)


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
