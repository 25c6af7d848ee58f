# What a move does to the greatest workload of a machine. Like the makespan, that is smoothed.

from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.prices.move cimport MOST_ROWS, Move, find_row
from fjssp_sa._core.prices.pricing cimport exponential
from fjssp_sa._core.prices.state cimport Network, Option, Pricing


cdef inline void price_workloads(Pricing pricing, Network net, tick_t peak) noexcept nogil:
    cdef index_t machine
    pricing.peak, pricing.near_peak = peak, 0
    for machine in range(net.shop.n_machines):
        pricing.near_peak += exponential(pricing, pricing.workload[machine] - peak)


cdef inline float added_peak(Move* move, Network net, Pricing pricing) noexcept nogil:
    """In units of the smoothing, for a move that has been scored. It is huge if an earlier rank would rise."""
    cdef tick_t change[MOST_ROWS]
    cdef tick_t room
    cdef Option* old
    cdef float total = 0
    cdef int i
    for i in range(move.n_rows):
        change[i] = 0
    for i in range(move.count):
        old = &net.options[net.nodes[move.movers[i].op].option]
        change[find_row(move, old.machine) - &move.rows[0]] -= old.duration
        change[move.movers[i].row - &move.rows[0]] += net.options[move.movers[i].option].duration
    for i in range(move.n_rows):
        if change[i]:
            room = pricing.peak - pricing.workload[move.rows[i].resource]
            if change[i] > room and pricing.evaluator.guard.max_load:
                return 1e20
            total += exponential(pricing, change[i] - room) - exponential(pricing, -room)
    return pricing.weights.max_load * total / pricing.near_peak


cdef inline void shift_workloads(Move* move, Network net, Pricing pricing) noexcept nogil:
    """Before the move is applied."""
    cdef Option* option
    cdef int i
    for i in range(move.count):
        option = &net.options[net.nodes[move.movers[i].op].option]
        pricing.workload[option.machine] -= option.duration
        option = &net.options[move.movers[i].option]
        pricing.workload[option.machine] += option.duration
