# Forks, joins and waits for the sweep chain, whose nodes have one neighbor on each side in their job.
#
# Where a node has several on one side, or a wait between, that neighbor is a *junction*: a node that holds the summed
# weight of the paths through them. So a move in a graph is the same few products as a move in a chain.

cimport cython

from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.makespan.wide cimport wide_t


# The arcs on one side of each operation and of each job's terminal.
@cython.final
cdef class Junctions:
    cdef const index_t[::1] first  # by node, with an end marker
    cdef const index_t[::1] neighbor  # by arc
    cdef const tick_t[::1] lag  # by arc
    cdef wide_t[::1] weight  # by arc: exp(lag / smoothing)

    cdef const index_t[::1] stand_in  # by node: its one neighbor, or its junction
    cdef index_t stop  # one past the last junction
    cdef char[::1] matters  # by node: it has a junction here, or a neighbor has one on the side that faces it
