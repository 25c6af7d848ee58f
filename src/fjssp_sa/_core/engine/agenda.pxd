# The operations that are to be timed, and the turn in which they are.
#
# Any turn gives the same times, but the order of the starts gives them with the least work. So each operation has a
# slot, the slots are roughly in order of time, and the agenda has a bit for each. Every fourth slot is an operation's
# home. One that is put in elsewhere is a guest in a slot between, until the homes are sorted again.

from libc.stdint cimport INT64_MAX, uint64_t

from fjssp_sa._core.common.bits cimport lowest_bit
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport Engine, is_placed


cdef enum:
    SLOTS_PER_HOME = 4
    FAR_RANKS = 300
    MOST_PROBES = 48  # for a guest's slot


cdef inline void enqueue_slot(Engine engine, index_t slot, bint is_needed) noexcept nogil:
    """It has no branch, since no processor could guess whether a push goes on."""
    cdef index_t word = slot >> 6
    engine.agenda[word] |= <uint64_t>is_needed << (slot & 63)
    engine.lowest, engine.highest = min(engine.lowest, word), max(engine.highest, word)


cdef inline void enqueue(Engine engine, index_t op) noexcept nogil:
    enqueue_slot(engine, engine.nodes[op].seat.slot, True)


cdef inline index_t next_slot(Engine engine) noexcept nogil:
    """Take the first off the agenda. NONE if that is empty."""
    cdef uint64_t bits
    while engine.lowest <= engine.highest:
        bits = engine.agenda[engine.lowest]
        if bits:
            engine.agenda[engine.lowest] = bits & (bits - 1)
            return (engine.lowest << 6) + lowest_bit(bits)
        engine.lowest += 1
    engine.lowest, engine.highest = engine.n_slots, NONE
    return NONE


cdef inline void clear_agenda(Engine engine) noexcept nogil:
    cdef index_t word
    for word in range(engine.lowest, engine.highest + 1):
        engine.agenda[word] = 0
    engine.lowest, engine.highest = engine.n_slots, NONE


cdef inline index_t free_slot(Engine engine, index_t op, index_t after) noexcept nogil:
    """One that comes soon after another, which may be NONE, or else the operation's home."""
    cdef index_t slot
    for slot in range(after + 1, min(after + MOST_PROBES, engine.n_slots)):
        if slot == engine.nodes[op].home:
            break
        if slot % SLOTS_PER_HOME and engine.nodes[engine.by_slot[slot]].seat.slot != slot:
            return slot
    return engine.nodes[op].home


cdef inline index_t op_of_rank(Engine engine, index_t rank) noexcept nogil:
    """By the order of the homes."""
    return engine.by_slot[SLOTS_PER_HOME * rank]


cdef inline index_t rank_of(Engine engine, index_t op) noexcept nogil:
    return engine.nodes[op].seat.slot // SLOTS_PER_HOME


cdef inline void set_home(Engine engine, index_t op, index_t rank) noexcept nogil:
    """The agenda must be empty, and nothing may be undone past this."""
    engine.by_slot[SLOTS_PER_HOME * rank], engine.nodes[op].home = op, SLOTS_PER_HOME * rank
    if is_placed(engine, op):
        engine.nodes[op].seat.slot = SLOTS_PER_HOME * rank


cdef inline void sort_homes(Engine engine) noexcept nogil:
    """By start, and send all guests home. It is Shell's sort the first time, and then only its last pass."""
    cdef index_t size = engine.shop.n_operations, gap = 1 if engine.is_by_time else size, count = 0, rank, place, op
    cdef index_t* order = engine.falling
    for place in range(engine.n_slots):
        op = engine.by_slot[place]
        if engine.nodes[op].seat.slot == place or place % SLOTS_PER_HOME == 0 and not is_placed(engine, op):
            order[count] = op
            count += 1
    while gap:
        gap = gap // 3 + (gap < 3)
        for rank in range(gap, size):
            op, place = order[rank], rank
            while place >= gap and engine.nodes[order[place - gap]].run.start > engine.nodes[op].run.start:
                order[place] = order[place - gap]
                place -= gap
            order[place] = op
        gap -= gap == 1
    for rank in range(size):
        set_home(engine, order[rank], rank)
    engine.is_by_time = True
    engine.far = INT64_MAX
    if size > FAR_RANKS:
        engine.far = 2 * (max(engine.nodes[order[size - 1]].run.start, size) // size * FAR_RANKS)
