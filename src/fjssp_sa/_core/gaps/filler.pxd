# The filler's memory: a plan of which any part may be placed, as a timeline for each resource.
#
# Kernels find the earliest slot by slots.pxd. By placing.pxd they place, remove, undo and get the cost. Below those,
# timeline.pxd links operations into the timelines, and index.pxd indexes the idle time between them. The rules of an
# extended shop have a file each: tools.pxd, loads.pxd, overlap.pxd and couplings.pxd.

cimport cython
from libc.stdint cimport int64_t

from fjssp_sa._core.common.cost cimport Cost, CostEvaluator
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport Span, index_t, tick_t

cdef enum:
    MOST_NEEDS = 2  # resources that one option holds
    CHUNK = 16  # gaps


# Idle time on a resource, between two claims.
cdef struct Gap:
    tick_t start, end
    tick_t room  # no operation that takes longer fits in
    index_t after  # the claim that starts at its end
    index_t family_before, family_after  # of the claims on its two sides
    bint is_measured  # the room allows for setups and closed time. At first it is just the length


# Up to CHUNK gaps of one resource that follow each other.
cdef struct Chunk:
    tick_t end  # of its last gap
    tick_t room  # none of its gaps has more
    index_t first  # in `gaps`
    index_t count


@cython.final
cdef class GapIndex:
    cdef Gap[::1] gaps  # in blocks of CHUNK
    cdef index_t[::1] free_blocks  # a stack of the blocks that no chunk has
    cdef index_t n_free
    cdef Chunk[::1] chunks  # each resource's, in order of time
    cdef index_t[::1] first_chunk, n_chunks  # by resource


# An operation's hold on one resource. Claim k × n_operations + op is the operation's k-th, so that the one on its
# machine has the operation's own number. A resource's claims form a ring with a terminal, which stands for all frozen
# work: it ends when the resource becomes free, and starts at the end of all time.
cdef struct Claim:
    tick_t start, end
    tick_t setup  # before it
    index_t before, after
    index_t family
    char has_gap  # the idle time before it is in the index
    char is_cramped  # that time is too short for the setup


# How many units of a tool are in use from a time on, until the next level.
cdef struct Level:
    tick_t since
    int64_t in_use


# An operation's place in its load. Outside of ovens, each is a load of its own.
cdef struct Member:
    index_t leader  # which was placed first, takes longest, and has the load's claim on the machine
    index_t following  # the next member, or NONE
    int64_t size  # for the leader, that of the whole load


# Where an operation is, or could go.
cdef struct Slot:
    index_t option
    Span span
    index_t before[MOST_NEEDS]  # by need, the claim that it comes after. In an oven, it may be the one that it joins


# What `undo` must restore.
cdef struct Change:
    Span span
    index_t option  # NONE if the operation was not placed
    index_t before[MOST_NEEDS]
    index_t op
    int64_t stamp


@cython.final
cdef class Filler:
    cdef FlatShop shop
    cdef CostEvaluator evaluator
    cdef const index_t[::1] job_order  # the operations job by job, each after its predecessors

    # By operation. One that is not placed has the option NONE, and an end so early that it holds up nothing.
    cdef index_t[::1] option, machine
    cdef index_t[::1] last_option  # that it had, which is the likeliest to be its best again
    cdef tick_t[::1] end
    cdef int64_t[::1] stamp  # counts up as they are placed, which orders those that start together
    cdef char[::1] is_fixed  # it cannot be removed
    cdef int64_t n_stamps

    cdef Claim[::1] claims
    cdef index_t terminals  # the first resource's
    cdef GapIndex index
    cdef bint skips_index  # new gaps are not noted, which saves time where no work is put into them
    cdef tick_t[::1] shortest, longest  # by resource, of the options that need it; the shortest is at least 1

    # Only in an extended shop.
    cdef bint has_unlimited
    cdef Member[::1] members  # by operation
    cdef Level[::1] levels  # each tool's, in order of time. The last has none in use
    cdef index_t[::1] first_level, n_levels  # by tool

    cdef index_t[::1] n_missing  # by job, its operations that are not placed
    cdef Cost total  # of the jobs that are complete and of the setups. A greatest value is NONE while it is not known
    cdef tick_t[::1] workload  # by machine, if that counts
    cdef readonly index_t n_placed
    cdef readonly index_t n_cramped  # claims. A removal can leave two neighbors that need a longer setup

    cdef Change[::1] settled  # the work that every plan begins with, as it was put in
    cdef readonly index_t n_settled

    cdef Change[::1] journal
    cdef readonly Py_ssize_t mark  # the number of changes in it, to which `undo` can go back later

    cdef void put_settled(self) noexcept nogil
    cdef reserve(self, Py_ssize_t changes)
