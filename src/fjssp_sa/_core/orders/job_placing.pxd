# Placing whole jobs on the engine, one after the other.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.choosing cimport Placing, Policy, weigh_option
from fjssp_sa._core.engine.engine cimport Engine
from fjssp_sa._core.engine.placing cimport put_in


cdef inline void place_with_parts(
    Engine engine, Policy* policy, index_t job, Placing* placings, index_t* stack
) noexcept nogil:
    """Place what the job is missing, after all that it follows in other jobs. The stack has room for all operations."""
    cdef index_t i, part, height
    for i in range(engine.shop.first_operation[job], engine.shop.first_operation[job + 1]):
        stack[0] = engine.job_order[i]
        height = engine.option[stack[0]] == NONE
        while height:
            part = missing_predecessor(engine, stack[height - 1]) if engine.shop.linked else NONE
            if part == NONE:
                height -= 1
                place_by_policy(engine, policy, stack[height], &placings[engine.n_placed])
            else:
                stack[height] = part
                height += 1


cdef inline index_t missing_predecessor(Engine engine, index_t op) noexcept nogil:
    cdef index_t arc
    for arc in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        if engine.option[engine.shop.arcs.source[arc]] == NONE:
            return engine.shop.arcs.source[arc]
    return NONE


cdef inline void place_by_policy(Engine engine, Policy* policy, index_t op, Placing* placing) noexcept nogil:
    cdef index_t option, likeliest = engine.last_option[op]
    cdef double least = 1e300
    placing.op = op
    weigh_option(engine, policy, op, likeliest, 0, &placing.slot, &least)  # first, to cut the other searches short
    for option in range(engine.shop.first_option[op], engine.shop.first_option[op + 1]):
        if option != likeliest:
            weigh_option(engine, policy, op, option, 0, &placing.slot, &least)
    put_in(engine, op, placing.slot.option, placing.slot.span, placing.slot.before)
