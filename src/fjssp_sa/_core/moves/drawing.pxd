# Drawing the work that a move changes. Several bundles go into the chain's `bundles`, each with the site that it is to
# take, and the function that draws them returns how many there are.

from libc.math cimport exp, log

from fjssp_sa._core.common.choices cimport Options, siblings_of
from fjssp_sa._core.common.claims cimport claim_of, count_claims
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.agenda cimport op_of_rank, rank_of
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport Node, is_placed, op_after
from fjssp_sa._core.engine.loads cimport leader_of, next_member
from fjssp_sa._core.moves.judging cimport as_ticks
from fjssp_sa._core.moves.bundles cimport bundle_around, first_in, is_free, job_of, last_in
from fjssp_sa._core.moves.push_chain cimport MOST_BUNDLES, PushChain
from fjssp_sa._core.moves.records cimport Bundle, Site

cdef enum:
    DRAWS = 12  # to find an operation of some kind
    MOST_RIVALS = 4
    RIVALS_REACH = 8  # places on a resource
    LOADS_REACH = 16  # mean durations


cdef inline double draw_between(PushChain chain, double least, double most) noexcept nogil:
    """With as much chance for each doubling."""
    return least * exp(uniform(&chain.rng) * log(max(most / least, 1)))


cdef inline tick_t draw_time(PushChain chain, double least, double most) noexcept nogil:
    """The same for a length of time between two numbers of mean durations."""
    return as_ticks(chain.mean_duration * draw_between(chain, least, most))


cdef inline tick_t either_way(PushChain chain, tick_t distance) noexcept nogil:
    return distance if below(&chain.rng, 2) else -distance


cdef inline index_t draw_option(PushChain chain, index_t op) noexcept nogil:
    """For an operation that is in the plan."""
    cdef Options options = siblings_of(chain.shop, op, chain.engine.nodes[op].seat.option)
    return options.first + below(&chain.rng, options.count)


cdef inline index_t draw_any(PushChain chain) noexcept nogil:
    """An operation that is not absent, and mostly one that is free to move."""
    cdef index_t op = NONE, draws = 0
    while not is_placed(chain.engine, op) or not is_free(chain, op) and draws < DRAWS * DRAWS:
        op, draws = below(&chain.rng, chain.shop.n_operations), draws + 1
    return op


cdef inline index_t draw_operation(PushChain chain) noexcept nogil:
    """Any, or one that holds up work whose time matters."""
    cdef index_t op = draw_any(chain), _
    for _ in range(DRAWS if uniform(&chain.rng) < chain.tuning.critical_share else 0):
        if chain.pull[op] > uniform(&chain.rng) * chain.pressure[op]:
            break
        op = draw_any(chain)
    return op


cdef inline index_t draw_near(PushChain chain, index_t op, double reach) noexcept nogil:
    """An operation that starts up to so many others before or after this one."""
    cdef index_t size = chain.shop.n_operations, rank = rank_of(chain.engine, op)
    cdef index_t distance = <index_t>min(draw_between(chain, 1, reach + 1), size)
    rank += distance if rank < distance or rank + distance < size and below(&chain.rng, 2) else -distance
    op = op_of_rank(chain.engine, rank if rank < size else below(&chain.rng, size))
    return op if is_placed(chain.engine, op) else draw_any(chain)


cdef inline index_t draw_rival(PushChain chain, index_t op) noexcept nogil:
    """An operation near this one in time, on a resource that this one has or could have."""
    cdef index_t option = draw_option(chain, op), nth = below(&chain.rng, count_claims(chain.shop, option)), _
    cdef index_t resource = claim_of(chain.shop, op, option, nth).resource
    cdef index_t place = place_by_time(chain.engine, resource, chain.engine.nodes[op].run.start)
    cdef bint later = below(&chain.rng, 2)
    for _ in range(<index_t>draw_between(chain, 1, RIVALS_REACH) - 1 + 2 * later):
        place = chain.engine.links[place].after if later else chain.engine.links[place].before
    return draw_near(chain, op, RIVALS_REACH) if chain.engine.links[place].op == NONE else chain.engine.links[place].op


# Several bundles

cdef inline index_t two_jobs(PushChain chain) noexcept nogil:
    cdef index_t op = draw_operation(chain)
    return add_pair(chain, 0, op, draw_near(chain, op, chain.shop.n_operations))


cdef inline index_t two_strings(PushChain chain) noexcept nogil:
    """Jobs that follow each other on a machine, such as a streak, and as many on one that the first can take."""
    cdef index_t op = draw_operation(chain), machine = chain.shop.machine[draw_option(chain, op)], count = 0, _
    cdef tick_t time = chain.engine.nodes[draw_near(chain, op, chain.shop.n_operations)].run.start
    cdef index_t other = chain.engine.links[place_by_time(chain.engine, machine, time)].op
    for _ in range(<index_t>draw_between(chain, 1.3, chain.tuning.longest_string)):
        if op == NONE or other == NONE:
            break
        count = add_pair(chain, count, op, other)
        op = op_after(chain.engine, chain.engine.nodes[op].first_link)
        other = op_after(chain.engine, chain.engine.nodes[other].first_link)
    return count


cdef inline index_t near_jobs(PushChain chain) noexcept nogil:
    """A few that run at about the same time."""
    cdef index_t op = draw_operation(chain), count = add_bundle(chain, 0, job_of(chain, op)), _
    cdef double reach = chain.tuning.most_jobs * chain.job_length / chain.mean_duration + chain.shop.n_machines
    for _ in range(<index_t>draw_between(chain, 1.5, chain.tuning.most_jobs)):
        count = add_bundle(chain, count, job_of(chain, draw_near(chain, op, reach)))
    return shuffle(chain, count)


cdef inline index_t rival_bundles(PushChain chain) noexcept nogil:
    """A few that are neighbors, or that could take each other's machines."""
    cdef index_t op = draw_operation(chain), count = add_bundle(chain, 0, bundle_around(chain, op)), other, _
    for _ in range(1 + below(&chain.rng, MOST_RIVALS)):
        other = draw_rival(chain, op)
        count = add_bundle(chain, count, bundle_around(chain, other))
        op = other if below(&chain.rng, 2) else op
    return shuffle(chain, count)


cdef inline index_t one_load(PushChain chain) noexcept nogil:
    """All its members, with what they are coupled to, at another time."""
    cdef index_t op = draw_operation(chain), count = 0, i, _
    cdef tick_t distance = either_way(chain, draw_time(chain, 0.5, LOADS_REACH))
    for _ in range(DRAWS):
        op = op if chain.engine.nodes[op].seat.is_in_oven else draw_any(chain)
    op = leader_of(chain.engine, op)
    while op != NONE:
        count, op = add_bundle(chain, count, bundle_around(chain, op)), next_member(chain.engine, op)
    for i in range(count):
        chain.sites[i].start += distance
    return count


cdef inline index_t add_bundle(PushChain chain, index_t count, Bundle bundle) noexcept nogil:
    """To so many, with its own site, unless it is among them. Returns how many there are then."""
    cdef index_t first = first_in(chain, bundle), last = last_in(chain, bundle), i
    cdef Node* nodes = chain.engine.nodes
    for i in range(count):
        if chain.bundles[i].first == bundle.first:
            return count
    if count < MOST_BUNDLES:
        chain.bundles[count] = bundle
        chain.sites[count] = Site(nodes[first].run.start, nodes[last].run.end, chain.pressure[last])
    return min(count + 1, MOST_BUNDLES)


cdef inline index_t add_pair(PushChain chain, index_t count, index_t op, index_t other) noexcept nogil:
    """The jobs of two operations, each with the other's site, if both are new."""
    if add_bundle(chain, add_bundle(chain, count, job_of(chain, op)), job_of(chain, other)) < count + 2:
        return count
    chain.sites[count], chain.sites[count + 1] = chain.sites[count + 1], chain.sites[count]
    return count + 2


cdef inline index_t shuffle(PushChain chain, index_t count) noexcept nogil:
    """The bundles take each other's sites."""
    cdef index_t i, other
    for i in range(1, count):
        other = below(&chain.rng, i + 1)
        chain.bundles[i], chain.bundles[other] = chain.bundles[other], chain.bundles[i]
    return count


cdef inline void sort_bundles(PushChain chain, index_t count) noexcept nogil:
    """By their sites. Where those overlap, all may begin at the first."""
    cdef index_t i, place
    for i in range(1, count):
        place = i
        while place and chain.sites[place - 1].start > chain.sites[place].start:
            chain.sites[place - 1], chain.sites[place] = chain.sites[place], chain.sites[place - 1]
            chain.bundles[place - 1], chain.bundles[place] = chain.bundles[place], chain.bundles[place - 1]
            place -= 1
    for i in range(1, count if below(&chain.rng, 2) else 0):
        if chain.sites[i].start <= chain.sites[i - 1].end + chain.job_length:
            chain.sites[i].start = chain.sites[i - 1].start
