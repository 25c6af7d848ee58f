# Counting the changes to an old plan: operations with another option, or out of their old turn on their machine.
#
# Those that do not count keep their old order among each other. An operation is judged against them when it is put in.
# So the count is never too low, and it is too high only where some other choice of operations would be smaller.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport Engine, Link

cdef enum:
    MOST_STEPS = 60  # past changed neighbors, after which the operation counts as changed too


cdef inline bint is_change(Engine engine, index_t op) noexcept nogil:
    """Of one that has just been linked. New work is none."""
    if engine.origins[op].option == NONE:
        return False
    if engine.origins[op].option != engine.nodes[op].seat.option:
        return True
    return not (is_in_turn(engine, op, False) and is_in_turn(engine, op, True))


cdef inline bint is_in_turn(Engine engine, index_t op, bint later) noexcept nogil:
    """With the nearest unchanged operation on one side."""
    cdef Link* link = &engine.links[engine.nodes[op].first_link]
    cdef int _
    for _ in range(MOST_STEPS):
        link = &engine.links[link.after if later else link.before]
        if link.op == NONE:
            return True
        if is_unchanged(engine, link.op):
            return (engine.origins[link.op].rank > engine.origins[op].rank) == later
    return False


cdef inline bint is_unchanged(Engine engine, index_t op) noexcept nogil:
    return engine.origins[op].option >= 0 and not engine.nodes[op].seat.is_change
