# One resource's timeline: its claims in order of time, with the gaps between them kept in the index.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.calendar cimport open_from
from fjssp_sa._core.common.setups cimport setup_between, setup_end
from fjssp_sa._core.common.shop cimport FlatCalendar, FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Claim, Filler, Gap
from fjssp_sa._core.gaps.index cimport add_gap, delete_gap, replace_gap

cdef enum:
    MOST_FAMILIES = 128  # up to which measuring a gap goes through all of them


cdef inline void clear_timeline(Filler filler, index_t resource) noexcept nogil:
    cdef index_t terminal = filler.terminals + resource
    cdef index_t family = filler.shop.family[filler.shop.n_operations + min(resource, filler.shop.n_machines - 1)]
    cdef tick_t free = filler.shop.resource_ready[resource]
    if filler.has_unlimited and resource < filler.shop.n_machines and filler.shop.is_unlimited[resource]:
        family = NONE  # which needs no setup
    filler.claims[terminal] = Claim(INT64_MAX, free, 0, terminal, terminal, family, False, False)


cdef inline tick_t last_end(Filler filler, index_t resource) noexcept nogil:
    return filler.claims[filler.claims[filler.terminals + resource].before].end


cdef inline tick_t set_up(FlatShop shop, index_t machine, tick_t free, index_t before, index_t after) noexcept nogil:
    """When a machine that is free has changed from one family to another."""
    if shop.setup_keys.shape[0] == 0:
        return free
    return setup_end(shop, machine, free, setup_between(shop, machine, before, after), NONE)


cdef inline void link(
    Filler filler, index_t resource, index_t claim, index_t before, Span span, index_t family
) noexcept nogil:
    cdef index_t after = filler.claims[before].after
    assert filler.claims[before].end <= span.start and span.end <= filler.claims[after].start
    filler.claims[claim] = Claim(span.start, span.end, 0, before, after, family, False, False)
    filler.claims[before].after = filler.claims[after].before = claim
    review(filler, resource, after)  # first, since a claim of no length may take over the end of its gap
    review(filler, resource, claim)


cdef inline void unlink(Filler filler, index_t resource, index_t claim) noexcept nogil:
    cdef Claim* leaving = &filler.claims[claim]
    if leaving.has_gap:
        delete_gap(filler.index, resource, leaving.start)
    filler.n_cramped -= leaving.is_cramped
    filler.total.setups -= leaving.setup
    filler.claims[leaving.before].after, filler.claims[leaving.after].before = leaving.after, leaving.before
    review(filler, resource, leaving.after)


cdef inline void review(Filler filler, index_t resource, index_t number) noexcept nogil:
    """A claim has a new neighbor before it. Index the gap between them, and see whether the setup fits."""
    if number >= filler.terminals:
        return
    cdef Claim* claim = &filler.claims[number]
    cdef Claim* before = &filler.claims[claim.before]
    cdef Gap gap = Gap(before.end, claim.start, claim.start - before.end, number, before.family, claim.family, False)
    cdef bint is_useful = not filler.skips_index and gap.room >= filler.shortest[resource]
    if is_useful and claim.has_gap:
        replace_gap(filler.index, resource, gap)
    elif is_useful:
        add_gap(filler.index, resource, gap)
    elif claim.has_gap:
        delete_gap(filler.index, resource, claim.start)
    claim.has_gap = is_useful
    if resource < filler.shop.n_machines and filler.shop.setup_keys.shape[0]:
        filler.n_cramped -= claim.is_cramped
        filler.total.setups -= claim.setup
        claim.setup = setup_between(filler.shop, resource, before.family, claim.family)
        claim.is_cramped = setup_end(filler.shop, resource, before.end, claim.setup, NONE) > claim.start
        filler.total.setups += claim.setup
        filler.n_cramped += claim.is_cramped


cdef inline void measure(Filler filler, index_t resource, Gap* gap) noexcept nogil:
    """An operation did not fit, so work out the gap's real room. A night or a changeover is then passed over unseen."""
    if gap.is_measured:
        return
    cdef index_t owner = filler.shop.crews.resources[resource]
    gap.is_measured = True
    if resource < filler.shop.n_machines:
        gap.room -= least_setups(filler.shop, resource, gap.family_before, gap.family_after)
    if filler.shop.calendar.closes:
        gap.room = open_room(filler.shop.calendar, owner, Span(gap.start, gap.end), gap.room, filler.longest[resource])


cdef inline tick_t least_setups(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The least that any operation needs on its two sides between these families, or 0 if that is slow to find."""
    if shop.dense_setups.shape[0] == 0 or shop.n_families > MOST_FAMILIES:
        return 0
    cdef tick_t least = INT64_MAX
    cdef index_t family
    for family in range(shop.n_families):
        least = min(least, setup_between(shop, machine, before, family) + setup_between(shop, machine, family, after))
    return least


cdef inline tick_t open_room(
    FlatCalendar calendar, index_t owner, Span idle, tick_t room, tick_t longest
) noexcept nogil:
    """The room, cut down to the longest run that the owner's hours allow. No run is longer than `longest` anyway."""
    cdef tick_t found = 0, length
    cdef Span opening = open_from(calendar, owner, idle.start)
    while opening.start < idle.end:
        length = min(opening.end, idle.end) - opening.start
        found = found + length if calendar.pauses else max(found, length)
        if found >= min(room, longest):
            return room
        if opening.end >= idle.end:
            break
        opening = open_from(calendar, owner, opening.end)
    return min(found, room)
