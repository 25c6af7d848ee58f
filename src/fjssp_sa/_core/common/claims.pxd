# What an option holds while it runs: its machine, its operator, its tools, its setter and its materials, in one form.
#
# A kernel that goes by claims need not know which of those it has.

from libc.stdint cimport INT32_MAX

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t


# How a resource serves its claims.
cdef enum Service:
    ONE_AT_A_TIME  # a machine or an operator
    COUNTED  # a tool: the amounts in use never exceed its count
    LOADS  # an oven: one load at a time, whose members start and end together
    UNLIMITED  # a supplier
    STOCK  # a material: what is taken does not come back, and more may be made or delivered


# For how long a claim lasts.
cdef enum Phase:
    DURING_THE_RUN
    UNTIL_SUCCESSORS_START  # blocking: the lot stays until it leaves for the last of them
    UNTIL_SUCCESSORS_END  # a tank
    DURING_THE_SETUP  # a setter: for the changeover just before the start, and for the operation's own setup


cdef struct Claim:
    index_t resource
    index_t amount  # of a stock, the number of a flow
    Phase phase


cdef inline index_t count_resources(FlatShop shop) noexcept nogil:
    return shop.first_material + shop.n_materials


cdef inline index_t most_claims(FlatShop shop) noexcept nogil:
    return 3 + count_resources(shop) - shop.n_resources


cdef inline Service service_of(FlatShop shop, index_t resource) noexcept nogil:
    if resource >= shop.n_resources:
        return COUNTED if resource < shop.first_material else STOCK
    if not shop.extended or resource >= shop.n_machines:
        return ONE_AT_A_TIME
    if shop.is_unlimited[resource]:  # pins with a position need an order of the starts there, which a count has
        return COUNTED if shop.lineup_end.shape[0] and shop.lineup_end[resource] < shop.n_operations else UNLIMITED
    return LOADS if shop.capacity[resource] else ONE_AT_A_TIME


cdef inline index_t count_of(FlatShop shop, index_t resource) noexcept nogil:
    """Of a counted resource."""
    return shop.tools.count[resource - shop.n_resources] if resource >= shop.n_resources else INT32_MAX


cdef inline index_t count_people_and_machines(FlatShop shop, index_t option) noexcept nogil:
    return 1 + (shop.needs.shape[1] > 1 and shop.needs[option, 1] != NONE)


cdef inline bint has_setter(FlatShop shop, index_t option) noexcept nogil:
    return shop.has_setting and shop.setting.setter[option] != NONE


cdef inline index_t count_held(FlatShop shop, index_t option) noexcept nogil:
    """The claims that last through the run. They come first."""
    cdef index_t n_tools = shop.tools.first_need[option + 1] - shop.tools.first_need[option] if shop.extended else 0
    return count_people_and_machines(shop, option) + n_tools


cdef inline index_t count_claims(FlatShop shop, index_t option) noexcept nogil:
    if not shop.engine_only:
        return count_held(shop, option)
    cdef index_t n_flows = shop.stock.first_flow[option + 1] - shop.stock.first_flow[option] if shop.has_stock else 0
    return count_held(shop, option) + has_setter(shop, option) + n_flows


cdef inline Phase machine_phase(FlatShop shop, index_t op) noexcept nogil:
    if not (shop.extended and shop.handover.is_blocking[op]):
        return DURING_THE_RUN
    return UNTIL_SUCCESSORS_END if shop.handover.is_tank[op] else UNTIL_SUCCESSORS_START


cdef inline Claim claim_of(FlatShop shop, index_t op, index_t option, index_t number) noexcept nogil:
    """The first is that on the machine."""
    cdef index_t n_single = count_people_and_machines(shop, option), need
    if number < n_single:
        return Claim(shop.needs[option, number], 1, DURING_THE_RUN if number else machine_phase(shop, op))
    need = shop.tools.first_need[option] + number - n_single
    if need >= shop.tools.first_need[option + 1]:
        return setter_or_material(shop, option, need - shop.tools.first_need[option + 1])
    return Claim(shop.n_resources + shop.tools.needs[need].tool, shop.tools.needs[need].amount, DURING_THE_RUN)


cdef inline Claim setter_or_material(FlatShop shop, index_t option, index_t number) noexcept nogil:
    if number == 0 and has_setter(shop, option):
        return Claim(shop.setting.setter[option], count_of(shop, shop.setting.setter[option]), DURING_THE_SETUP)
    number += shop.stock.first_flow[option] - has_setter(shop, option)
    return Claim(shop.first_material + <index_t>shop.stock.flows[number].material, number, DURING_THE_RUN)
