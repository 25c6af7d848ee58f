# The rule for precedence, waits and transport: how long after an operation's end its successors can start.

cimport cython
from libc.stdint cimport int64_t

from fjssp_sa._core.common.lookup cimport find
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t


@cython.final
cdef class FlatArcs:
    # Node n_operations + job is the job's completion, which follows those of its operations that none in it follows.
    cdef const index_t[::1] first_in, source  # by node, with an end marker, the arcs that enter it; by arc
    cdef const index_t[::1] first_out, target  # by operation, the arcs that leave it; by arc in that order
    cdef const index_t[::1] order  # each operation after its predecessors

    cdef bint has_lags
    cdef const tick_t[::1] wait  # by operation
    cdef index_t n_machines
    cdef const int64_t[::1] transport_keys  # sorted indices into machine × machine
    cdef const tick_t[::1] transport_durations  # by key
    cdef const tick_t[::1] dense_transport  # that square written out; empty when it is too large


cdef inline tick_t lag_after(FlatArcs arcs, index_t op, index_t origin, index_t goal) noexcept nogil:
    """From the operation's end on one machine to a successor's start on another."""
    if not arcs.has_lags:
        return 0
    cdef int64_t key = <int64_t>origin * arcs.n_machines + goal
    if arcs.dense_transport.shape[0]:
        return arcs.wait[op] + arcs.dense_transport[key]
    cdef Py_ssize_t found = find(arcs.transport_keys, key)
    return arcs.wait[op] + (0 if found == NONE else arcs.transport_durations[found])
