# Whose price it is: for each operation, the share that each job has in the price of delaying it.
#
# A job cannot gain more than it costs now, nor lose more than the delay itself. The sum over all jobs knows neither,
# and so undervalues every trade between them. The shares cost time in proportion to their number, which is capped.

from libc.math cimport M_LN2, fabsf
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.prices.state cimport MOST_COLUMNS, WIDTH, JobShares


cdef inline void blend(
    JobShares shares, index_t node, index_t one, float part, index_t other, float rest
) noexcept nogil:
    """Give a node so much of the shares of two others. The constants keep products from becoming subnormal."""
    cdef Py_ssize_t count = shares.count, column
    cdef float mixed[MOST_COLUMNS]
    assert count <= MOST_COLUMNS
    part, rest = part + <float>1e-15, rest + <float>1e-15
    for column in range(count):
        mixed[column] = part * shares.by_node[one * count + column] + rest * shares.by_node[other * count + column]
    for column in range(count):
        shares.by_node[node * count + column] = mixed[column] + <float>1e-20


cdef inline float quick_log(float x) noexcept nogil:
    """Good to 1e-4, exact at 1, and without a branch."""
    cdef int32_t bits, whole
    cdef float rest
    memcpy(&bits, &x, sizeof(float))
    whole = (bits - 0x3F3504F3) >> 23  # which leaves a mantissa between √½ and √2
    bits -= whole * 0x800000
    memcpy(&rest, &bits, sizeof(float))
    rest = (rest - <float>1) / (rest + <float>1)
    return <float>whole * <float>M_LN2 + rest * (<float>2 + <float>0.675 * rest * rest)


cdef inline float least_cost(JobShares shares, float loss, float gain) noexcept nogil:
    """No way of sharing them out makes a loss and a gain cost less than this."""
    if gain > 0.5 * shares.lightest:
        return -1e30
    return shares.lightest * quick_log(1 + loss / shares.lightest) - <float>1.4 * gain


cdef inline void charge(JobShares shares, float* account, index_t node, float amount) noexcept nogil:
    cdef Py_ssize_t count = shares.count, column
    for column in range(count):
        account[column] += amount * shares.by_node[node * count + column]


cdef inline float saturated_cost(JobShares shares, float* account) noexcept nogil:
    """Σ weight × log(1 + charge / weight), where no column gains more than about six times the smoothing."""
    cdef Py_ssize_t column, block
    cdef float ratio
    cdef float sums[WIDTH]
    for column in range(shares.count):
        ratio = account[column] * shares.inverse[column] + <float>0.998
        account[column] = shares.weight[column] * quick_log((fabsf(ratio) + ratio) * <float>0.5 + <float>0.002)
    sums[0] = sums[1] = sums[2] = sums[3] = 0
    for block in range(shares.count // WIDTH):
        for column in range(WIDTH):
            sums[column] += account[block * WIDTH + column]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])
