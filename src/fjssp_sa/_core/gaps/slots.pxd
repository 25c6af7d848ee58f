# Finding an operation's earliest slot, under every constraint.
#
# What is placed never shifts. An operation goes into the earliest gap that holds it: after those of its predecessors
# that are placed, and in time for those of its successors that are. So any part of a plan can stay while the rest is
# planned again.
#
# An operation must start before whatever follows it, on a resource or in its job, even if it takes no time. Sorting by
# start, and then by who came first, therefore always gives an order that the other kernels can load.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.arcs cimport arrival, lag_after, overlaps
from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.claims cimport count_people_and_machines
from fjssp_sa._core.common.handover cimport earliest_end, start_within_wait
from fjssp_sa._core.common.lineups cimport ahead_in_lineup, has_lineups
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport MOST_NEEDS, Claim, Filler, Gap, Slot
from fjssp_sa._core.gaps.index cimport find_gap
from fjssp_sa._core.gaps.loads cimport can_join, is_shared, most_work, work_of
from fjssp_sa._core.gaps.overlap cimport first_arrival
from fjssp_sa._core.gaps.timeline cimport last_end, measure, set_up
from fjssp_sa._core.gaps.tools cimport tools_free_from


cdef inline Span time_allowed(Filler filler, index_t op, index_t option) noexcept nogil:
    """The earliest start and the latest end that the operation's placed predecessors and successors leave it."""
    cdef Span allowed = Span(0, INT64_MAX)
    cdef index_t arc, after
    if filler.shop.extended and filler.shop.handover.has_overlap:
        allowed.start = first_arrival(filler, op, option, most_work(filler, option))
    else:
        allowed.start = arrival(filler.shop, op, option, &filler.end[0], &filler.machine[0])
    if has_lineups(filler.shop):
        allowed = behind_lineup(filler, op, filler.shop.machine[option], allowed)
    for arc in range(filler.shop.arcs.first_out[op], filler.shop.arcs.first_out[op + 1]):
        after = filler.shop.arcs.target[arc]
        if after < filler.shop.n_operations and filler.option[after] != NONE:
            allowed = in_time_for(filler, op, option, after, allowed)
    return allowed


cdef inline Span behind_lineup(Filler filler, index_t op, index_t machine, Span allowed) noexcept nogil:
    """This holds as long as the lineups are placed first, and then only shifted."""
    cdef index_t ahead = ahead_in_lineup(filler.shop, op, machine)
    if ahead >= filler.shop.n_operations:
        return allowed
    if filler.option[ahead] == NONE:
        return Span(allowed.start, NONE)
    cdef tick_t turn = filler.claims[ahead].start if is_shared(filler, machine) else filler.end[ahead]
    return Span(max(allowed.start, turn), allowed.end)


cdef inline Span in_time_for(Filler filler, index_t op, index_t option, index_t after, Span allowed) noexcept nogil:
    """With overlap this is only a rough limit, and `keeps_couplings` has the last word."""
    cdef tick_t lag = lag_after(filler.shop.arcs, op, filler.shop.machine[option], filler.machine[after])
    cdef tick_t next_start = filler.claims[after].start
    if filler.shop.extended and earliest_end(filler.shop, op, next_start) > 0:
        allowed.start = start_within_wait(filler.shop, op, option, allowed.start, next_start)
    if overlaps(filler.shop, op):
        return Span(allowed.start, min(allowed.end, filler.end[after] - lag))
    lag += lag == 0 and filler.shop.duration[option] == 0  # it must start sooner
    return Span(allowed.start, min(allowed.end, next_start - lag))


cdef inline bint earliest_slot(
    Filler filler, index_t op, index_t option, Span allowed, bint fill_gaps, Slot* slot
) noexcept nogil:
    """False if there is none in the time allowed. The machine and the tools are asked in turn, until they agree."""
    cdef tick_t ready = allowed.start, latest = allowed.end, duration = filler.shop.duration[option]
    cdef bint is_oven = filler.shop.extended and filler.shop.capacity[filler.shop.machine[option]] > 0
    if is_oven and allowed.start + duration <= latest:
        allowed.end = INT64_MAX  # a load that it can join may end in time, where a new one does not
    if is_oven and filler.shop.handover.has_overlap:  # and a longer one may start sooner
        allowed.start = max(ready, first_arrival(filler, op, option, duration))
    while earliest_run(filler, op, option, allowed, fill_gaps, slot):  # in one place, so that it is inlined
        if not filler.shop.extended:
            return True
        if is_oven:
            join_load(filler, op, ready, fill_gaps, slot)
        ready = allowed.start = tools_free_from(filler, option, slot.span, duration)
        if allowed.start == slot.span.start or slot.span.end > latest:
            return slot.span.end <= latest
    return False


cdef inline void join_load(Filler filler, index_t op, tick_t ready, bint fill_gaps, Slot* slot) noexcept nogil:
    """Change a slot for a new load to the first load before it that the operation can join, if there is any."""
    cdef index_t leader = slot.before[0]
    cdef Span run
    while leader < filler.terminals and filler.claims[leader].start >= ready:
        run = Span(filler.claims[leader].start, filler.end[leader])
        if can_join(filler, op, slot.option, leader) and is_ready_for(filler, op, slot.option, leader):
            if count_people_and_machines(filler.shop, slot.option) == 1 or find_operator(filler, run, fill_gaps, slot):
                slot.span, slot.before[0] = run, leader
        leader = filler.claims[leader].before if fill_gaps else filler.terminals


cdef inline bint is_ready_for(Filler filler, index_t op, index_t option, index_t leader) noexcept nogil:
    """Whether the operation has its tools for all of a load, and enough of any lot that is sent ahead."""
    cdef Span run = Span(filler.claims[leader].start, filler.end[leader])
    if filler.shop.handover.has_overlap and first_arrival(filler, op, option, work_of(filler, leader)) > run.start:
        return False
    return tools_free_from(filler, option, run, 0) == run.start


cdef inline bint find_operator(Filler filler, Span run, bint fill_gaps, Slot* slot) noexcept nogil:
    """Whether the slot's operator is free for the whole run. If so, note which claim of theirs it would follow."""
    cdef index_t person = filler.shop.needs[slot.option, 1], after = filler.terminals + person
    cdef Gap* gap
    if last_end(filler, person) > run.start:
        gap = find_gap(filler.index, person, Span(run.end, run.end), 0) if fill_gaps else NULL
        if gap == NULL or gap.start > run.start:
            return False
        after = gap.after
    slot.before[1] = filler.claims[after].before
    return True


cdef inline bint earliest_run(
    Filler filler, index_t op, index_t option, Span allowed, bint fill_gaps, Slot* slot
) noexcept nogil:
    """Find the option's earliest run in gaps that its machine and its operator have. False if none is in time.

    Each resource offers its first gap that might do. If the run does not fit one of them, that resource offers its
    next. After its last gap, or without `fill_gaps`, it offers the time after all its work.
    """
    cdef const index_t* resources = &filler.shop.needs[option, 0]
    cdef tick_t duration = filler.shop.duration[option], free
    cdef int count = count_people_and_machines(filler.shop, option), need
    cdef Gap* gaps[MOST_NEEDS]
    cdef Gap* gap
    cdef Span ending = Span(allowed.start + duration, allowed.end)
    if ending.start > ending.end:
        return False
    slot.option = option
    for need in range(count):
        gaps[need] = find_gap(filler.index, resources[need], ending, duration) if fill_gaps else NULL
        if free_in(filler, resources[need], gaps[need]) + duration > allowed.end:
            return False
    while True:
        free = allowed.start
        for need in range(count):
            free = max(free, free_in(filler, resources[need], gaps[need]))
        if free + duration > allowed.end:
            return False
        need = first_closed(gaps, count, Span(free, free + duration))
        if need == NONE:  # the gaps overlap for long enough, but for setups and closed time
            need = 0
            if fits_on_machine(filler, op, slot, free, gaps[0]):
                need = first_closed(gaps, count, slot.span)
                if need == NONE or slot.span.end > allowed.end:
                    break
                free = slot.span.end - duration  # no later gap lets it end sooner
            measure(filler, resources[need], gaps[need])
        ending.start = max(gaps[need].end + 1, free + duration)
        gaps[need] = find_gap(filler.index, resources[need], ending, duration)
    for need in range(count):
        gap = gaps[need]
        slot.before[need] = filler.claims[gap.after if gap else filler.terminals + resources[need]].before
    return slot.span.end <= allowed.end


cdef inline tick_t free_in(Filler filler, index_t resource, Gap* gap) noexcept nogil:
    return gap.start if gap else last_end(filler, resource)


cdef inline int first_closed(Gap** gaps, int count, Span run) noexcept nogil:
    """The first of the gaps that ends too soon for the run, or NONE."""
    cdef int need
    for need in range(count):
        if gaps[need] and not run.start < gaps[need].end >= run.end:
            return need
    return NONE


cdef inline bint fits_on_machine(Filler filler, index_t op, Slot* slot, tick_t free, Gap* gap) noexcept nogil:
    """Time the slot from `free` on. Whether the machine's gap holds the run, and the setups on both its sides."""
    cdef index_t machine = filler.shop.machine[slot.option], family = filler.shop.family[op]
    cdef tick_t duration = filler.shop.duration[slot.option], unused
    cdef Claim* last = &filler.claims[filler.claims[filler.terminals + machine].before]
    if gap:
        slot.span.start = max(free, set_up(filler.shop, machine, gap.start, gap.family_before, family))
    else:
        slot.span.start = max(free, set_up(filler.shop, machine, last.end, last.family, family))
    slot.span.end = slot.span.start + duration
    if gap and slot.span.end > gap.end:
        return False
    if filler.shop.calendar.closes:
        slot.span = fit(filler.shop.calendar, filler.shop.station[slot.option], slot.span.start, duration, &unused)
    if gap == NULL:
        return True
    return slot.span.start < gap.end >= set_up(filler.shop, machine, slot.span.end, family, gap.family_after)


cdef inline void try_option(
    Filler filler, index_t op, index_t option, index_t machine, bint fill_gaps, Slot* best
) noexcept nogil:
    if machine != NONE and machine != filler.shop.machine[option]:
        return
    cdef Span allowed = time_allowed(filler, op, option)
    cdef Slot slot
    allowed.end = min(allowed.end, best.span.end - (option > best.option))
    if earliest_slot(filler, op, option, allowed, fill_gaps, &slot):
        best[0] = slot


cdef inline bint best_slot(Filler filler, index_t op, index_t machine, bint fill_gaps, Slot* best) noexcept nogil:
    """The slot that ends soonest, among the options on this machine, or on any for NONE. Ties go to the first."""
    cdef index_t option, likeliest = filler.last_option[op]
    best.span.end, best.option = INT64_MAX, NONE
    try_option(filler, op, likeliest, machine, fill_gaps, best)  # first, since its end cuts the other searches short
    for option in range(filler.shop.first_option[op], filler.shop.first_option[op + 1]):
        if option != likeliest:
            try_option(filler, op, option, machine, fill_gaps, best)
    return best.span.end < INT64_MAX
