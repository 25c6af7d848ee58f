# Truth values and clauses, as in any conflict-driven solver. Literal 2v says that variable v is true, and 2v + 1 that
# it is false. A clause is a list of literals, of which at least one must hold.

cimport cython
from libc.stdint cimport int8_t

from fjssp_sa._core.common.types cimport NONE, index_t


# A clause is this header and then its literals, all in one array. It is looked at only when one of its first two
# literals, which it watches, becomes false. A watch is 2 × the clause's place + which of the two it is.
cdef enum:
    SIZE = 0
    GLUE = 1  # on how many levels its literals were when it was learned; zero for one that was given
    USED = 2  # the last conflict that it had a part in
    NEXT = 3  # for each of its watches, the next on the same literal
    HEADER = 5


# Why a literal holds: by a clause, or else by an arc that would have joined two records into too long a path.
cdef struct Reason:
    index_t clause
    index_t arc  # NONE too for a decision
    index_t near
    index_t far


@cython.final
cdef class Clauses:
    cdef int8_t[::1] truth  # by literal: 1, -1, or 0 while it is open
    cdef index_t[::1] level  # by variable, how many decisions preceded it
    cdef Reason[::1] reason  # by variable
    cdef index_t[::1] trail  # the literals that hold, in order
    cdef index_t n_assigned, depth

    cdef index_t[::1] store, first_watch
    cdef index_t n_stored

    cdef void forget(self, index_t now, long long patience) noexcept nogil


cdef inline void assign(Clauses clauses, index_t literal, Reason reason) noexcept nogil:
    assert clauses.truth[literal] == 0
    clauses.truth[literal], clauses.truth[literal ^ 1] = 1, -1
    clauses.level[literal >> 1], clauses.reason[literal >> 1] = clauses.depth, reason
    clauses.trail[clauses.n_assigned] = literal
    clauses.n_assigned += 1


cdef inline void watch(Clauses clauses, index_t clause, index_t slot) noexcept nogil:
    cdef index_t literal = clauses.store[clause + HEADER + slot]
    clauses.store[clause + NEXT + slot] = clauses.first_watch[literal]
    clauses.first_watch[literal] = 2 * clause + slot


cdef inline index_t seal(Clauses clauses, index_t size, index_t glue, index_t now) noexcept nogil:
    """Make a clause of the two or more literals that have been written after the last one, and return its place."""
    cdef index_t clause = clauses.n_stored
    clauses.store[clause + SIZE], clauses.store[clause + GLUE], clauses.store[clause + USED] = size, glue, now
    clauses.n_stored += HEADER + size
    watch(clauses, clause, 0)
    watch(clauses, clause, 1)
    return clause


cdef inline index_t falsify(Clauses clauses, index_t literal) noexcept nogil:
    """Assign what follows now that a literal is false. Returns a clause that cannot hold, or NONE."""
    cdef index_t* link = &clauses.first_watch[literal]
    cdef index_t* literals
    cdef index_t clause, slot, other, i
    while link[0] != NONE:
        clause, slot = link[0] >> 1, link[0] & 1
        literals = &clauses.store[clause + HEADER]
        other = literals[slot ^ 1]
        if clauses.truth[other] <= 0:
            i = 2
            while i < clauses.store[clause + SIZE] and clauses.truth[literals[i]] < 0:
                i += 1
            if i < clauses.store[clause + SIZE]:
                literals[slot], literals[i] = literals[i], literal
                link[0] = clauses.store[clause + NEXT + slot]
                watch(clauses, clause, slot)
                continue
            if clauses.truth[other] < 0:
                return clause
            assign(clauses, other, Reason(clause, NONE, NONE, NONE))
        link = &clauses.store[clause + NEXT + slot]
    return NONE
