# Asking the processor for a job's memory ahead of its use.
#
# A large plan does not fit the cache. Moving a job then waits for a hundred reads, one after the other, and that takes
# longer than the work itself. Reads that are asked for together overlap.

from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.engine.engine cimport Chunk, Claim, Engine
from fjssp_sa._core.engine.gaps cimport chunk_at
from fjssp_sa._core.engine.slots cimport count_needs

cdef extern from *:
    """
    #if defined(__GNUC__)  /* Without the empty asm, GCC drops a function that does nothing but prefetch. */
    #define fjssp_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
    #else
    #define fjssp_prefetch(address) ((void)(address))
    #endif
    """
    void prefetch "fjssp_prefetch"(const void* address) noexcept nogil

cdef enum:
    CACHED = 10_000  # operations, up to which a plan stays in the cache anyway


cdef inline void fetch_job(Engine engine, index_t job) noexcept nogil:
    cdef index_t first = engine.shop.first_operation[job], stop = engine.shop.first_operation[job + 1], op
    if engine.shop.n_operations <= CACHED:
        return
    fetch_operation(engine, first)
    fetch_operation(engine, stop - 1)
    for op in range(first, stop):
        fetch_options(engine, op)
    for op in range(first, stop):
        if engine.option[op] != NONE:
            fetch_neighbors(engine, op)


cdef inline void fetch_operation(Engine engine, index_t op) noexcept nogil:
    prefetch(&engine.option[op])
    prefetch(&engine.machine[op])
    prefetch(&engine.last_option[op])
    prefetch(&engine.end[op])
    prefetch(&engine.stamp[op])
    prefetch(&engine.is_fixed[op])
    prefetch(&engine.job_order[op])
    prefetch(&engine.shop.job[op])
    prefetch(&engine.shop.family[op])
    prefetch(&engine.shop.job_predecessor[op])
    prefetch(&engine.shop.arcs.target[engine.shop.arcs.first_out[op]])


cdef inline void fetch_options(Engine engine, index_t op) noexcept nogil:
    cdef index_t option = engine.shop.first_option[op]
    prefetch(&engine.claims[op])
    prefetch(&engine.shop.needs[option, 0])
    prefetch(&engine.shop.machine[option])
    prefetch(&engine.shop.duration[option])
    prefetch(&engine.shop.station[option])
    if engine.shop.linked:
        prefetch(&engine.shop.earliest[option])


cdef inline void fetch_neighbors(Engine engine, index_t op) noexcept nogil:
    """The claims on both sides of a placed operation's, and the gaps around them."""
    cdef index_t option = engine.option[op], resource, i
    cdef int need
    cdef Claim* claim
    cdef Chunk* chunk
    for need in range(count_needs(engine, option)):
        claim, resource = &engine.claims[need * engine.shop.n_operations + op], engine.shop.needs[option, need]
        prefetch(&engine.claims[claim.before])
        prefetch(&engine.claims[claim.after])
        if engine.index.n_chunks[resource]:
            chunk = chunk_at(engine.index, resource, claim.start)
            for i in range(chunk.first, chunk.first + chunk.count, 2):
                prefetch(&engine.index.gaps[i])
