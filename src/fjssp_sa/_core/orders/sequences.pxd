# One stage of parallel machines, as a sequence of tasks for each, with running sums that make a change quick to value.
#
# This is a model, in floats and without calendars. A streak is a run of tasks of one family.

cimport cython

from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.orders.supplies cimport Supplies


# Ending at time t costs rate × t, and after the due date late_rate × (t - due) + penalty more.
cdef struct Task:
    double release, due, rate, late_rate, penalty
    index_t family


# A place in a sequence. Place 0 stands for the machine as it is at first.
cdef struct Entry:
    double end
    double cost, slope, idle  # summed up to here. The slope is the cost's derivative by a delay
    index_t task, family
    index_t streak_first, streak_stop


cdef struct Snippet:
    index_t machine, first, stop
    bint is_reversed


# A machine's sequence as a move would leave it: its first so many places, and then snippets of the present sequences.
cdef struct Splice:
    index_t machine, kept
    int count
    Snippet snippets[4]
    double end, cost


@cython.final
cdef class Sequences:
    cdef const Task[::1] tasks
    cdef const float[:, ::1] duration  # by machine and task; negative where it cannot run
    cdef const float[:, :, ::1] setup  # by machine, family before and family after
    cdef double setup_rate  # what a unit of setup time costs
    cdef Supplies supplies  # or None

    cdef Entry[:, ::1] entries  # by machine and place
    cdef index_t[::1] length  # by machine
    cdef index_t[::1] machine, place  # by task
    cdef index_t[:, ::1] scratch

    cdef bint value(self, Splice* splice, bint is_exact) noexcept nogil
    cdef void apply(self, Splice* splices, int count) noexcept nogil
    cdef void write(self, index_t machine, index_t first, const index_t* tasks, index_t count) noexcept nogil


cdef inline Entry* last_entry(Sequences stage, index_t machine) noexcept nogil:
    return &stage.entries[machine, stage.length[machine] - 1]
