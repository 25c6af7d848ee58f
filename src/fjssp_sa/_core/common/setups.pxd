# The rule for setups: how long a machine needs to change from one family to another.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.calendar cimport fit
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t


cdef inline tick_t setup_between(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The least gap on the machine between two families."""
    if before == NONE:
        return 0
    cdef int64_t pair = <int64_t>before * shop.n_families + after, square = <int64_t>shop.n_families * shop.n_families
    if shop.dense_setups.shape[0]:
        return shop.dense_setups[machine * square + pair]
    return shop.listed_setup(machine, pair)


cdef inline tick_t setup_time(FlatShop shop, index_t machine, index_t before, index_t after) noexcept nogil:
    """The same between two operations."""
    return setup_between(shop, machine, shop.family[before], shop.family[after]) if shop.setup_keys.shape[0] else 0


cdef inline tick_t setup_end(
    FlatShop shop, index_t machine, tick_t free, tick_t setup, tick_t clear_until
) noexcept nogil:
    """When a setup ends that may begin at `free`. The machine is known to be open from then until `clear_until`."""
    if shop.staffed and setup and free + setup > clear_until:
        return fit(shop.calendar, machine, free, setup, &clear_until).end
    return free + setup


cdef inline void add_setups(
    FlatShop shop, const index_t* ops, index_t count, const index_t* option, index_t* last, tick_t* total
) noexcept nogil:
    """Those of some operations in turn. `last` has each machine's last operation, or n_operations + machine."""
    cdef index_t i, machine
    for i in range(count):
        machine = shop.machine[option[ops[i]]]
        total[0] += setup_time(shop, machine, last[machine], ops[i])
        last[machine] = ops[i]
