# The compiled model: a shop as flat, read-only arrays, which every kernel reads.
#
# An operation runs in one of its options, or modes. An option has a duration, hours and claims on resources
# (claims.pxd). Arcs join operations, with a least and a greatest lag (arcs.pxd, overlap.pxd). Each operation has a
# window. With choices, such as a job's route, a plan has only some of the operations (choices.pxd).

cimport cython
from libc.stdint cimport int16_t, int64_t

from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t


# A station's stretches of open time between two times, written out so that one can be looked up at once.
cdef struct Timetable:
    tick_t since, until
    index_t first_bucket
    int shift  # a bucket is 2 ** shift ticks long


@cython.final
cdef class FlatCalendar:
    cdef readonly bint closes  # some station is closed at some time
    cdef bint pauses  # and work may pause at some
    cdef const unsigned char[::1] resumable  # by station
    cdef tick_t week  # 0 without shifts
    cdef tick_t since  # the week from then on repeats

    # Lists of closed periods, each sorted: a station's own downtime at its index, then that of all, and
    # then the time off shift from time zero until a week after `since`.
    cdef const index_t[::1] first  # by list, with an end marker
    cdef const tick_t[::1] start, end
    cdef index_t shared  # the list of downtime that all have
    cdef const index_t[::1] weekly  # by station, its list of time off shift

    cdef Timetable[::1] timetables  # by station. Those with the same hours share their buckets and openings
    cdef index_t[::1] buckets  # the first opening that ends after the bucket begins
    cdef Span[::1] openings


@cython.final
cdef class FlatArcs:
    # Node n_operations + job is the job's completion, which follows those of its operations that none in it follows.
    cdef const index_t[::1] first_in, source  # by node, with an end marker, the arcs that enter it; by arc
    cdef const index_t[::1] first_out, target  # by operation, the arcs that leave it; by arc in that order
    cdef const index_t[::1] order  # each operation after its predecessors

    cdef bint has_lags, has_transport
    cdef const tick_t[::1] wait  # by operation
    cdef index_t n_machines
    cdef const int64_t[::1] transport_keys  # sorted indices into machine × machine
    cdef const tick_t[::1] transport_durations  # by key
    cdef const index_t[::1] origin_class, goal_class  # by machine
    cdef const tick_t[:, ::1] class_transport  # between two machines whose pair has no key
    cdef const tick_t[::1] dense_transport  # machine × machine written out; empty when it is too large

    cdef tick_t listed_transport(self, index_t origin, index_t goal) noexcept nogil


@cython.final
cdef class FlatCrews:
    # Resources are the machines and then the operators, who are numbered crew by crew. A crew's first is its lead.
    cdef const index_t[::1] resources  # the shop's own number of each, by which the calendar knows it
    cdef const index_t[::1] size  # by resource: that of the crew that it leads, or 0
    cdef const index_t[::1] lead  # by resource: that of its crew, or NONE if it is alone
    cdef const index_t[::1] person  # by option, or NONE
    cdef const index_t[::1] colleague  # by option, the same with the crew's next member, or NONE


# So many units of a tool.
cdef struct Need:
    index_t tool, amount


# The same, held by frozen work.
cdef struct Booking:
    tick_t start, end
    Need need


@cython.final
cdef class FlatTools:
    # A person who sets up or tends several machines is one too, with a unit for each share of their time.
    cdef const index_t[::1] count  # by tool
    cdef const index_t[::1] first_need  # by option, with an end marker
    cdef const Need[::1] needs
    cdef const Booking[::1] frozen


cdef enum:
    USUAL_WORTH = 1024  # of what an option takes of a material, on average


# What an option takes of a material at its start, and gives at its end.
cdef struct Flow:
    int64_t material, taken, given


# How much of a material has come from outside by some time, its stock included.
cdef struct Supply:
    tick_t time
    int64_t total


@cython.final
cdef class FlatStock:
    # Only the materials that can be scarce.
    cdef const index_t[::1] first_flow  # by option, with an end marker
    cdef const Flow[::1] flows
    cdef const index_t[::1] first_supply  # by material, with an end marker. Each has one at time zero
    cdef const Supply[::1] supplies
    cdef const unsigned char[::1] is_made  # by material: some option gives it
    cdef const double[::1] worth  # by material, that of one unit


@cython.final
cdef class FlatSetting:
    # By option, as in model/rules/hours/stations.py.
    cdef const index_t[::1] setter  # a resource, or NONE
    cdef const tick_t[::1] own_setup
    cdef const index_t[::1] to_start, to_change  # stations. The first is NONE where nobody else must be there


# So many operations that follow each other, and a row of `entries` for each variant.
cdef struct Choice:
    index_t first_op, n_ops, first_entry, n_variants


@cython.final
cdef class FlatChoices:
    # As in model/choices.py.
    cdef const Choice[::1] choices
    cdef const index_t[::1] entries  # an option, or NONE for an operation that the variant does not have
    cdef const index_t[::1] of_route, of_split  # by operation, a choice or NONE
    cdef const index_t[::1] variant  # by option, of its split
    cdef const index_t[:, ::1] siblings  # by option, the first and the count of its operation's in the same variant
    cdef const tick_t[::1] further_hold  # by operation


# A frozen operation keeps this machine until this successor starts, less transport, or as a tank until it ends.
cdef struct Blocked:
    index_t machine, op, is_tank


@cython.final
cdef class FlatHandover:
    # By operation, as in model/rules/handover.py. A limit that is not given is NEVER.
    cdef const tick_t[::1] max_wait
    cdef const unsigned char[::1] is_blocking, is_tank
    cdef const int64_t[:, ::1] transfer
    cdef const unsigned char[::1] is_coupled  # by a longest wait or blocking on either side, or by its window
    cdef const Blocked[::1] frozen
    cdef bint has_blocking, has_overlap


# By operation, as in model/windows.py. A window opens at the option's `earliest`.
@cython.final
cdef class FlatWindows:
    cdef const tick_t[::1] latest_start, latest_end
    cdef const index_t[::1] priority  # on its machine, the lower goes first
    cdef const unsigned char[::1] is_running


@cython.final
cdef class FlatShop:
    cdef readonly index_t n_jobs, n_operations, n_machines, n_resources
    cdef readonly bint constrained  # it is not of the Plain kind
    cdef readonly bint linked  # nor of the Constrained kind
    cdef readonly bint has_chains  # its jobs are chains with no waits, transport, operators or staffed setups
    cdef readonly bint extended  # it has rules that only the engine and the filler know

    cdef const index_t[::1] first_operation  # by job, with an end marker: operations are numbered job by job
    cdef const index_t[::1] first_option  # by operation, with an end marker
    cdef const index_t[::1] job  # by operation
    cdef const index_t[::1] machine  # by option
    cdef const tick_t[::1] duration  # by option
    cdef const int64_t[::1] cost  # by option; empty if nothing costs anything

    # By operation, unless the shop is linked. That of a job's first operation is n_operations + job, a slot in
    # which kernels keep the release.
    cdef const index_t[::1] job_predecessor
    cdef const index_t[::1] job_successor  # by operation; n_operations + job after a job's last

    cdef const index_t[::1] by_duration  # each operation's options, shortest first
    cdef const int16_t[::1] option_table  # operation × machine → offset of its shortest there; empty if too large

    cdef const tick_t[::1] release  # by job
    cdef const tick_t[::1] resource_ready  # when the frozen work of a machine or an operator ends

    # By operation, and then at n_operations + machine the family that the machine begins in, or NONE.
    cdef const index_t[::1] family
    cdef index_t n_families
    cdef const int64_t[::1] setup_keys  # sorted indices into owner × family × family
    cdef const index_t[::1] setup_group  # by machine, the owner after itself. Owner n_machines comes last, for all
    cdef const tick_t[::1] setup_durations  # by key
    cdef const tick_t[::1] dense_setups  # machine × family × family written out; empty when it is too large
    cdef bint staffed  # setups run only while the machine is open

    # Both are empty unless some pin has a position. They have n_operations where a lineup begins, or is empty.
    cdef const index_t[::1] follows  # by operation, the one before it in its machine's lineup; NONE if it is in none
    cdef const index_t[::1] lineup_end  # by machine

    cdef FlatCalendar calendar
    cdef readonly FlatArcs arcs
    cdef FlatCrews crews
    cdef const index_t[::1] station  # by option
    cdef const index_t[:, ::1] needs  # by option, the resources that it holds: its machine first, and NONE to fill up
    cdef const tick_t[::1] earliest  # by option, in a linked shop: its release, or when frozen work arrives

    cdef bint has_windows  # or none closes, and any work may go first. An extended shop has them in any case
    cdef FlatWindows windows

    # Only an extended shop has these.
    cdef FlatTools tools
    cdef FlatHandover handover
    cdef const unsigned char[::1] is_unlimited  # by machine
    cdef const int64_t[::1] capacity, size  # by machine, 0 unless it is an oven; by operation

    # Only the engine knows these. Each is there if its flag says so.
    cdef readonly bint engine_only, has_stock, has_setting, has_choices
    cdef index_t first_material, n_materials  # as resources, they come after the tools
    cdef FlatStock stock
    cdef FlatSetting setting
    cdef FlatChoices choices

    cdef tick_t listed_setup(self, index_t machine, int64_t pair) noexcept nogil


cdef inline index_t option_on(FlatShop shop, index_t op, index_t machine) noexcept nogil:
    """The shortest option that runs the operation on the machine, or NONE."""
    cdef index_t option
    if shop.option_table.shape[0]:
        option = shop.option_table[op * shop.n_machines + machine]
        return NONE if option == NONE else shop.first_option[op] + option
    for option in range(shop.first_option[op], shop.first_option[op + 1]):
        if shop.machine[shop.by_duration[option]] == machine:
            return shop.by_duration[option]
    return NONE
