# A plan as loads, each on a machine. Outside of ovens a load has one operation.
#
# Loads are kept in *places*, of which most are empty. Each load's place is after those of the loads that it follows,
# so going through the places in order times a plan. A change marks the loads that it touches as stale, and only those,
# and all that they push or pull, are timed again.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.cost cimport Cost, CostEvaluator
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


cdef struct Load:
    tick_t start, end, setup
    int64_t size
    int64_t saved  # the last change that has saved it
    index_t machine, family
    index_t first  # of its operations, or NONE if the place is empty
    index_t before, after  # on the machine, in a ring with a terminal that stands for frozen work
    index_t count


cdef struct Member:
    int64_t saved
    index_t place, option
    index_t following  # in its load


# What `undo` must restore.
cdef struct SavedLoad:
    Load load
    index_t place


cdef struct SavedMember:
    tick_t end
    int64_t op
    Member member


@cython.final
cdef class LoadGraph:
    cdef FlatShop shop
    cdef CostEvaluator evaluator
    cdef index_t n_places  # the machines' terminals come after them
    cdef Load[::1] loads
    cdef Member[::1] members  # by operation, as are the next two
    cdef tick_t[::1] end
    cdef index_t[::1] machine
    cdef Cost cost, old_cost
    cdef const double[::1] slope  # by job, the energy of a tick by which it ends later
    cdef double drift  # those, summed over this change

    cdef uint64_t[::1] stale  # a bit for each place
    cdef index_t first_stale, last_stale
    cdef index_t last_hope  # the last stale place whose load might end sooner

    cdef int64_t n_changes
    cdef SavedLoad[::1] saved_loads
    cdef SavedMember[::1] saved_members
    cdef index_t n_saved_loads, n_saved_members

    cdef void build(self, const index_t* order, const index_t* option, const tick_t* start) noexcept nogil
    cdef void begin_change(self) noexcept nogil
    cdef void open_load(self, index_t place, index_t before, index_t family) noexcept nogil
    cdef void take_out(self, index_t op) noexcept nogil
    cdef void put_in(self, index_t op, index_t option, index_t place) noexcept nogil
    cdef bint retime(self, double allowed) noexcept nogil
    cdef void undo(self) noexcept nogil

    cdef inline void save_load(self, index_t place) noexcept nogil
    cdef inline void save_member(self, index_t op) noexcept nogil
    cdef inline void make_stale(self, index_t place, bint has_hope) noexcept nogil
    cdef inline void make_successors_stale(self, index_t op, bint has_hope) noexcept nogil
    cdef inline bint time_load(self, index_t place) noexcept nogil
    cdef inline bint set_end(self, index_t op, tick_t end) noexcept nogil
