# Reading a two-vector chromosome: its genes become an order of the operations, and an option for each.

from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.appending cimport JobFront, unstarted_job
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t


# Where a sequence is read to. The arrays are the decoder's.
cdef struct Reading:
    JobFront* jobs
    index_t* order
    index_t* is_named  # in a graph, by operation
    index_t* missing  # in a graph, by operation: its predecessors that are not in the order, and 1 until it is named


cdef inline bint read_options(
    FlatShop shop, const index_t* first, const int64_t* genes, index_t* option
) noexcept nogil:
    """From offsets among each operation's options. False if one is out of range. With no branch, this vectorizes."""
    cdef index_t size = shop.n_operations, op
    cdef int64_t gene, signs = 0
    for op in range(size):
        gene = genes[op]
        signs |= gene | <int64_t>(<uint64_t>(first[op + 1] - first[op] - 1) - <uint64_t>gene)
        option[op] = <index_t>(<uint64_t>first[op] + <uint64_t>gene)
    return signs >= 0


cdef inline bint read_machines(FlatShop shop, const int64_t* genes, index_t* option) noexcept nogil:
    """From machine indices. False if an operation cannot run on its machine."""
    cdef index_t op
    cdef uint64_t gene  # unsigned, so that a negative one is too large
    for op in range(shop.n_operations):
        gene = genes[op]
        option[op] = option_on(shop, op, <index_t>gene) if gene < <uint64_t>shop.n_machines else NONE
        if option[op] == NONE:
            return False
    return True


cdef inline bint read_chains(FlatShop shop, Reading reading, const int64_t* sequence) noexcept nogil:
    """Where each job is a chain, its k-th gene is its k-th operation. False if a gene is out of range."""
    cdef index_t size = shop.n_operations, i, op
    cdef uint64_t gene, n_jobs = shop.n_jobs
    for i in range(shop.n_jobs):
        reading.jobs[i] = unstarted_job(shop, i)
    for i in range(size):
        gene = sequence[i]
        if gene >= n_jobs:
            return False
        op = reading.jobs[gene].op
        if op == reading.jobs[gene].stop:
            return False
        reading.jobs[gene].op, reading.order[i] = op + 1, op
    return True


cdef inline bint read_graph(FlatShop shop, Reading reading, const int64_t* sequence) noexcept nogil:
    """An operation joins the order once it is named and its predecessors have joined. False for a bad gene."""
    cdef index_t size = shop.n_operations, n_done = 0, n_free = 0, i, op, arc
    for i in range(shop.n_jobs):
        reading.jobs[i] = unstarted_job(shop, i)
    for i in range(size):
        reading.missing[i], reading.is_named[i] = shop.arcs.first_in[i + 1] - shop.arcs.first_in[i] + 1, False
    for i in range(size):
        op = operation_of(shop, reading, sequence[i])
        if op == NONE:
            return False
        reading.is_named[op] = True
        n_free = count_down(reading, op, n_free)
        while n_done < n_free:
            op = reading.order[n_done]
            n_done += 1
            for arc in range(shop.arcs.first_out[op], shop.arcs.first_out[op + 1]):
                if shop.arcs.target[arc] < size:
                    n_free = count_down(reading, shop.arcs.target[arc], n_free)
    return True


cdef inline index_t count_down(Reading reading, index_t op, index_t n_free) noexcept nogil:
    """The operation waits for one thing fewer. Returns the length of the order."""
    reading.missing[op] -= 1
    if reading.missing[op]:
        return n_free
    reading.order[n_free] = op
    return n_free + 1


cdef inline index_t operation_of(FlatShop shop, Reading reading, uint64_t gene) noexcept nogil:
    """A job stands for its first operation that is not named yet, and n_jobs + i for operation i."""
    if gene >= <uint64_t>shop.n_jobs:
        gene -= shop.n_jobs
        return <index_t>gene if gene < <uint64_t>shop.n_operations and not reading.is_named[gene] else NONE
    cdef JobFront* job = &reading.jobs[gene]
    while job.op < job.stop and reading.is_named[job.op]:
        job.op += 1
    return job.op if job.op < job.stop else NONE
