# The table of candidates that a fleet of plans fills in, with a row for each plan.
#
# The operations are divided into paths, on each of which only the first that is not placed can be ready. Where jobs
# are chains, each is a path. A path has as many columns as any of its operations has options.

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport Span, index_t


cdef struct Row:
    index_t* option  # as it is listed, with those that cannot be used
    char* mask
    double* start
    double* end


cdef class Fleet:
    cdef FlatShop shop
    cdef Py_ssize_t count  # of the plans
    cdef index_t width
    cdef double scale  # ticks in a unit of time
    cdef const index_t[::1] first  # by path, its first operation
    cdef const index_t[::1] following  # by operation, the next on its path, or NONE
    cdef const index_t[::1] path  # by column
    cdef const index_t[::1] column, listed  # by option of the shop

    cdef void reset_plan(self, Py_ssize_t plan) noexcept nogil
    cdef void offer_plan(self, Py_ssize_t plan, Row row) noexcept nogil
    cdef index_t next_on(self, Py_ssize_t plan, index_t path) noexcept nogil
    cdef bint fits(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil
    cdef void put(self, Py_ssize_t plan, index_t op, index_t option) noexcept nogil
    cdef long long value(self, Py_ssize_t plan) noexcept nogil


cdef inline void show(Fleet table, Row row, index_t option, Span run) noexcept nogil:
    cdef index_t column = table.column[option]
    row.option[column], row.mask[column] = table.listed[option], True
    row.start[column], row.end[column] = run.start, run.end
