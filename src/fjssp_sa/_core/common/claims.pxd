# What an option holds while it runs: its machine, its operator and its tools, all in one form.
#
# Resources are numbered in that order. A kernel that goes by claims need not know which of the three it has.

from libc.stdint cimport INT32_MAX

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t


# How a resource serves its claims. A stock would be a further kind, whose claims do not give back what they take.
cdef enum Service:
    ONE_AT_A_TIME  # a machine or an operator
    COUNTED  # a tool: the amounts in use never exceed its count
    LOADS  # an oven: one load at a time, whose members start and end together
    UNLIMITED  # a supplier


# For how long a claim lasts. One during the setup, or until the successors end, would be a further phase.
cdef enum Phase:
    DURING_THE_RUN
    UNTIL_SUCCESSORS_START  # blocking: the lot stays until it leaves for the last of them


cdef struct Claim:
    index_t resource, amount
    Phase phase


cdef inline index_t count_resources(FlatShop shop) noexcept nogil:
    return shop.n_resources + (<index_t>shop.tools.count.shape[0] if shop.extended else 0)


cdef inline Service service_of(FlatShop shop, index_t resource) noexcept nogil:
    if resource >= shop.n_resources:
        return COUNTED
    if not shop.extended or resource >= shop.n_machines:
        return ONE_AT_A_TIME
    if shop.is_unlimited[resource]:  # pins with a position need an order of the starts there, which a count has
        return COUNTED if shop.line_end.shape[0] and shop.line_end[resource] < shop.n_operations else UNLIMITED
    return LOADS if shop.capacity[resource] else ONE_AT_A_TIME


cdef inline index_t units_of(FlatShop shop, index_t resource) noexcept nogil:
    """Of a counted resource."""
    return shop.tools.count[resource - shop.n_resources] if resource >= shop.n_resources else INT32_MAX


cdef inline index_t count_people_and_machines(FlatShop shop, index_t option) noexcept nogil:
    return 1 + (shop.needs.shape[1] > 1 and shop.needs[option, 1] != NONE)


cdef inline index_t count_claims(FlatShop shop, index_t option) noexcept nogil:
    cdef index_t n_tools = shop.tools.first_need[option + 1] - shop.tools.first_need[option] if shop.extended else 0
    return count_people_and_machines(shop, option) + n_tools


cdef inline Phase machine_phase(FlatShop shop, index_t op) noexcept nogil:
    return UNTIL_SUCCESSORS_START if shop.extended and shop.handover.is_blocking[op] else DURING_THE_RUN


cdef inline Claim claim_of(FlatShop shop, index_t op, index_t option, index_t number) noexcept nogil:
    """The first is that on the machine."""
    cdef index_t n_single = count_people_and_machines(shop, option), need
    if number < n_single:
        return Claim(shop.needs[option, number], 1, DURING_THE_RUN if number else machine_phase(shop, op))
    need = shop.tools.first_need[option] + number - n_single
    return Claim(shop.n_resources + shop.tools.needs[need].tool, shop.tools.needs[need].amount, DURING_THE_RUN)
