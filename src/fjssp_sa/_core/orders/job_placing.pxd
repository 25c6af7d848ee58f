# Placing whole jobs on the filler, one after the other.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.gaps.choosing cimport Placing, Policy, weigh_option
from fjssp_sa._core.gaps.filler cimport Filler
from fjssp_sa._core.gaps.placing cimport put_in


cdef inline void place_after_predecessors(
    Filler filler, Policy* policy, index_t job, Placing* placings, index_t* stack
) noexcept nogil:
    """Place what the job is missing, after all that it follows in other jobs. The stack has room for all operations."""
    cdef index_t i, part, height
    for i in range(filler.shop.first_operation[job], filler.shop.first_operation[job + 1]):
        stack[0] = filler.job_order[i]
        height = filler.option[stack[0]] == NONE
        while height:
            part = missing_predecessor(filler, stack[height - 1]) if filler.shop.linked else NONE
            if part == NONE:
                height -= 1
                place_by_policy(filler, policy, stack[height], &placings[filler.n_placed])
            else:
                stack[height] = part
                height += 1


cdef inline index_t missing_predecessor(Filler filler, index_t op) noexcept nogil:
    cdef index_t arc
    for arc in range(filler.shop.arcs.first_in[op], filler.shop.arcs.first_in[op + 1]):
        if filler.option[filler.shop.arcs.source[arc]] == NONE:
            return filler.shop.arcs.source[arc]
    return NONE


cdef inline void place_by_policy(Filler filler, Policy* policy, index_t op, Placing* placing) noexcept nogil:
    cdef index_t option, likeliest = filler.last_option[op]
    cdef double least = 1e300
    placing.op = op
    weigh_option(filler, policy, op, likeliest, 0, &placing.slot, &least)  # first, to cut the other searches short
    for option in range(filler.shop.first_option[op], filler.shop.first_option[op + 1]):
        if option != likeliest:
            weigh_option(filler, policy, op, option, 0, &placing.slot, &least)
    put_in(filler, op, placing.slot.option, placing.slot.span, placing.slot.before)
