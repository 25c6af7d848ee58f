# The rule for pins with a position: a machine runs its lineup before all else, and in order.

from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, index_t


cdef inline bint has_lineups(FlatShop shop) noexcept nogil:
    return shop.follows.shape[0] > 0


cdef inline bint may_follow(FlatShop shop, index_t before, index_t op) noexcept nogil:
    """Whether two may be neighbors on a machine. Any number past the operations is the machine's beginning or end."""
    return op >= shop.n_operations or shop.follows[op] == NONE or shop.follows[op] == min(before, shop.n_operations)


cdef inline index_t ahead_in_lineup(FlatShop shop, index_t op, index_t machine) noexcept nogil:
    """The last operation of the machine's lineup that this one must come after, or n_operations if there is none."""
    return shop.lineup_end[machine] if shop.follows[op] == NONE else shop.follows[op]


cdef inline bint keep_lineups(
    FlatShop shop, const index_t* ops, index_t count, const index_t* option, index_t* last
) noexcept nogil:
    """Whether some operations in turn do. `last` has each machine's last operation, or n_operations + machine."""
    cdef index_t i, machine
    for i in range(count):
        machine = shop.machine[option[ops[i]]]
        if not may_follow(shop, last[machine], ops[i]):
            return False
        last[machine] = ops[i]
    return True
