# Reading a two-vector chromosome: its genes become an order of the operations, and an option for each.

from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.appending cimport JobFront, unstarted_job
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t


# Where the genes go. The arrays are the decoder's.
cdef struct Reading:
    bint by_machine  # machine genes are machine indices, not offsets among an operation's options
    JobFront* jobs
    index_t* order
    index_t* chosen  # by place in the order, the option
    index_t* named  # in a graph, by operation: its option, or NONE until a gene names it
    index_t* missing  # in a graph, by operation: its predecessors that are not in the order, and 1 until it is named


cdef inline index_t option_of(FlatShop shop, index_t op, uint64_t gene, bint by_machine) noexcept nogil:
    """NONE if the gene is out of range. It is unsigned, so that a negative one is too large."""
    if by_machine:
        return option_on(shop, op, <index_t>gene) if gene < <uint64_t>shop.n_machines else NONE
    cdef index_t first = shop.first_option[op]
    return first + <index_t>gene if gene < <uint64_t>(shop.first_option[op + 1] - first) else NONE


cdef inline bint read_chains(
    FlatShop shop, Reading reading, const int64_t* sequence, const int64_t* machines
) noexcept nogil:
    """Where each job is a chain, its k-th gene is its k-th operation. False if a gene is out of range."""
    cdef index_t i, op, option
    cdef uint64_t gene, n_jobs = shop.n_jobs
    cdef JobFront* job
    for i in range(shop.n_jobs):
        reading.jobs[i] = unstarted_job(shop, i)
    for i in range(shop.n_operations):
        gene = sequence[i]  # only once, since another thread may be changing it
        if gene >= n_jobs:
            return False
        job = &reading.jobs[gene]
        op = job.op
        if op == job.stop:
            return False
        job.op += 1
        option = option_of(shop, op, machines[op], reading.by_machine)
        if option == NONE:
            return False
        reading.order[i], reading.chosen[i] = op, option
    return True


cdef inline bint read_graph(
    FlatShop shop, Reading reading, const int64_t* sequence, const int64_t* machines
) noexcept nogil:
    """An operation joins the order once it is named and its predecessors have joined. False for a bad gene."""
    cdef index_t size = shop.n_operations, n_done = 0, n_free = 0, i, op, arc
    for i in range(shop.n_jobs):
        reading.jobs[i] = unstarted_job(shop, i)
    for i in range(size):
        reading.missing[i], reading.named[i] = shop.arcs.first_in[i + 1] - shop.arcs.first_in[i] + 1, NONE
    for i in range(size):
        op = operation_of(shop, reading, sequence[i])
        if op == NONE:
            return False
        reading.named[op] = option_of(shop, op, machines[op], reading.by_machine)
        if reading.named[op] == NONE:
            return False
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
    reading.order[n_free], reading.chosen[n_free] = op, reading.named[op]
    return n_free + 1


cdef inline index_t operation_of(FlatShop shop, Reading reading, uint64_t gene) noexcept nogil:
    """A job stands for its first operation that is not named yet, and n_jobs + i for operation i."""
    if gene >= <uint64_t>shop.n_jobs:
        gene -= shop.n_jobs
        return <index_t>gene if gene < <uint64_t>shop.n_operations and reading.named[gene] == NONE else NONE
    cdef JobFront* job = &reading.jobs[gene]
    while job.op < job.stop and reading.named[job.op] != NONE:
        job.op += 1
    return job.op if job.op < job.stop else NONE
