# Longest paths in a graph whose arcs are switched on by literals, under a limit on their length.
#
# Each node has two ends: 2 × node stands for the longest path up to it, and 2 × node + 1 for the longest from it on.
# An arc is kept twice, for each end that it lengthens. Every rise of an end is a record that points at its cause, so
# that the literals behind any length can be found afterward.

cimport cython

from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.makespan.clauses cimport Clauses, Reason, assign


cdef struct Arc:
    index_t source  # an end
    index_t target
    tick_t length
    index_t literal


cdef struct Record:
    tick_t length
    index_t end
    index_t previous  # the end's record before this one. Its first has NONE, and holds whatever is decided
    index_t arc
    index_t cause  # the record of that arc's source


@cython.final
cdef class Paths:
    cdef Clauses clauses
    cdef tick_t limit
    cdef Arc[::1] arcs  # by source
    cdef index_t[::1] first_arc  # by end, with an end marker
    cdef index_t[::1] first_switched, switched  # by literal, with an end marker; the arcs that it switches on

    cdef tick_t[::1] length  # by end
    cdef index_t[::1] latest  # by end, its record
    cdef Record[::1] records
    cdef index_t n_records

    cdef void undo(self, index_t n_records) noexcept nogil
    cdef void settle(self) noexcept nogil
    cdef index_t explain(self, index_t near, index_t far, tick_t between, index_t[::1] out) noexcept nogil


cdef inline void lengthen(Paths paths, index_t arc) noexcept nogil:
    cdef index_t source = paths.arcs[arc].source, target = paths.arcs[arc].target
    cdef tick_t length = paths.length[source] + paths.arcs[arc].length
    paths.records[paths.n_records] = Record(length, target, paths.latest[target], arc, paths.latest[source])
    paths.length[target], paths.latest[target] = length, paths.n_records
    paths.n_records += 1


cdef inline void switch_on(Paths paths, index_t literal) noexcept nogil:
    cdef index_t i
    cdef Arc* arc
    for i in range(paths.first_switched[literal], paths.first_switched[literal + 1]):
        arc = &paths.arcs[paths.switched[i]]
        # A source beyond the limit is a conflict that is about to be seen. Going on from there could overflow.
        if paths.length[arc.target] - arc.length < paths.length[arc.source] <= paths.limit:
            lengthen(paths, paths.switched[i])


cdef inline void spread(Paths paths, index_t end) noexcept nogil:
    """Pass an end's length along the arcs that are on, and rule out the open ones that it makes too long."""
    cdef index_t i, truth
    cdef tick_t length, so_far = paths.length[end]
    cdef Arc* arc
    for i in range(paths.first_arc[end], paths.first_arc[end + 1]):
        arc = &paths.arcs[i]
        length, truth = so_far + arc.length, paths.clauses.truth[arc.literal]
        if (truth > 0) & (length > paths.length[arc.target]):
            lengthen(paths, i)
        elif (truth == 0) & (length + paths.length[arc.target ^ 1] > paths.limit):
            assign(paths.clauses, arc.literal ^ 1, Reason(NONE, i, paths.latest[end], paths.latest[arc.target ^ 1]))
