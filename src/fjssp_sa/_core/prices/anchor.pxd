# An old plan that a replan is to stay near, and how far the price chain's schedule is from it.
#
# A move is charged for each operation that has another option, and for each pair of neighbors on a machine that are
# against their old order. A pair counts for more the farther apart it was, so that every step back is a gain.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.prices.state cimport Anchor, Network


cdef inline float of_option(Anchor anchor, index_t op, index_t option) noexcept nogil:
    return NONE != anchor.option[op] != option


cdef inline float of_neighbors(Anchor anchor, index_t before, index_t after) noexcept nogil:
    if anchor.rank[after] == NONE or anchor.rank[before] < anchor.rank[after]:
        return 0
    return <float>0.5 + <float>0.5 * anchor.per_rank * (anchor.rank[before] - anchor.rank[after])


cdef inline index_t count_changes(Anchor anchor, Network net) noexcept nogil:
    """In a schedule that is all settled: the operations that have another option, or are out of turn."""
    cdef index_t machine, op, length, place, changes = 0
    for machine in range(net.resources, net.resources + net.shop.n_machines):
        op, length = net.nodes[machine].machine_successor, 0
        while op < net.size:
            changes += anchor.option[op] != NONE
            if anchor.option[op] == net.nodes[op].option:
                place = length
                while place and anchor.ends[place - 1] > anchor.rank[op]:
                    place -= 1
                anchor.ends[place], length = anchor.rank[op], max(length, place + 1)
            op = net.nodes[op].machine_successor
        changes -= length
    return changes
