# Placing work bundle by bundle. placer.pyx says what a bundle is.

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
    cdef public bint is_lenient  # couplings to frozen and finished work may be broken

    cdef const index_t[::1] first, ops  # by bundle, with an end marker; bundle by bundle, in the order of placing
    cdef index_t[::1] bundle, place  # by operation, its bundle and its place in `ops`
    cdef bint has_prefix
    cdef Gene[::1] genes  # by operation
    cdef Gene[::1] prefix_genes  # under which the prefix is known to fit

    cdef Placing[::1] placings  # of all that the filler holds
    cdef int64_t effort  # counts the operations that were placed, also those taken out again
    cdef readonly index_t stuck  # the operation at which the last bundle failed

    cdef Gene[::1] trying  # the genes of one attempt, whose floors rise as it goes
    cdef int64_t[::1] barred  # by option, the last attempt in which no successor could follow it
    cdef int64_t n_attempts
    cdef index_t[::1] stack, scanned  # bundles that wait for earlier ones; by bundle, how far it was checked for those

    cdef bint place_after_predecessors(self, index_t bundle) noexcept nogil
    cdef bint place_all(self, const index_t* order) noexcept nogil
    cdef index_t missing_predecessor(self, index_t bundle) noexcept nogil
    cdef bint place_bundle(self, index_t bundle) noexcept nogil
    cdef bint insist(self, index_t bundle) noexcept nogil
    cdef Gene other_gene(self, index_t op, int attempt, Span room, uint64_t* rng) noexcept nogil
    cdef bint attempt(self, index_t bundle) noexcept nogil
    cdef bint place_one(self, index_t op) noexcept nogil
    cdef bint is_open(self, index_t op, index_t option) noexcept nogil
    cdef index_t coupled_predecessor(self, index_t op) noexcept nogil
