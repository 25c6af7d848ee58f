# The rule for resources with a count: the units in use never exceed it. Each tool's use is a step function of time.

from libc.stdint cimport INT64_MIN, int64_t
from libc.string cimport memmove

from fjssp_sa._core.common.shop cimport Booking, Need
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler, Level


cdef inline void clear_tools(Filler filler) noexcept nogil:
    """Only frozen work holds any."""
    cdef index_t i
    cdef Booking booking
    for i in range(<index_t>filler.n_levels.shape[0]):
        filler.levels[filler.first_level[i]], filler.n_levels[i] = Level(INT64_MIN, 0), 1
    for i in range(<index_t>filler.shop.tools.frozen.shape[0]):
        booking = filler.shop.tools.frozen[i]
        book(filler, booking.need.tool, Span(booking.start, booking.end), booking.need.amount)


cdef inline void hold_tools(Filler filler, index_t option, Span run, int sign) noexcept nogil:
    """With a sign of -1, give them back."""
    cdef index_t i
    for i in range(filler.shop.tools.first_need[option], filler.shop.tools.first_need[option + 1]):
        book(filler, filler.shop.tools.needs[i].tool, run, sign * filler.shop.tools.needs[i].amount)


cdef inline tick_t tools_free_from(Filler filler, index_t option, Span run, tick_t duration) noexcept nogil:
    """The run's start if the option's tools are free for all of it. Otherwise the next time at which they may be."""
    cdef index_t i
    cdef Need need
    cdef Level* level
    cdef Level* last
    cdef tick_t start = run.start
    if run.start == run.end:
        return start
    for i in range(filler.shop.tools.first_need[option], filler.shop.tools.first_need[option + 1]):
        need = filler.shop.tools.needs[i]
        level, last = level_at(filler, need.tool, run.start), last_level(filler, need.tool)
        while level < last and level.since < run.end:
            if level.in_use + need.amount > filler.shop.tools.count[need.tool]:
                run = Span(level[1].since, level[1].since + max(duration, 1))
            level += 1
    return run.start


cdef inline Level* last_level(Filler filler, index_t tool) noexcept nogil:
    return &filler.levels[filler.first_level[tool] + filler.n_levels[tool] - 1]


cdef inline Level* level_at(Filler filler, index_t tool, tick_t time) noexcept nogil:
    cdef Level* level = &filler.levels[filler.first_level[tool]]
    cdef index_t count = filler.n_levels[tool], half
    while count > 1:
        half = count >> 1
        level += half if level[half].since <= time else 0
        count -= half
    return level


cdef inline void book(Filler filler, index_t tool, Span run, int64_t amount) noexcept nogil:
    if run.start == run.end:
        return
    assert filler.first_level[tool] + filler.n_levels[tool] + 2 <= filler.first_level[tool + 1]
    cdef Level* first = split(filler, tool, level_at(filler, tool, run.start), run.start)
    cdef Level* level = first
    while level == first or level.since < run.end:
        if level == last_level(filler, tool) or level[1].since > run.end:
            split(filler, tool, level, run.end)
        level.in_use += amount
        level += 1
    merge(filler, tool, level)
    merge(filler, tool, first)


cdef inline Level* split(Filler filler, index_t tool, Level* level, tick_t time) noexcept nogil:
    """Returns the part of the level that begins at this time."""
    if level.since == time:
        return level
    memmove(level + 1, level, (last_level(filler, tool) + 1 - level) * sizeof(Level))
    filler.n_levels[tool] += 1
    level[1].since = time
    return level + 1


cdef inline void merge(Filler filler, index_t tool, Level* level) noexcept nogil:
    """With the level before it, if that is as high."""
    if level.in_use == (level - 1).in_use:
        memmove(level, level + 1, (last_level(filler, tool) - level) * sizeof(Level))
        filler.n_levels[tool] -= 1
