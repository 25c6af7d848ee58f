# The three kinds of shop that kernels are compiled for.
#
# A kernel takes the kind as a fused dummy argument. So it is written once and compiled for each, and a shop runs no
# code for a kind of constraint that it lacks.

cdef struct Plain:  # releases at most
    char unused

cdef struct Constrained:  # setups and calendars too
    char unused

cdef struct Linked:  # and precedence graphs, waits, transport, operators, staffed setups and all else
    char unused

ctypedef fused Kind:
    Plain
    Constrained
    Linked

ctypedef fused RealKind:
    Constrained
    Linked
