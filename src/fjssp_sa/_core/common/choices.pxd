# The rule for routes and split lots. Each is a choice among variants, which each have some of its operations.
#
# An operation that the plan's variant lacks is *absent*: its option is NONE, and like any work that is out of the plan
# it holds up nothing. One that is there takes an option of that variant, such as one for a third of the lot.

from fjssp_sa._core.common.shop cimport Choice, FlatShop
from fjssp_sa._core.common.types cimport index_t


cdef struct Options:
    index_t first, count


cdef inline Options siblings_of(FlatShop shop, index_t op, index_t option) noexcept nogil:
    """The options that an operation can take in place of this one, with no other operation changed."""
    if shop.has_choices:
        return Options(shop.choices.siblings[option, 0], shop.choices.siblings[option, 1])
    return Options(shop.first_option[op], shop.first_option[op + 1] - shop.first_option[op])


cdef inline bint are_siblings(FlatShop shop, index_t option, index_t other) noexcept nogil:
    """Of one operation."""
    return not shop.has_choices or shop.choices.siblings[option, 0] == shop.choices.siblings[other, 0]


cdef inline index_t entry_of(FlatShop shop, Choice choice, index_t variant, index_t op) noexcept nogil:
    """One of the operation's options in a variant, or NONE."""
    return shop.choices.entries[choice.first_entry + variant * choice.n_ops + op - choice.first_op]
