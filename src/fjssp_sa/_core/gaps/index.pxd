# An index of each resource's gaps, which finds the first one after a time that has enough room.
#
# The gaps are sorted by time and cut into chunks. A change shifts entries within one chunk, and a search passes over
# whole chunks that have too little room. So neither slows down much as a timeline grows to many thousands of gaps.
#
# Two neighboring chunks always hold more than CHUNK / 2 gaps together, which bounds the memory.

from libc.string cimport memmove

from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport CHUNK, Chunk, Gap, GapIndex


cdef inline void clear_gaps(GapIndex index) noexcept nogil:
    cdef index_t resource
    for resource in range(<index_t>index.n_chunks.shape[0]):
        while index.n_chunks[resource]:
            drop_chunk(index, resource, last_chunk(index, resource))


cdef inline Chunk* last_chunk(GapIndex index, index_t resource) noexcept nogil:
    return &index.chunks[index.first_chunk[resource] + index.n_chunks[resource] - 1]


cdef inline Chunk* chunk_at(GapIndex index, index_t resource, tick_t time) noexcept nogil:
    """The first that ends at the time or later, or else the last. The resource must have one."""
    cdef Chunk* chunk = &index.chunks[index.first_chunk[resource]]
    cdef index_t count = index.n_chunks[resource], half
    while count > 1:
        half = count >> 1
        chunk += half if chunk[half - 1].end < time else 0
        count -= half
    return chunk


cdef inline index_t place_in(GapIndex index, Chunk* chunk, tick_t time) noexcept nogil:
    """That of its first gap that ends at the time or later, or else of its last."""
    cdef index_t place = 0, i
    for i in range(chunk.first, chunk.first + chunk.count - 1):  # a bisection would wait for each read in turn
        place += index.gaps[i].end < time
    return place


cdef inline Gap* find_gap(GapIndex index, index_t resource, Span ending, tick_t room) noexcept nogil:
    """The first with this room in which work could end between two times, or NULL. A change of the index moves it."""
    cdef tick_t until = ending.start
    if index.n_chunks[resource] == 0 or last_chunk(index, resource).end < until:
        return NULL
    cdef Chunk* chunk = chunk_at(index, resource, until)
    cdef Chunk* last = last_chunk(index, resource)
    cdef index_t skipped = place_in(index, chunk, until) if chunk.room >= room else 0, i
    cdef tick_t most
    while chunk <= last:
        if chunk.room >= room:
            most = -1
            for i in range(chunk.first + skipped, chunk.first + chunk.count):
                if index.gaps[i].room >= room:
                    return &index.gaps[i]
                most = max(most, index.gaps[i].room)
            if skipped == 0:  # the next search need not look again
                chunk.room = most
        if chunk.end + room > ending.end:
            break
        chunk, skipped = chunk + 1, 0
    return NULL


cdef inline void replace_gap(GapIndex index, index_t resource, Gap gap) noexcept nogil:
    """The one that has the same end."""
    cdef Chunk* chunk = chunk_at(index, resource, gap.end)
    cdef index_t place = chunk.first + place_in(index, chunk, gap.end)
    assert index.gaps[place].end == gap.end
    index.gaps[place], chunk.room = gap, max(chunk.room, gap.room)


cdef inline void add_gap(GapIndex index, index_t resource, Gap gap) noexcept nogil:
    if index.n_chunks[resource] == 0:
        open_chunk(index, resource, &index.chunks[index.first_chunk[resource]])
    cdef Chunk* chunk = chunk_at(index, resource, gap.end)
    if chunk.count == CHUNK:
        open_chunk(index, resource, chunk + 1)
        hand_over(index, chunk, CHUNK // 2, chunk + 1)
        chunk += chunk.end < gap.end
    cdef index_t place = chunk.count
    cdef Gap* gaps = &index.gaps[chunk.first]
    while place and gaps[place - 1].end > gap.end:
        gaps[place] = gaps[place - 1]
        place -= 1
    gaps[place] = gap
    chunk.count, chunk.end, chunk.room = chunk.count + 1, max(chunk.end, gap.end), max(chunk.room, gap.room)


cdef inline void delete_gap(GapIndex index, index_t resource, tick_t end) noexcept nogil:
    cdef Chunk* chunk = chunk_at(index, resource, end)
    cdef Gap* gaps = &index.gaps[chunk.first]
    cdef index_t place = place_in(index, chunk, end)
    assert gaps[place].end == end
    chunk.count -= 1
    if chunk.count == 0:
        drop_chunk(index, resource, chunk)
        return
    memmove(gaps + place, gaps + place + 1, (chunk.count - place) * sizeof(Gap))
    chunk.end = gaps[chunk.count - 1].end
    if chunk > &index.chunks[index.first_chunk[resource]] and (chunk - 1).count + chunk.count <= CHUNK // 2:
        chunk -= 1
    if chunk < last_chunk(index, resource) and chunk.count + chunk[1].count <= CHUNK // 2:
        hand_over(index, chunk + 1, 0, chunk)
        drop_chunk(index, resource, chunk + 1)


cdef inline void hand_over(GapIndex index, Chunk* giver, index_t kept, Chunk* taker) noexcept nogil:
    """Move all but the first so many of one chunk's gaps to the end of another."""
    cdef index_t count = giver.count - kept
    assert taker.count + count <= CHUNK
    memmove(&index.gaps[taker.first + taker.count], &index.gaps[giver.first + kept], count * sizeof(Gap))
    taker.count, taker.end, taker.room = taker.count + count, giver.end, max(taker.room, giver.room)
    giver.count, giver.end = kept, index.gaps[giver.first + max(kept - 1, 0)].end


cdef inline void open_chunk(GapIndex index, index_t resource, Chunk* chunk) noexcept nogil:
    """Insert an empty one at this place."""
    index.n_chunks[resource] += 1
    index.n_free -= 1
    assert index.n_free >= 0
    assert index.first_chunk[resource] + index.n_chunks[resource] <= index.first_chunk[resource + 1]
    memmove(chunk + 1, chunk, (last_chunk(index, resource) - chunk) * sizeof(Chunk))
    chunk[0] = Chunk(-1, -1, index.free_blocks[index.n_free], 0)


cdef inline void drop_chunk(GapIndex index, index_t resource, Chunk* chunk) noexcept nogil:
    index.free_blocks[index.n_free] = chunk.first
    index.n_free += 1
    memmove(chunk, chunk + 1, (last_chunk(index, resource) - chunk) * sizeof(Chunk))
    index.n_chunks[resource] -= 1
