# Moves that take several bundles out, let the rest fall back, and put them back one after the other, each near a site.

from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.engine.engine cimport SETTLED, Mark
from fjssp_sa._core.engine.journal cimport forget, has_room, mark, undo
from fjssp_sa._core.moves.drawing cimport near_jobs, one_load, rival_bundles, sort_bundles, two_jobs
from fjssp_sa._core.moves.inserting cimport aim_at_site, insert
from fjssp_sa._core.moves.judging cimport accept, draw_ceiling, find_slack, is_acceptable, note_limits
from fjssp_sa._core.moves.bundles cimport lift_all
from fjssp_sa._core.moves.push_chain cimport PushChain

cdef enum:
    TRIES_PER_BUNDLE = 2


cdef inline void exchange_jobs(PushChain chain) noexcept nogil:
    rebuild(chain, two_jobs(chain))


cdef inline void rebuild_jobs(PushChain chain) noexcept nogil:
    rebuild(chain, near_jobs(chain))


cdef inline void rebuild_bundles(PushChain chain) noexcept nogil:
    rebuild(chain, rival_bundles(chain))


cdef inline void move_load(PushChain chain) noexcept nogil:
    rebuild(chain, one_load(chain))


cdef inline void rebuild(PushChain chain, index_t count) noexcept nogil:
    cdef Mark before = forget(chain.engine), without
    cdef index_t _
    if count == 0:
        return
    note_limits(chain)
    sort_bundles(chain, count)
    lift_all(chain, count)
    if chain.engine.settle(NULL) == SETTLED:
        without = mark(chain.engine)
        for _ in range(chain.tuning.rebuilds):
            draw_ceiling(chain)
            if insert_all(chain, count) and is_acceptable(chain):
                accept(chain)
                return
            undo(chain.engine, without)
    undo(chain.engine, before)


cdef inline bint insert_all(PushChain chain, index_t count) noexcept nogil:
    cdef index_t i, _
    cdef Mark without
    for i in range(count):
        if not has_room(chain.engine):
            return False
        if i == 0 or chain.minds_makespan:
            find_slack(chain)
        without = mark(chain.engine)
        for _ in range(TRIES_PER_BUNDLE):
            if insert(chain, chain.bundles[i], aim_at_site(chain, i), without, False):
                break
        else:
            return False
    return True
