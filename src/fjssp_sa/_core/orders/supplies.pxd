# What the tasks of a stage take of materials that are delivered, and by how much that runs ahead of the deliveries.

cimport cython

from fjssp_sa._core.common.types cimport index_t


# The time from one delivery of a material to its next. A material's last lasts for ever.
cdef struct Period:
    double begin, end
    double excess  # of all that is taken until its end over all that has come, in the material's mean takings


cdef struct Taking:
    double amount
    double lead  # how long before the task's start
    index_t period


# A taking has gone to another period, and was in this one.
cdef struct Shift:
    index_t taking, period


@cython.final
cdef class Supplies:
    cdef Period[::1] periods  # material by material
    cdef Taking[::1] takings  # task by task
    cdef const index_t[::1] first_taking  # by task, with an end marker
    cdef readonly double shortage  # the sum of the periods' excesses above zero
    cdef Shift[::1] shifts  # since the last move was settled
    cdef index_t n_shifts


cdef inline void start_at(Supplies supplies, index_t task, double start) noexcept nogil:
    """Each task may be started once between two moves."""
    cdef index_t number, period
    cdef Taking* taking
    for number in range(supplies.first_taking[task], supplies.first_taking[task + 1]):
        taking = &supplies.takings[number]
        period = period_at(supplies, taking, start)
        if period != taking.period:
            supplies.shifts[supplies.n_shifts] = Shift(number, taking.period)
            supplies.n_shifts += 1
            shift(supplies, taking, period)


cdef inline index_t period_at(Supplies supplies, Taking* taking, double start) noexcept nogil:
    cdef index_t period = taking.period
    while start - taking.lead < supplies.periods[period].begin:
        period -= 1
    while start - taking.lead >= supplies.periods[period].end:
        period += 1
    return period


cdef inline void undo_shifts(Supplies supplies) noexcept nogil:
    cdef index_t i
    for i in range(supplies.n_shifts):
        shift(supplies, &supplies.takings[supplies.shifts[i].taking], supplies.shifts[i].period)
    supplies.n_shifts = 0


cdef inline void shift(Supplies supplies, Taking* taking, index_t period) noexcept nogil:
    cdef double change = taking.amount if period < taking.period else -taking.amount
    cdef double* excess
    cdef index_t between
    for between in range(min(period, taking.period), max(period, taking.period)):
        excess = &supplies.periods[between].excess
        supplies.shortage += max(excess[0] + change, 0) - max(excess[0], 0)
        excess[0] += change
    taking.period = period
