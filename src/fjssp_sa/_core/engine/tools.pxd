# The rule for resources with a count: the units in use never exceed it. Each tool's use is a step function of time.

from libc.stdint cimport INT64_MIN, int64_t
from libc.string cimport memmove

from fjssp_sa._core.common.shop cimport Booking, Need
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Level


cdef inline void clear_tools(Engine engine) noexcept nogil:
    """Only frozen work holds any."""
    cdef index_t i
    cdef Booking booking
    for i in range(<index_t>engine.n_levels.shape[0]):
        engine.levels[engine.first_level[i]], engine.n_levels[i] = Level(INT64_MIN, 0), 1
    for i in range(<index_t>engine.shop.tools.frozen.shape[0]):
        booking = engine.shop.tools.frozen[i]
        book(engine, booking.need.tool, Span(booking.start, booking.end), booking.need.amount)


cdef inline void hold_tools(Engine engine, index_t op, Span run, int sign) noexcept nogil:
    """With a sign of -1, give them back."""
    cdef index_t i
    for i in range(engine.shop.tools.first_need[op], engine.shop.tools.first_need[op + 1]):
        book(engine, engine.shop.tools.needs[i].tool, run, sign * engine.shop.tools.needs[i].amount)


cdef inline tick_t tools_free_from(Engine engine, index_t op, Span run, tick_t duration) noexcept nogil:
    """The run's start if the operation's tools are free for all of it. Otherwise the next time at which they may be."""
    cdef index_t i
    cdef Need need
    cdef Level* level
    cdef Level* last
    cdef tick_t start = run.start
    if run.start == run.end:
        return start
    for i in range(engine.shop.tools.first_need[op], engine.shop.tools.first_need[op + 1]):
        need = engine.shop.tools.needs[i]
        level, last = level_at(engine, need.tool, run.start), last_level(engine, need.tool)
        while level < last and level.since < run.end:
            if level.in_use + need.amount > engine.shop.tools.count[need.tool]:
                run = Span(level[1].since, level[1].since + max(duration, 1))
            level += 1
    return run.start


cdef inline Level* last_level(Engine engine, index_t tool) noexcept nogil:
    return &engine.levels[engine.first_level[tool] + engine.n_levels[tool] - 1]


cdef inline Level* level_at(Engine engine, index_t tool, tick_t time) noexcept nogil:
    cdef Level* level = &engine.levels[engine.first_level[tool]]
    cdef index_t count = engine.n_levels[tool], half
    while count > 1:
        half = count >> 1
        level += half if level[half].since <= time else 0
        count -= half
    return level


cdef inline void book(Engine engine, index_t tool, Span run, int64_t amount) noexcept nogil:
    if run.start == run.end:
        return
    assert engine.first_level[tool] + engine.n_levels[tool] + 2 <= engine.first_level[tool + 1]
    cdef Level* first = split(engine, tool, level_at(engine, tool, run.start), run.start)
    cdef Level* level = first
    while level == first or level.since < run.end:
        if level == last_level(engine, tool) or level[1].since > run.end:
            split(engine, tool, level, run.end)
        level.in_use += amount
        level += 1
    merge(engine, tool, level)
    merge(engine, tool, first)


cdef inline Level* split(Engine engine, index_t tool, Level* level, tick_t time) noexcept nogil:
    """Returns the part of the level that begins at this time."""
    if level.since == time:
        return level
    memmove(level + 1, level, (last_level(engine, tool) + 1 - level) * sizeof(Level))
    engine.n_levels[tool] += 1
    level[1].since = time
    return level + 1


cdef inline void merge(Engine engine, index_t tool, Level* level) noexcept nogil:
    """With the level before it, if that is as high."""
    if level.in_use == (level - 1).in_use:
        memmove(level, level + 1, (last_level(engine, tool) - level) * sizeof(Level))
        engine.n_levels[tool] -= 1
