# For a scan: whether the claims that are no turn in a queue can be met. Each function gives its claim a place by the
# probe's start. If the claim cannot be met then, it makes the probe ready later and returns False.

from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.claims cimport COUNTED, DURING_THE_SETUP, STOCK, Claim, claim_of, count_of
from fjssp_sa._core.common.shop cimport Flow
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.engine.counts cimport Holders, holders_at
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport Bound, Engine, Link
from fjssp_sa._core.engine.queues cimport is_queue, setup_after
from fjssp_sa._core.engine.setters cimport chance_with_company, changeover_end, changeover_of, is_idle, setter_free
from fjssp_sa._core.engine.stocks cimport counted, level_after, wait_until_supplied
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Aim, Probe


cdef inline tick_t limit_of(Engine engine, index_t op, Aim* aim) noexcept nogil:
    """The latest start to which it may be pushed."""
    cdef tick_t start = engine.nodes[op].run.start
    return max(min(engine.slack[op].start, start + aim.most_push), start) + aim.allowance


cdef inline bint meets_claims(PushChain chain, Engine engine, Probe* probe, Aim* aim) noexcept nogil:
    cdef index_t nth
    cdef tick_t chance
    cdef Claim claim
    if engine.shop.has_setting and engine.shop.calendar.closes:
        chance = chance_with_company(engine.shop, probe.spot.option, probe.spot.start)
        if chance > probe.spot.start:
            return put_off(probe, chance)
    for nth in range(probe.n_claims):
        if engine.links[chain.places[nth]].service not in (COUNTED, STOCK):
            continue
        claim = claim_of(engine.shop, probe.op, probe.spot.option, nth)
        chain.places[nth] = place_by_time(engine, claim.resource, probe.spot.start + probe.spot.joins)
        if engine.links[chain.places[nth]].service == STOCK:
            if not has_stock(engine, probe, &engine.shop.stock.flows[claim.amount], chain.places[nth]):
                return False
        elif claim.phase == DURING_THE_SETUP:
            if not has_setter_free(chain, engine, probe, chain.places[nth], aim):
                return False
        elif not has_units(chain, engine, probe, claim, chain.places[nth], aim):
            return False
    return True


cdef inline bint put_off(Probe* probe, tick_t time) noexcept nogil:
    probe.ready = probe.passes = max(time, probe.spot.start + 1)
    return False


cdef inline bint has_units(
    PushChain chain, Engine engine, Probe* probe, Claim claim, index_t number, Aim* aim
) noexcept nogil:
    """Of a counted resource, at its start and at that of any work that cannot wait for it."""
    cdef Holders holders = holders_at(engine, &engine.links[number], NONE, probe.spot.start)
    cdef tick_t time
    while holders.in_use + claim.amount <= count_of(engine.shop, claim.resource) or probe.work == 0:
        number = engine.links[number].after
        time = engine.nodes[engine.links[number].op].run.start
        if engine.links[number].op == NONE or time >= probe.spot.end:
            return True
        if limit_of(engine, engine.links[number].op, aim) < probe.spot.end:
            engine.effort += 1
            holders = holders_at(engine, &engine.links[number], NONE, time)
    if holders.first_end == INT64_MAX:
        chain.steps_left = 0
    return put_off(probe, holders.first_end)


cdef inline bint has_setter_free(PushChain chain, Engine engine, Probe* probe, index_t place, Aim* aim) noexcept nogil:
    """For its changeover and its own setup, and without holding up the setter's next work for too long."""
    cdef Link* link = &engine.links[chain.places[0]]
    cdef tick_t own_setup = engine.shop.setting.own_setup[probe.spot.option], changeover = 0, ready
    if is_queue(link) and not probe.spot.joins:
        changeover = setup_after(engine, probe.machine, link.op, probe.op)
    if probe.spot.joins or changeover + own_setup == 0:
        return True
    ready = setter_free(engine, &engine.links[place], NONE, 0).time
    ready = changeover_end(engine.shop, probe.spot.option, ready, changeover)
    if ready == NONE:
        chain.steps_left = 0
    if ready == NONE or ready > probe.spot.start:
        return put_off(probe, ready)
    link = &engine.links[engine.links[place].after]
    while is_idle(engine, link):
        link = &engine.links[link.after]
    if link.op == NONE:
        return True
    ready = probe.spot.start + own_setup + (changeover_of(engine, link.op) if link.phase == DURING_THE_SETUP else 0)
    return ready <= limit_of(engine, link.op, aim) or put_off(probe, engine.nodes[link.op].run.start + 1)


cdef inline bint has_stock(Engine engine, Probe* probe, const Flow* flow, index_t place) noexcept nogil:
    """After the work that starts sooner has taken its share. Later work may have to wait, which the engine judges."""
    cdef Bound bound = Bound(probe.spot.start, NONE, 0, False)
    counted(engine, <index_t>flow.material)
    cdef int64_t need = flow.taken - level_after(engine, place)
    if flow.taken == 0:
        return True
    if wait_until_supplied(engine, &engine.links[place], NONE, need, 0, &bound):
        return bound.time == probe.spot.start or put_off(probe, bound.time)
    cdef index_t later = engine.links[engine.links[place].after].op
    if later == NONE or not engine.shop.stock.is_made[flow.material]:
        return True
    return put_off(probe, engine.nodes[later].run.start + 1)


cdef inline double materials_worth(Engine engine, index_t option) noexcept nogil:
    """Of what an option takes, less what it gives."""
    cdef const Flow* flow
    cdef double worth = 0
    cdef index_t i
    for i in range(engine.shop.stock.first_flow[option], engine.shop.stock.first_flow[option + 1]):
        flow = &engine.shop.stock.flows[i]
        worth += (flow.taken - flow.given) * engine.shop.stock.worth[flow.material]
    return worth
