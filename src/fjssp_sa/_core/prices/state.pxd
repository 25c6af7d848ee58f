# All that the price chain keeps in memory. The files beside this one have the functions that work on it.

cimport cython
from libc.stdint cimport int64_t

from fjssp_sa._core.common.cost cimport CostEvaluator, Weights
from fjssp_sa._core.common.shop cimport FlatCalendar, FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t

cdef enum:
    MOST_COLUMNS = 64
    WIDTH = 4  # the number of columns is a multiple of this, so that loops over them vectorize
    STEPS = 64  # of the table of exponentials, per unit of smoothing
    MIDDLE = 32 * STEPS


# The time axis without the pauses that most of the shop shares. working_time.pxd has its functions.
@cython.final
cdef class WorkingTime:
    cdef const tick_t[::1] start, end  # of the pauses, and last of one at the end of all time
    cdef const tick_t[::1] paused  # by pause, the length of those before it


# Open hours, for open_hours.pxd

cdef struct Opening:
    tick_t since  # the station is closed from here until it opens
    tick_t opens
    tick_t closes
    tick_t paused  # real time less working time
    tick_t steady  # until when that holds


# What lies between an operation's end and the next day's.
cdef struct Leeway:
    tick_t closes
    tick_t reopens
    tick_t closes_again


@cython.final
cdef class OpenHours:
    cdef FlatCalendar calendar
    cdef WorkingTime axis
    cdef const index_t[::1] stations  # those that some option uses, in a shop that ever closes
    cdef const tick_t[::1] beginnings  # for each, when its frozen work ends
    # By station, three in a row. Its last operation ends in one of the first two, unless a move has set it back.
    cdef Opening[:, ::1] openings
    cdef Leeway[::1] leeways  # by operation


# The schedule, for network.pxd

cdef struct Moment:
    tick_t real
    tick_t worked  # the same in working time


# One cache line. Nodes are the operations, then a terminal per job, one per resource, and one for nobody. A machine's
# operations form a ring with its terminal. A job's terminal is both its release and its completion.
cdef struct Node:
    Moment end
    tick_t ready  # the latest of its arrivals, in working time. Ahead of the sweep, that of the sweep before
    tick_t limit  # the latest arrival, in real time, that delays no job by more than its tolerance
    float price  # of delaying it: the objective's derivative
    float arc_price  # the part of that which falls on the latest arrival
    float machine_price  # and the part on the machine's
    index_t family
    index_t job_predecessor  # unless the shop is linked
    index_t job_successor
    index_t machine_predecessor
    index_t machine_successor
    index_t option  # an index into `options`
    index_t slot  # where the sweep last logged it; NONE while it is ahead of the sweep


# What a node has besides in a linked shop.
cdef struct Contacts:
    Moment by_job  # when the last of its predecessors arrives
    Moment by_machine  # when its machine is set up
    float operator_price  # the part of its price on the operator's arrival
    index_t machine
    index_t person  # that of its operator predecessor, so that two of a crew can trade all their coming work at once
    index_t operator_predecessor
    index_t operator_successor  # any terminal after the operator's last operation
    bint is_built_on  # a successor is settled


cdef struct Option:
    tick_t duration
    index_t machine
    index_t station
    index_t first  # its operation's shortest option
    index_t others  # how many options the operation has besides


# What an option has besides in a linked shop. One option stands for all the members of a crew.
cdef struct Staffing:
    Moment earliest
    index_t lead  # or NONE
    index_t size  # of the crew
    index_t shortest  # its operation's shortest option on the same machine
    index_t longer  # the next after this one, or NONE


# What all the chains of a shop share.
@cython.final
cdef class Tables:
    cdef WorkingTime axis
    cdef Option[::1] options
    cdef Staffing[::1] staffing
    cdef index_t[::1] origin, position


@cython.final
cdef class Network:
    cdef FlatShop shop
    cdef index_t size  # the number of operations
    cdef index_t resources  # the first resource's terminal
    cdef index_t nobody  # the operator predecessor of an operation that has no operator
    cdef Node[::1] nodes
    cdef bint linked  # it needs the code of that kind. The other kind is quicker, and serves all shops of chains
    cdef Contacts[::1] contacts
    cdef Moment[::1] releases  # by operation, in a shop of chains in which some step has a release of its own

    # From the shop's `Tables`.
    cdef Option[::1] options  # each operation's, shortest first
    cdef Staffing[::1] staffing
    cdef index_t[::1] origin  # the shop's own option for each
    cdef index_t[::1] position  # and the way back

    cdef bint closes, has_setups
    cdef WorkingTime axis
    cdef OpenHours hours
    cdef index_t pause  # the next one after the time that was last converted

    cdef index_t[::1] last  # by resource, the operation that was settled last, or the terminal
    cdef index_t[::1] log  # the operations as they were settled; one that was settled again is in it again
    cdef index_t log_size
    cdef index_t log_floor  # the operations that are logged before this place lie before the segment, and cannot move


# The objective, for shares.pxd, pricing.pxd and anchor.pxd

@cython.final
cdef class JobShares:
    cdef int count  # of columns: the jobs, any that fill up, and last the makespan. 0 if there would be too many
    cdef float[::1] by_node  # by node and column
    cdef float[::1] weight, inverse  # by column
    cdef float lightest


@cython.final
cdef class Pricing:
    cdef CostEvaluator evaluator
    cdef Weights usual  # of the terms: the guide's, and a little for those that are guarded
    cdef Weights restraint  # of those that have limits, which follows how well the sweeps keep them
    cdef Weights weights  # both together
    cdef Weights minded  # the guide's and the restraint: the sums that a sweep may raise only by its tolerance
    cdef tick_t[::1] due_worked  # the due dates in working time
    cdef const double[::1] importance  # the weights as they guide the search, with 1 for a typical job
    cdef double slope  # the weight of the mean completion, against 1 for the makespan
    cdef JobShares shares
    cdef tick_t[::1] workload  # by machine, if that counts
    cdef tick_t peak  # the greatest workload, when the prices were taken
    cdef float near_peak  # the sum of exp((workload - peak) / smoothing) then

    cdef const float[::1] exponentials
    cdef double steps_per_tick
    cdef double tolerance  # by how much one sweep may delay a typical job that costs something
    cdef tick_t drift  # about how much later the sweep's front is than when the prices were taken


@cython.final
cdef class Anchor:
    cdef const index_t[::1] rank  # by node: its place in the old order of time. NONE for new ones and for terminals
    cdef const index_t[::1] option  # by operation, as the network numbers them, or NONE
    cdef index_t[::1] ends  # scratch: by length, the lowest rank in which a rising subsequence ends
    cdef float per_rank  # about one turn on a machine for each
    cdef int64_t enough  # values up to this count as equal
    cdef public float pull  # what a unit of distance costs, in units of the smoothing
