"""Setting up what the price chain keeps in memory."""

cimport cython
from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.cost cimport in_energy, weights_plus
from fjssp_sa._core.common.types cimport NONE
from fjssp_sa._core.prices.network cimport moment_at
from fjssp_sa._core.prices.working_time cimport worked_until

import numpy as np

cdef double GUARD_PRICE = 1.0  # limits keep an earlier rank from rising, and this only keeps jobs clear of them
cdef double HEAVIEST_MAKESPAN = 100  # typical jobs. More would drown their prices

OPENING = np.dtype([(name, np.int64) for name in ("since", "opens", "closes", "paused", "steady")])
LEEWAY = np.dtype([(name, np.int64) for name in ("closes", "reopens", "closes_again")])
MOMENT = np.dtype([("real", np.int64), ("worked", np.int64)])


def _record(moments, ticks, prices, indices):
    fields = ((moments, MOMENT), (ticks, np.int64), (prices, np.float32), (indices, np.int32))
    return np.dtype([(name, kind) for names, kind in fields for name in names.split()])


NODE = _record(
    "end",
    "ready limit",
    "price arc_price machine_price",
    "family job_predecessor job_successor machine_predecessor machine_successor option slot",
)
CONTACTS = _record(
    "by_job by_machine", "", "operator_price", "machine person operator_predecessor operator_successor is_built_on"
)
OPTION = _record("", "duration", "", "machine station first others")
STAFFING = _record("earliest", "", "", "lead size shortest longer")
EXPONENTIALS = np.exp(np.arange(-MIDDLE, MIDDLE) / <double>STEPS).astype(np.float32)


@cython.final
cdef class WorkingTime:
    def __init__(self, start, end):
        self.start, self.end = np.append(start, INT64_MAX), np.append(end, INT64_MAX)
        self.paused = np.concatenate(([0], np.cumsum(end - start)))


@cython.final
cdef class OpenHours:
    def __init__(self, FlatShop shop not None, WorkingTime axis not None):
        self.calendar, self.axis = shop.calendar, axis
        machine = np.full(max(np.max(shop.station), shop.n_machines) + 1, NONE, np.int32)  # by station
        machine[shop.station], machine[shop.machine] = shop.machine, shop.machine
        stations = np.flatnonzero(machine != NONE).astype(np.int32)
        self.stations = stations[:len(stations) * shop.calendar.closes]
        self.beginnings = np.asarray(shop.resource_ready)[machine[stations]]
        self.openings, self.leeways = np.zeros((stations.max() + 1, 3), OPENING), np.zeros(shop.n_operations, LEEWAY)


@cython.final
cdef class Network:
    def __init__(self, FlatShop shop not None, Tables tables not None, index_t longest_move):
        cdef index_t size = shop.n_operations, i
        self.shop, self.size, self.resources = shop, size, size + shop.n_jobs
        self.nobody = self.resources + shop.n_resources
        self.closes, self.has_setups = shop.calendar.closes, shop.setup_keys.shape[0] > 0
        self.axis, self.hours = tables.axis, OpenHours(shop, tables.axis)
        self.options, self.staffing = tables.options, tables.staffing
        self.origin, self.position = tables.origin, tables.position
        self.last, self.log = np.zeros(shop.n_resources, np.int32), np.zeros(2 * size + 4 * longest_move, np.int32)

        nodes = np.zeros(self.nobody + 1, NODE)
        nodes["job_predecessor"][:size], nodes["job_successor"][:size] = shop.job_predecessor, shop.job_successor
        nodes["family"][:self.resources + shop.n_machines] = np.insert(shop.family, size, np.zeros(shop.n_jobs))
        nodes["end"]["real"][size:self.nobody] = np.concatenate((shop.release, shop.resource_ready))
        nodes["slot"] = NONE
        self.nodes = nodes
        for i in range(size, self.nobody):
            self.nodes[i].end = moment_at(self, self.nodes[i].end.real)

        self.linked, self.releases = not shop.has_chains, _step_releases(self)
        contacts = np.zeros(len(nodes) * self.linked, CONTACTS)
        contacts["machine"] = contacts["person"] = NONE
        if self.linked:
            contacts["person"][self.resources:self.nobody] = np.arange(shop.n_resources)
        self.contacts = contacts


cdef Moment[::1] _step_releases(Network net):
    cdef Moment[::1] releases = np.zeros(net.size * (net.shop.linked and net.shop.has_chains), MOMENT)
    cdef bint matters = False
    cdef index_t op
    for op in range(<index_t>releases.shape[0]):
        releases[op] = moment_at(net, net.shop.earliest[net.shop.first_option[op]])
        matters |= releases[op].real > net.shop.release[net.shop.job[op]]
    return releases if matters else releases[:0]


@cython.final
cdef class Tables:
    def __init__(self, FlatShop shop not None, WorkingTime axis not None):
        self.axis = axis
        _list_options(self, shop)
        _list_staffing(self, shop)


cdef _list_options(Tables tables, FlatShop shop):
    """A crew's options are listed once, as its lead's."""
    cdef index_t n_options = <index_t>shop.machine.shape[0], count = 0, op, first, option, i
    for option in range(n_options):
        count += _crew_size(shop, option) > 0
    tables.options = np.zeros(count, OPTION)
    tables.staffing = np.zeros(0 if shop.has_chains else count, STAFFING)
    tables.origin, tables.position = np.zeros(count, np.int32), np.zeros(n_options, np.int32)
    count = 0
    for op in range(shop.n_operations):
        first = count
        for i in range(shop.first_option[op], shop.first_option[op + 1]):
            option = shop.by_duration[i]
            if _crew_size(shop, option):
                tables.options[count] = Option(
                    shop.duration[option], shop.machine[option], shop.station[option], first, 0
                )
                tables.origin[count], tables.position[option] = option, count
                count += 1
        for i in range(first, count):
            tables.options[i].others = count - first - 1


cdef inline index_t _crew_size(FlatShop shop, index_t option) noexcept:
    """0 if its operator is not the lead, and 1 if it needs none."""
    return 1 if not shop.linked or shop.crews.person[option] == NONE else shop.crews.size[shop.crews.person[option]]


cdef _list_staffing(Tables tables, FlatShop shop):
    cdef index_t[::1] last_on = np.full(shop.n_machines, NONE, np.int32)  # by machine, the option that was listed last
    cdef index_t i, option, shorter, colleague
    cdef Moment earliest
    for i in range(<index_t>tables.staffing.shape[0]):
        option = tables.origin[i]
        earliest = Moment(shop.earliest[option], worked_until(tables.axis, shop.earliest[option]))
        tables.staffing[i] = Staffing(earliest, shop.crews.person[option], _crew_size(shop, option), i, NONE)
        shorter, last_on[shop.machine[option]] = last_on[shop.machine[option]], i
        if shorter >= tables.options[i].first:
            tables.staffing[i].shortest, tables.staffing[shorter].longer = tables.staffing[shorter].shortest, i
        colleague = shop.crews.colleague[option]
        while colleague != NONE:
            tables.position[colleague], colleague = i, shop.crews.colleague[colleague]


@cython.final
cdef class JobShares:
    def __init__(self, importance, Py_ssize_t n_nodes):
        """The importance of each job, or an empty array to keep no shares."""
        self.count = (len(importance) // WIDTH + 1) * WIDTH if 0 < len(importance) < MOST_COLUMNS else 0
        weight = np.ones(self.count + 1, np.float32)
        if self.count:
            weight[:len(importance)] = np.maximum(importance, 1e-6)
        self.weight, self.inverse, self.lightest = weight, 1 / weight, weight.min()
        self.by_node = np.zeros(n_nodes * self.count + 1, np.float32)


@cython.final
cdef class Pricing:
    def __init__(self, Network net not None, CostEvaluator evaluator not None, importance, double slope):
        self.evaluator, self.importance, self.slope = evaluator, importance, slope
        cdef index_t job
        self.due_worked = np.zeros(net.shop.n_jobs, np.int64)
        for job in range(net.shop.n_jobs):
            self.due_worked[job] = worked_until(net.axis, evaluator.jobs[job].due)
        self.shares = JobShares(importance if evaluator.is_total else (), net.nodes.shape[0])
        self.exponentials, self.workload = EXPONENTIALS, np.zeros(net.shop.n_machines, np.int64)
        self.usual = weights_plus(evaluator.guide, evaluator.guard, GUARD_PRICE)
        self.usual.makespan = min(self.usual.makespan, HEAVIEST_MAKESPAN)
        self.usual.setups = in_energy(evaluator).setups  # no limit on a time holds them
        self.usual.cost = in_energy(evaluator).cost
        self.weights, self.minded, self.restraint = self.usual, evaluator.guide, evaluator.restraint


@cython.final
cdef class Anchor:
    def __init__(self, Network net not None, rank, option, int64_t enough):
        """Each operation's rank and option in the old plan, or -1."""
        self.rank = np.append(rank, np.full(net.nodes.shape[0] - net.size, NONE)).astype(np.int32)
        self.option = np.where(option < 0, NONE, np.asarray(net.position)[option]).astype(np.int32)
        self.per_rank, self.enough = 1.0 / net.shop.n_machines, enough
        self.ends = np.zeros(net.size, np.int32)
