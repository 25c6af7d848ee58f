# Looking for room for a bundle, without changing the plan.
#
# An operation has room in a place if it can start after the work before it, and end without pushing the work after it
# too far. How far is too far comes from the slack and from the `Aim`. With no push at all this fills gaps, and with a
# large one it takes the first place that it comes to. A coupling sends the scan back to the earlier operation. Times
# only rise, so the scan ends at the first layout that has room. The engine then has the last word.

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

from fjssp_sa._core.common.arcs cimport lag_after
from fjssp_sa._core.common.calendar cimport Hours, fit_run, run_reaching
from fjssp_sa._core.common.choices cimport Options, siblings_of
from fjssp_sa._core.common.claims cimport LOADS, claim_of, count_claims
from fjssp_sa._core.common.overlap cimport share_of
from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.handover cimport earliest_end
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.bounds cimport window_opens
from fjssp_sa._core.engine.editing cimport place_by_time
from fjssp_sa._core.engine.engine cimport Engine, Link, Seat, is_placed, op_after
from fjssp_sa._core.engine.loads cimport can_join, last_member, leader_of, longest_seat
from fjssp_sa._core.engine.queues cimport is_queue, machine_turn, setup_after, turn_after
from fjssp_sa._core.moves.claiming cimport limit_of, materials_worth, meets_claims
from fjssp_sa._core.moves.judging cimport as_ticks
from fjssp_sa._core.moves.bundles cimport is_free, is_in
from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Aim, Finding, Bundle, Probe, Spot


cdef inline void begin_scan(PushChain chain, Bundle bundle) noexcept nogil:
    cdef index_t i
    for i in range(bundle.first, bundle.first + bundle.count):
        chain.findings[chain.order[i]] = Finding(0, 0, 0, 0, NONE, 0, 0, 0)
    chain.steps_left = <int64_t>chain.tuning.scan_steps * (bundle.count + 3)


cdef inline bint scan(PushChain chain, Engine engine, Bundle bundle, Aim* aim) noexcept nogil:
    """Fill in the layout that is tried. False if there is no room. A further call goes on from what this has found."""
    cdef index_t turn = bundle.first, back
    cdef bint has_room = True
    while has_room and turn < bundle.first + bundle.count:
        if chain.kept.spots[chain.order[turn]].option == NONE:
            chain.tried.spots[chain.order[turn]] = chain.kept.spots[chain.order[turn]]
            note_push(chain, bundle, turn)
            turn += 1
            continue
        has_room = choose_spot(chain, engine, bundle, turn, aim)
        back = keep_couplings(chain, engine, bundle, chain.order[turn], False) if has_room else turn
        if has_room and back == NONE:
            note_push(chain, bundle, turn)
            turn += 1
        else:
            turn = forget_pushes(chain, back, turn)
    forget_pushes(chain, bundle.first, turn)
    return has_room


# A bundle that goes ahead of another job's operation makes the rest of that job later, and so stays ahead of it.

cdef inline void note_push(PushChain chain, Bundle bundle, index_t turn) noexcept nogil:
    cdef Finding* finding = &chain.findings[chain.order[turn]]
    finding.greatest_push = max(finding.push, greatest_push(chain, bundle, turn))
    if finding.push > 0:
        finding.earlier_push = chain.pushes[chain.shop.job[finding.follower]]
        chain.pushes[chain.shop.job[finding.follower]] = max(finding.push, finding.earlier_push)


cdef inline index_t forget_pushes(PushChain chain, index_t first, index_t turn) noexcept nogil:
    """Those from the first turn on, which is returned."""
    cdef Finding* finding
    while turn > first:
        turn -= 1
        finding = &chain.findings[chain.order[turn]]
        if finding.push > 0:
            chain.pushes[chain.shop.job[finding.follower]] = finding.earlier_push
    return first


cdef inline tick_t greatest_push(PushChain chain, Bundle bundle, index_t turn) noexcept nogil:
    return chain.findings[chain.order[turn - 1]].greatest_push if turn > bundle.first else 0


cdef inline index_t keep_couplings(
    PushChain chain, Engine engine, Bundle bundle, index_t op, bint is_delayed
) noexcept nogil:
    """Tell its predecessors what its start asks of them. Returns the first turn that needs another spot, or NONE."""
    cdef tick_t start = chain.findings[op].not_before if is_delayed else chain.tried.spots[op].start, ends, work
    cdef Hours hours
    cdef index_t back = NONE, arc, before, further
    cdef Finding* finding
    cdef Spot* spot
    for arc in range(engine.nodes[op].first_in, engine.nodes[op].stop_in if engine.nodes[op].is_awaited else 0):
        before = engine.shop.arcs.source[arc]
        if not is_in(chain, bundle, before) or chain.kept.spots[before].option == NONE:
            continue
        finding, spot, further = &chain.findings[before], &chain.tried.spots[before], NONE
        if engine.nodes[before].blocks:
            ends = start + engine.duration[chain.tried.spots[op].option] * engine.nodes[before].is_tank
            finding.held_until = max(finding.held_until, ends)
            further = chain.turn[before] if ends > finding.free_until else NONE
        ends = earliest_end(engine.shop, before, start)
        if engine.nodes[before].has_longest_wait and ends > spot.end:
            hours, work = hours_of(engine, spot.option), engine.duration[spot.option]
            finding.not_before = run_reaching(engine.shop.calendar, hours, Span(spot.start + 1, ends), work)
            further = keep_couplings(chain, engine, bundle, before, True)
            further = chain.turn[before] if further == NONE else further
        if further != NONE and (back == NONE or further < back):
            back = further
    return back


cdef inline Hours hours_of(Engine engine, index_t option) noexcept nogil:
    return Hours(engine.shop.station[option], engine.may_pause[option])


# One operation

cdef inline bint choose_spot(PushChain chain, Engine engine, Bundle bundle, index_t turn, Aim* aim) noexcept nogil:
    """The best of the option that it had and some others. False if none has room."""
    cdef index_t op = chain.order[turn], option = chain.kept.spots[op].option, nth, _
    cdef Options options = siblings_of(chain.shop, op, option)
    cdef index_t first = options.first, count = options.count if is_free(chain, op) else 1
    cdef double score, best = INFINITY
    cdef Finding* finding = &chain.findings[op]
    cdef tick_t until = min(aim.until, end_for_successors(engine, op) + aim.allowance)
    cdef Probe probe
    for _ in range(min(count, chain.tuning.options)):
        probe.op, probe.spot.option, probe.until = op, option, min(until, as_ticks(best))
        if find_room(chain, engine, bundle, &probe, greatest_push(chain, bundle, turn), aim):
            score = score_of(chain, engine, &probe, aim) if count > 1 else probe.spot.end
            if score < best:
                best, chain.tried.spots[op] = score, probe.spot
                finding.free_until, finding.push = probe.free_until, probe.push
                finding.follower = op_after(engine, chain.places[0])
                for nth in range(probe.n_claims):
                    chain.tried.places[engine.nodes[op].first_link + nth] = chain.places[nth]
        option = option + 1 if count <= chain.tuning.options else first + below(&chain.rng, count)
        option = first if option == first + count else option
    if best < INFINITY:
        nth = chain.tried.places[engine.nodes[op].first_link]
        if is_queue(&engine.links[nth]):  # so that it need not pass all that again
            finding.behind = max(finding.behind, engine.nodes[engine.links[nth].op].run.start + 1)
    return best < INFINITY


cdef inline double score_of(PushChain chain, Engine engine, Probe* probe, Aim* aim) noexcept nogil:
    """Its end, with a price on the machine time that it takes and on the work that it pushes."""
    cdef index_t before = engine.links[chain.places[0]].op, after = op_after(engine, chain.places[0])
    cdef tick_t taken = 0
    if not probe.spot.joins and is_queue(&engine.links[chain.places[0]]):
        taken = probe.work + setup_after(engine, probe.machine, before, probe.op)
        taken += setup_after(engine, probe.machine, probe.op, after) - engine.nodes[after].seat.setup
    cdef double score = probe.spot.end + chain.tuning.thrift * taken + aim.crowding * probe.excess
    if chain.evaluator.counts_cost:
        score += chain.ceiling.weights.cost * chain.shop.cost[probe.spot.option]
    if chain.evaluator.counts_max_load:
        taken = engine.workload[probe.machine] + probe.work - chain.ceiling.known.cost.max_load
        score += (chain.ceiling.weights.max_load + chain.ceiling.restraint.max_load) * max(taken, 0)
    if aim.frugality:
        score += aim.frugality * max(materials_worth(engine, probe.spot.option), 0)
    return score + aim.noise * uniform(&chain.rng)


cdef inline bint find_room(
    PushChain chain, Engine engine, Bundle bundle, Probe* probe, tick_t pushed, Aim* aim
) noexcept nogil:
    """The first places that have it, for one option. Any work may have been `pushed` by up to so much."""
    cdef Finding* finding = &chain.findings[probe.op]
    cdef index_t option = probe.spot.option, nth
    probe.machine, probe.work = engine.shop.machine[option], engine.duration[option]
    probe.n_claims, probe.ready = count_claims(engine.shop, option), arrival(chain, engine, bundle, probe, aim.time)
    probe.passes = max(finding.behind, probe.ready - aim.lead)
    probe.ready = max(probe.ready, finding.not_before)
    if probe.ready + probe.work > probe.until:
        return False
    for nth in range(probe.n_claims):
        chain.places[nth] = place_by_time(
            engine, claim_of(engine.shop, probe.op, option, nth).resource, max(finding.behind, probe.passes - pushed)
        )
    while chain.steps_left > 0:
        chain.steps_left -= 1
        engine.effort += 1
        if not time_probe(chain, engine, probe, aim):
            continue
        if probe.spot.end > probe.until:
            return False
        if leaves_room(chain, engine, probe, aim):
            return True
    return False


cdef inline tick_t arrival(PushChain chain, Engine engine, Bundle bundle, Probe* probe, tick_t time) noexcept nogil:
    """When its predecessors let it start, and no sooner than a time."""
    cdef index_t arc, before, origin
    cdef tick_t lag
    cdef Span run
    time = max(time, window_opens(engine, probe.op, probe.spot.option))
    for arc in range(engine.nodes[probe.op].first_in, engine.nodes[probe.op].stop_in):
        before = engine.shop.arcs.source[arc]
        run = Span(engine.nodes[before].run.start, engine.nodes[before].run.end)
        origin = engine.nodes[before].seat.machine
        if is_in(chain, bundle, before) and chain.kept.spots[before].option != NONE:
            run = Span(chain.tried.spots[before].start, chain.tried.spots[before].end)
            origin = engine.shop.machine[chain.tried.spots[before].option]
        lag = lag_after(engine.shop.arcs, before, origin, probe.machine)
        if engine.nodes[before].overlaps:
            run.end = max(
                run.start + share_of(engine.shop, before, run.end - run.start),
                run.end - probe.work + share_of(engine.shop, before, probe.work),
            )
        time = max(time, run.end + lag)
    return after_other_parts(chain, bundle, probe, time) if chain.shop.has_choices else time


cdef inline tick_t after_other_parts(PushChain chain, Bundle bundle, Probe* probe, tick_t time) noexcept nogil:
    """Those of its lot that the scan has given the same machine or operator. They are not in the plan yet."""
    cdef index_t split = chain.shop.choices.of_split[probe.op], other, option, need
    for other in range(chain.shop.choices.choices[split].first_op if split != NONE else probe.op, probe.op):
        if not is_in(chain, bundle, other) or chain.turn[other] > chain.turn[probe.op]:
            continue
        option = chain.tried.spots[other].option
        for need in range(<index_t>chain.shop.needs.shape[1] if option != NONE else 0):
            if chain.shop.needs[option, need] == chain.shop.needs[probe.spot.option, need] != NONE:
                if need or is_queue(&chain.engine.links[chain.engine.terminals + probe.machine]):
                    time = max(time, chain.tried.spots[other].end)
    return time


cdef inline tick_t end_for_successors(Engine engine, index_t op) noexcept nogil:
    """By the slack of those that are in the plan."""
    cdef tick_t end = engine.latest
    cdef index_t arc, after
    for arc in range(engine.nodes[op].first_out, engine.nodes[op].stop_out):
        after = engine.shop.arcs.target[arc]
        if is_placed(engine, after):
            end = min(end, engine.slack[after].end if engine.nodes[op].overlaps else engine.slack[after].start)
    return end - engine.shop.arcs.wait[op] if engine.shop.arcs.has_lags else end


cdef inline bint time_probe(PushChain chain, Engine engine, Probe* probe, Aim* aim) noexcept nogil:
    """Its run in the places that it has come to. False if a claim has made it later, so that it must be timed again."""
    cdef tick_t start = probe.ready, work = probe.work, unused
    cdef index_t nth
    cdef Hours hours = hours_of(engine, probe.spot.option)
    cdef Seat* longest
    cdef Link* place = NULL
    for nth in range(probe.n_claims - 1, NONE, -1):
        place = &engine.links[chain.places[nth]]
        if is_queue(place):
            place = pass_earlier_work(chain, engine, nth, probe.passes)
            if nth:
                start = max(start, turn_after(engine, place, 0).time)
    probe.spot.joins = place.service == LOADS and aim.load_wait >= 0 and may_join(engine, probe, place.op, start, aim)
    if probe.spot.joins:
        start = max(start, engine.nodes[place.op].run.start)
        longest = longest_seat(engine, leader_of(engine, place.op))
        if longest.work > work:  # its own shifts may be too short for that
            work, hours = longest.work, longest.hours
    elif is_queue(place):
        start = max(start, machine_turn(engine, place, 0, setup_after(engine, probe.machine, place.op, probe.op)).time)
    cdef Span run = Span(start, start + work)
    if engine.shop.calendar.closes:
        run = fit_run(engine.shop.calendar, hours, start, work, &unused)
    probe.spot.start, probe.spot.end = run.start, run.end
    return meets_claims(chain, engine, probe, aim)


cdef inline Link* pass_earlier_work(PushChain chain, Engine engine, index_t nth, tick_t time) noexcept nogil:
    """Returns the claim's place after that."""
    cdef index_t after = op_after(engine, chain.places[nth])
    while after != NONE and (
        engine.nodes[after].run.start + chain.pushes[chain.shop.job[after]] < time
        or nth == 0 and engine.nodes[after].seat.joins
    ):
        chain.places[nth] = engine.links[chain.places[nth]].after
        after = op_after(engine, chain.places[nth])
    return &engine.links[chain.places[nth]]


cdef inline bint may_join(Engine engine, Probe* probe, index_t member, tick_t start, Aim* aim) noexcept nogil:
    if not can_join(engine, probe.op, member):
        return False
    cdef tick_t growth = max(probe.work - longest_seat(engine, leader_of(engine, member)).work, 0)
    return max(start, engine.nodes[member].run.start) + growth <= limit_of(engine, member, aim)


cdef inline bint leaves_room(PushChain chain, Engine engine, Probe* probe, Aim* aim) noexcept nogil:
    """For the work after it on each resource. If not, it passes the first that has none."""
    cdef index_t nth, after
    cdef tick_t needed, setup = 0, limit, room = INT64_MAX
    probe.free_until, probe.push, probe.excess = INT64_MAX, 0, 0
    for nth in range(probe.n_claims):
        after = op_after(engine, chain.places[nth])
        if after == NONE or not is_queue(&engine.links[chain.places[nth]]) or nth == 0 and probe.spot.joins:
            continue
        needed, limit = probe.spot.end, limit_of(engine, after, aim)
        if nth == 0:
            setup = setup_after(engine, probe.machine, probe.op, after)
            needed = max(needed, chain.findings[probe.op].held_until) + setup
            probe.free_until, probe.push = limit - setup, needed - engine.nodes[after].run.start
        if needed > limit or nth == 0 and would_wait_for_load(engine, probe, after, aim):
            chain.places[nth] = engine.links[chain.places[nth]].after
            probe.passes = max(probe.passes, engine.nodes[after].run.start)
            return False
        probe.excess = max(probe.excess, needed - engine.slack[after].start)
        room = min(room, engine.nodes[after].run.start - needed)
    probe.spot.floor = floor_for(chain, probe, room)
    return True


cdef inline bint would_wait_for_load(Engine engine, Probe* probe, index_t member, Aim* aim) noexcept nogil:
    return engine.nodes[member].run.start - probe.spot.start <= aim.load_wait and can_join(engine, probe.op, member)


cdef inline tick_t floor_for(PushChain chain, Probe* probe, tick_t room) noexcept nogil:
    """Work whose earliness counts goes as near its due date as the room after it allows."""
    cdef index_t job = chain.shop.job[probe.op]
    if not (chain.ceiling.weights.earliness and chain.engine.nodes[probe.op].is_final):
        return 0
    if not chain.evaluator.rare[job].early_weight:
        return 0
    cdef tick_t early = chain.evaluator.jobs[job].due - probe.spot.end
    return max(probe.spot.start + min(early, max(room, 0), chain.engine.latest), 0)
