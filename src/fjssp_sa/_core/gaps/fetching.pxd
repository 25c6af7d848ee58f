# Asking the processor for a job's memory ahead of its use.
#
# A large plan does not fit the cache. Moving a job then waits for a hundred reads, one after the other, and that takes
# longer than the work itself. Reads that are asked for together overlap.

from fjssp_sa._core.common.claims cimport count_people_and_machines
from fjssp_sa._core.common.types cimport NONE, index_t
from fjssp_sa._core.gaps.filler cimport Chunk, Claim, Filler
from fjssp_sa._core.gaps.index cimport chunk_at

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


cdef inline void fetch_job(Filler filler, index_t job) noexcept nogil:
    cdef index_t first = filler.shop.first_operation[job], stop = filler.shop.first_operation[job + 1], op
    if filler.shop.n_operations <= CACHED:
        return
    fetch_operation(filler, first)
    fetch_operation(filler, stop - 1)
    for op in range(first, stop):
        fetch_options(filler, op)
    for op in range(first, stop):
        if filler.option[op] != NONE:
            fetch_neighbors(filler, op)


cdef inline void fetch_operation(Filler filler, index_t op) noexcept nogil:
    prefetch(&filler.option[op])
    prefetch(&filler.machine[op])
    prefetch(&filler.last_option[op])
    prefetch(&filler.end[op])
    prefetch(&filler.stamp[op])
    prefetch(&filler.is_fixed[op])
    prefetch(&filler.job_order[op])
    prefetch(&filler.shop.job[op])
    prefetch(&filler.shop.family[op])
    prefetch(&filler.shop.job_predecessor[op])
    prefetch(&filler.shop.arcs.target[filler.shop.arcs.first_out[op]])


cdef inline void fetch_options(Filler filler, index_t op) noexcept nogil:
    cdef index_t option = filler.shop.first_option[op]
    prefetch(&filler.claims[op])
    prefetch(&filler.shop.needs[option, 0])
    prefetch(&filler.shop.machine[option])
    prefetch(&filler.shop.duration[option])
    prefetch(&filler.shop.station[option])
    if filler.shop.linked:
        prefetch(&filler.shop.earliest[option])


cdef inline void fetch_neighbors(Filler filler, index_t op) noexcept nogil:
    """The claims on both sides of a placed operation's, and the gaps around them."""
    cdef index_t option = filler.option[op], resource, i
    cdef int need
    cdef Claim* claim
    cdef Chunk* chunk
    for need in range(count_people_and_machines(filler.shop, option)):
        claim, resource = &filler.claims[need * filler.shop.n_operations + op], filler.shop.needs[option, need]
        prefetch(&filler.claims[claim.before])
        prefetch(&filler.claims[claim.after])
        if filler.index.n_chunks[resource]:
            chunk = chunk_at(filler.index, resource, claim.start)
            for i in range(chunk.first, chunk.first + chunk.count, 2):
                prefetch(&filler.index.gaps[i])
