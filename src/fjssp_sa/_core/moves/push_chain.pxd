# What the push chain's moves work with.
#
# A move is a function of the chain. It changes the engine's plan, calls `accept` for each plan that has come in under
# the ceiling, and leaves the engine with the last of those, or as it was. push_chain.pyx has the table of moves.
#
# | file            | its moves                                                                    |
# | reinserting.pxd | take one bundle out, and try it at several times                              |
# | nudging.pxd     | the same with small changes, to which the rest of the bundle gives way        |
# | rebuilding.pxd  | take several bundles out, and put them back in each other's sites             |
# | refilling.pxd   | the same with no work falling back, so that they cost as little in any plant |
# | revising.pxd    | both of those, with another route for a job or another split for a lot       |
# | shifting.pxd    | hold a job back for its due date                                             |
# | hastening.pxd   | move a job that misses its window to an earlier time                         |
# | restoring.pxd   | in a replan, put changed work back where the old plan had it                 |

cimport cython
from libc.stdint cimport int64_t

from fjssp_sa._core.common.cost cimport TimedChain, Weights
from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.engine.engine cimport Ceiling, Engine, Totals
from fjssp_sa._core.moves.records cimport Account, Finding, Layout, Bundle, Revision, Site, Tuning

cdef enum:
    MOST_BUNDLES = 24  # that are out of the plan at once
    MOST_MOVES = 20


@cython.final
cdef class PushChain(TimedChain):
    cdef readonly Engine engine
    cdef Tuning tuning
    cdef double mean_duration, job_length, horizon  # a typical duration, that of a job, and the makespan
    cdef bint minds_makespan  # and nothing else

    cdef const index_t[::1] order  # the operations job by job, each after its predecessors
    cdef index_t[::1] turn  # by operation, its place in that
    cdef const index_t[:, ::1] coupled  # by turn, the first and the count of the bundle that couplings hold it in

    cdef public double change_penalty  # where the engine has an old plan
    cdef Weights restraint  # of the limits, as it is by now
    cdef Ceiling ceiling  # its known plan is the last that was accepted
    cdef tick_t slack_makespan  # for which the slack was found
    cdef tick_t[::1] completion  # by job, the same
    cdef Layout kept, tried
    cdef Bundle bundles[MOST_BUNDLES]
    cdef Site sites[MOST_BUNDLES]  # where each is to be put back
    cdef Revision revisions[MOST_BUNDLES]  # that are made when the bundles are lifted
    cdef index_t n_revisions
    cdef tick_t haste  # by how much a bundle is to go sooner
    cdef double[::1] pressure, pull  # by operation, as in pressure.pxd
    cdef double[:, ::1] scarcity  # by machine, the same

    cdef Finding* findings  # by operation
    cdef tick_t[::1] pushes  # by job, how much later a scan takes its work to be
    cdef index_t* places  # room for those of one operation's claims
    cdef int64_t steps_left  # in this scan

    cdef Account accounts[MOST_MOVES]
    cdef const double[::1] priors  # by move, a factor on its share. It is 0 where the move does not suit the shop
    cdef int move  # whose stint it is, or NONE
    cdef Totals opening  # of that stint
    cdef int64_t stint_from, stint_until, kept_at, shared_at  # by the engine's effort
    cdef int64_t[::1] best_turn
    cdef readonly index_t stuck  # for whose bundle the last proposal has had no place
    cdef readonly bint has_best  # some plan since the last load has kept the windows, with no shortage

    cdef void begin_stint(self) noexcept nogil
    cdef void review_shortage_penalty(self) noexcept nogil
    cdef void end_stint(self) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil
