# Whose price it is: for each operation, the share that each job has in the price of delaying it.
#
# A job cannot gain more than it has at stake, nor lose more than the delay itself. The sum over all jobs knows neither,
# and so undervalues every trade between them. The shares cost time in proportion to their number, which is capped.

from libc.math cimport M_LN2, fabsf
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.prices.state cimport MOST_HOLDERS, WIDTH, Stakes


cdef inline void blend(
    Stakes stakes, index_t node, index_t one, float part, index_t other, float rest
) noexcept nogil:
    """Give a node so much of the shares of two others. The constants keep products from becoming subnormal."""
    cdef Py_ssize_t count = stakes.count, holder
    cdef float mixed[MOST_HOLDERS]
    assert count <= MOST_HOLDERS
    part, rest = part + <float>1e-15, rest + <float>1e-15
    for holder in range(count):
        mixed[holder] = part * stakes.shares[one * count + holder] + rest * stakes.shares[other * count + holder]
    for holder in range(count):
        stakes.shares[node * count + holder] = mixed[holder] + <float>1e-20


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


cdef inline float least_cost(Stakes stakes, float loss, float gain) noexcept nogil:
    """No way of sharing them out makes a loss and a gain cost less than this."""
    if gain > 0.5 * stakes.lightest:
        return -1e30
    return stakes.lightest * quick_log(1 + loss / stakes.lightest) - <float>1.4 * gain


cdef inline void charge(Stakes stakes, float* account, index_t node, float amount) noexcept nogil:
    cdef Py_ssize_t count = stakes.count, holder
    for holder in range(count):
        account[holder] += amount * stakes.shares[node * count + holder]


cdef inline float settle_up(Stakes stakes, float* account) noexcept nogil:
    """Σ weight × log(1 + charge / weight), where no holder gains more than about six times the smoothing."""
    cdef Py_ssize_t holder, block
    cdef float ratio
    cdef float sums[WIDTH]
    for holder in range(stakes.count):
        ratio = account[holder] * stakes.inverse[holder] + <float>0.998
        account[holder] = stakes.weight[holder] * quick_log((fabsf(ratio) + ratio) * <float>0.5 + <float>0.002)
    sums[0] = sums[1] = sums[2] = sums[3] = 0
    for block in range(stakes.count // WIDTH):
        for holder in range(WIDTH):
            sums[holder] += account[block * WIDTH + holder]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])
