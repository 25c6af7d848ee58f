# Placing work piece by piece. placer.pyx says what a piece is.

cimport cython
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.gaps.choosing cimport Placing, Policy
from fjssp_sa._core.gaps.filler cimport Filler


# What is asked for an operation.
cdef struct Gene:
    tick_t floor  # it starts no sooner
    index_t option  # or NONE for the best by the policy


@cython.final
cdef class Placer:
    cdef readonly Filler filler
    cdef Policy policy
    cdef const double[::1] handicap
    cdef bint by_machine  # a gene's option stands for any on its machine
    cdef public bint is_lenient  # ties to frozen and finished work may be broken

    cdef const index_t[::1] first, ops  # by piece, with an end marker; piece by piece, in the order of placing
    cdef index_t[::1] piece, place  # by operation, its piece and its place in `ops`
    cdef bint has_prefix
    cdef Gene[::1] genes  # by operation
    cdef Gene[::1] prefix_genes  # under which the prefix is known to fit

    cdef Placing[::1] placings  # of all that the filler holds
    cdef int64_t effort  # counts the operations that were placed, also those taken out again
    cdef readonly index_t stuck  # the operation at which the last piece failed

    cdef Gene[::1] trying  # the genes of one attempt, whose floors rise as it goes
    cdef int64_t[::1] barred  # by option, the last attempt in which no successor could follow it
    cdef int64_t n_attempts
    cdef index_t[::1] stack, scanned  # pieces that wait for their parts; by piece, its operations that have theirs

    cdef bint place_with_parts(self, index_t piece) noexcept nogil
    cdef bint place_all(self, const index_t* order) noexcept nogil
    cdef index_t missing_part(self, index_t piece) noexcept nogil
    cdef bint place_piece(self, index_t piece) noexcept nogil
    cdef bint insist(self, index_t piece) noexcept nogil
    cdef Gene other_gene(self, index_t op, int attempt, Span room, uint64_t* rng) noexcept nogil
    cdef bint attempt(self, index_t piece) noexcept nogil
    cdef bint place_one(self, index_t op) noexcept nogil
    cdef bint is_open(self, index_t op, index_t option) noexcept nogil
    cdef index_t tied_predecessor(self, index_t op) noexcept nogil
