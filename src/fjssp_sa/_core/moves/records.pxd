# The records that the push chain and its moves share.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.types cimport index_t, tick_t


# As `Moving` in search/parameters/pushing.py.
cdef struct Tuning:
    int tries, rebuilds, concessions, patience, options, scan_steps, most_timings
    double critical_share, overrun_penalty, shortage_step, restraint_step
    double thrift, crowding, noise, lead, sooner, slide
    double least_allowance, most_allowance, least_push, most_push
    double most_jobs, longest_string, hope, caution
    double stint, quick_stint, least_share, memory


# Operations that move together: so many of the chain's `order`, from some turn on.
cdef struct Bundle:
    index_t first, count


# How an operation is to go back into the plan.
cdef struct Spot:
    index_t option  # NONE if it is absent
    bint joins
    tick_t floor
    tick_t start, end  # as they were, or as a scan expects them


# Where a bundle is to go. The places are links of the work that has stayed, so they hold however that is pushed.
cdef struct Layout:
    Spot* spots  # by operation
    index_t* places  # by link


# Where a bundle was, and so where it or another may go.
cdef struct Site:
    tick_t start, end
    double pressure  # what a tick of delay to all the work from there on costs


# A choice that is to get another variant.
cdef struct Revision:
    index_t choice, variant


# What a scan looks for.
cdef struct Aim:
    tick_t time  # from which on
    tick_t until  # by when the bundle must end
    tick_t most_push  # of other work that has the slack for it
    tick_t allowance  # by which any work may be pushed further than that
    tick_t lead  # it may go ahead of work that has started up to so long before it is ready
    tick_t load_wait  # for which it waits to join a load
    double noise, crowding  # in the choice of an option
    double frugality  # the price that it puts on the materials of an option


# What a scan has found out about an operation so far.
cdef struct Finding:
    tick_t behind  # it goes behind all work that starts before this
    tick_t not_before
    tick_t held_until  # its lot blocks the machine until then
    tick_t free_until  # at the latest, in the place that it has now
    index_t follower  # on the machine, or NONE
    tick_t push, earlier_push, greatest_push  # of that one; of its job before; of any follower of the bundle so far


# One option of an operation, on its way through the orders of its resources. Its places are the chain's.
cdef struct Probe:
    index_t op, n_claims, machine
    Spot spot
    tick_t work
    tick_t until  # by when it must end, to be of any use
    tick_t ready  # by all but its resources
    tick_t passes  # it goes behind the work that starts before this
    tick_t free_until, push  # as in a `Finding`
    tick_t excess  # by which it pushes any follower beyond its slack


# How well a move has paid. Both sums fade.
cdef struct Account:
    double gain, effort
    double share  # of the budget
    double debt  # the effort that it has had, over its share
    int64_t rounds, accepted  # these do not
