"""A shop as the kernels see it: flat, read-only arrays that any number of threads may share."""

cimport cython

from fjssp_sa._core.common.calendar cimport search_open
from fjssp_sa._core.common.lookup cimport find

import numpy as np

from fjssp_sa.model.features import CHOICES, ENGINE_ONLY, EXTENDED, Feature

# What the code for each kind of shop can do (kinds.pxd). Any other feature makes a shop linked.
cdef _PLAIN = {Feature.RELEASES, Feature.ZERO_DURATIONS}
cdef _CONSTRAINED = _PLAIN | {Feature.SETUPS, Feature.DOWNTIME, Feature.SHIFTS, Feature.PAUSING}
cdef _CHAINS = _CONSTRAINED | {Feature.STEP_RELEASES, Feature.OWN_STATIONS, Feature.POSITIONS}

# Lookup tables with more entries than this give way to a search, so that memory stays linear in the input.
LARGEST_TABLE = 1 << 21

cdef enum:
    _BUCKETS = 4  # of a timetable, at most, for each of its openings

cdef SPAN = np.dtype("i8, i8")
cdef TIMETABLE = np.dtype("i8, i8, i4, i4")
cdef NEED = np.dtype("i4, i4")
cdef BLOCKED = np.dtype("i4, i4, i4")
cdef FLOW = np.dtype("i8, i8, i8")
cdef CHOICE = np.dtype("i4, i4, i4, i4")
cdef BOOKING = np.dtype([("start", "i8"), ("end", "i8"), ("need", NEED)])
FRONT = np.dtype([("free", np.int64), ("last", np.int32), ("clear_until", np.int64)], align=True)
JOB_FRONT = np.dtype([("ready", np.int64), ("op", np.int32), ("stop", np.int32)])


@cython.final
cdef class FlatCalendar:
    def __init__(self, calendar, resumable, Span covered, Py_ssize_t room):
        """The timetables cover so much time, as far as this many openings in all will reach."""
        downtime, off_shift = calendar.downtime, calendar.off_shift
        self.closes, self.week, self.since = bool(calendar), calendar.week, calendar.since
        self.pauses, self.resumable = resumable.any(), resumable.view(np.uint8)
        self.first = np.concatenate((downtime.first, off_shift.first[1:] + len(downtime.start)))
        self.start = np.concatenate((downtime.start, off_shift.start))
        self.end = np.concatenate((downtime.end, off_shift.end))
        self.shared = calendar.shared
        self.weekly = calendar.shift_owner + calendar.shared + 1

        self.timetables, self.openings = np.zeros(self.shared, TIMETABLE), np.empty(0, SPAN)
        self.buckets = np.empty(0, np.int32)
        if self.closes:
            _write_timetables(self, calendar, covered, room)


cdef _write_timetables(FlatCalendar flat, calendar, Span covered, Py_ssize_t room):
    """One for all the stations that have the same hours."""
    stations = np.arange(flat.shared)
    has_downtime = np.diff(calendar.downtime.first)[stations] > 0
    hours = np.where(has_downtime, flat.shared + 1 + stations, calendar.shift_owner[stations])
    _, models, same = np.unique(hours, return_index=True, return_inverse=True)
    room = room // len(models)
    flat.openings = np.empty(room * len(models), SPAN)
    flat.buckets = np.empty(_BUCKETS * room * len(models), np.int32)
    for number, station in enumerate(models.tolist() if room > 1 else ()):
        if calendar.open_per_week[station] or not flat.week:
            _write_out(flat, station, covered, number * room, room)
    flat.timetables = np.asarray(flat.timetables)[models[same]]


cdef void _write_out(FlatCalendar calendar, index_t station, Span covered, index_t first, index_t room) noexcept:
    cdef index_t last = first, bucket
    cdef Timetable table = Timetable(covered.start, 0, _BUCKETS * first, 0)
    calendar.openings[first] = search_open(calendar, station, covered.start)
    while last + 1 < first + room and calendar.openings[last].end < covered.end:
        calendar.openings[last + 1] = search_open(calendar, station, calendar.openings[last].end)
        last += 1
    table.until = calendar.openings[last].start + 1  # the last may never end
    while (table.until - table.since) >> table.shift >= _BUCKETS * (last + 1 - first):
        table.shift += 1
    for bucket in range(<index_t>((table.until - 1 - table.since) >> table.shift) + 1):
        while calendar.openings[first].end <= table.since + (<tick_t>bucket << table.shift):
            first += 1
        calendar.buckets[table.first_bucket + bucket] = first
    calendar.timetables[station] = table


@cython.final
cdef class FlatArcs:
    def __init__(self, shop, largest_table=0):
        routing, precedence, transport = shop.routing, shop.precedence, shop.transport
        size, finals = routing.n_operations, np.flatnonzero(precedence.is_final).astype(np.int32)
        source = np.concatenate((precedence.before, finals))
        target = np.concatenate((precedence.after, size + routing.job[finals]))
        self.first_in, self.source = _offsets(target, size + routing.n_jobs), source
        self.first_out, self.target = _offsets(source, size), target[np.argsort(source, kind="stable")]
        self.order = precedence.order

        self.has_lags, self.wait = precedence.wait.any() or bool(transport), precedence.wait
        self.n_machines = routing.n_machines
        self.transport_keys, self.transport_durations = transport.keys, transport.durations
        self.origin_class, self.goal_class = transport.origin_class, transport.goal_class
        self.has_transport, self.class_transport = bool(transport), transport.by_class
        n_pairs = routing.n_machines**2 if transport and routing.n_machines**2 <= largest_table else 0
        self.dense_transport = transport.between(*np.divmod(np.arange(n_pairs), routing.n_machines))

    cdef tick_t listed_transport(self, index_t origin, index_t goal) noexcept nogil:
        """Not inline, so that the usual lookup can be."""
        cdef Py_ssize_t found = find(self.transport_keys, <int64_t>origin * self.n_machines + goal)
        if found != NONE:
            return self.transport_durations[found]
        return 0 if origin == goal else self.class_transport[self.origin_class[origin], self.goal_class[goal]]


@cython.final
cdef class FlatCrews:
    def __init__(self, shop, linked):
        routing = shop.routing
        size, resources = np.zeros(routing.n_resources, np.int32), list(range(routing.n_machines))
        person, colleague = np.full((2, routing.n_options if linked else 0), NONE, np.int32)
        lead = np.full(routing.n_resources, NONE, np.int32)
        for crew in _crews(shop):
            lead[len(resources):len(resources) + len(crew)] = len(resources) if len(crew) > 1 else NONE
            size[len(resources)], previous = len(crew), None
            for member, options in crew.items():
                person[options] = len(resources)
                resources.append(member)
                if previous is not None:
                    colleague[previous] = options
                previous = options
        self.resources, self.size, self.lead = np.array(resources, np.int32), size, lead
        self.person, self.colleague = person, colleague


@cython.final
cdef class FlatTools:
    def __init__(self, shop, held):
        option, tool, amount = shop.needs_by_option
        self.count, self.first_need = shop.counts, _offsets(option, shop.routing.n_options)
        self.needs = np.column_stack((tool, amount)).view(NEED)[:, 0]
        self.frozen = np.array([(start, end, (tool, amount)) for tool, amount, start, end in held], BOOKING)


@cython.final
cdef class FlatStock:
    def __init__(self, shop):
        option, material, taken, given = shop.scarce_flows
        self.first_flow = _offsets(option, shop.routing.n_options)
        self.flows = np.column_stack((material, taken, given)).view(FLOW)[:, 0]
        owner, time, total = shop.flows.scarce_supplies()
        count = np.count_nonzero(shop.flows.is_scarce)
        self.first_supply, self.supplies = _offsets(owner, count), np.column_stack((time, total)).view(SPAN)[:, 0]
        self.is_made = (np.bincount(material, given, count) > 0).view(np.uint8)
        takings, total = np.bincount(material, taken > 0, count), np.bincount(material, taken, count)
        self.worth = <int>USUAL_WORTH * takings / total.clip(min=1)


@cython.final
cdef class FlatSetting:
    def __init__(self, shop):
        setting, stations, options = shop.setting, shop.stations, shop.listed_option
        setter = shop.routing.n_resources + shop.as_tools(setting.setter)
        self.setter = np.where(setting.setter < 0, NONE, setter).astype(np.int32)[options]
        self.to_start = np.where(setting.needs_company, stations.to_start, NONE).astype(np.int32)[options]
        self.own_setup, self.to_change = setting.own_setup[options], stations.to_change[options]


@cython.final
cdef class FlatChoices:
    def __init__(self, shop):
        choices = shop.choices
        self.choices, self.entries = choices.table.view(CHOICE)[:, 0], choices.entries
        self.of_route, self.of_split, self.variant = choices.of_route, choices.of_split, choices.variant
        self.siblings, self.further_hold = choices.siblings, shop.further_hold


@cython.final
cdef class FlatHandover:
    def __init__(self, shop, blocked):
        handover, precedence = shop.handover, shop.precedence
        self.max_wait, self.transfer = handover.max_wait, handover.transfer
        self.is_blocking, self.frozen = handover.is_blocking.view(np.uint8), np.array(list(blocked), BLOCKED)
        self.is_tank = handover.is_tank.view(np.uint8)
        self.has_blocking, self.has_overlap = handover.is_blocking.any() or len(blocked) > 0, handover.overlaps.any()
        is_coupled = handover.is_coupling | shop.windows.closes
        is_coupled[precedence.after[handover.is_coupling[precedence.before]]] = True
        is_coupled[[op for _, op, _ in blocked]] = True
        self.is_coupled = is_coupled.view(np.uint8)


@cython.final
cdef class FlatWindows:
    def __init__(self, windows):
        self.latest_start, self.latest_end, self.priority = windows.latest_start, windows.latest_end, windows.priority
        self.is_running = windows.is_running.view(np.uint8)


@cython.final
cdef class FlatShop:
    def __init__(self, shop, resource_ready=None, machine_family=None, arrivals=None, held=(), blocked=()):
        """The other arguments say what frozen work leaves behind.

        `arrivals` is by option, for a linked shop. `held` has rows of (tool, amount, start, end), and `blocked` of
        (machine, operation, whether it is a tank).
        """
        routing, setups = shop.routing, shop.setups
        n_operations, n_machines = routing.n_operations, routing.n_machines
        self.n_jobs, self.n_operations, self.n_machines = routing.n_jobs, n_operations, n_machines
        self.n_resources = routing.n_resources
        self.first_operation = routing.first_operation
        self.first_option = routing.first_option
        self.job = routing.job
        self.machine = routing.machine
        self.duration, self.cost = routing.duration, shop.option_costs

        job_slots = n_operations + np.arange(routing.n_jobs)
        predecessor = np.arange(-1, n_operations - 1, dtype=np.int32)
        successor = predecessor + 2
        predecessor[routing.first_operation[:routing.n_jobs]] = job_slots
        successor[routing.first_operation[1:] - 1] = job_slots
        self.job_predecessor, self.job_successor = predecessor, successor

        self.by_duration = np.lexsort((routing.duration, routing.operation)).astype(np.int32)
        self.option_table = _option_table(routing, np.asarray(self.by_duration))

        self.extended = bool(shop.features & EXTENDED or blocked)
        self.linked = not shop.features <= _CONSTRAINED or arrivals is not None or self.extended
        self.has_chains = shop.features <= _CHAINS and arrivals is None and not self.extended
        self.constrained = not shop.features <= _PLAIN or self.linked
        covered = Span(shop.orders.release.min(), shop.horizon)
        room = min(4 * n_operations + 2048, LARGEST_TABLE)
        self.calendar = FlatCalendar(shop.stations.calendar, shop.stations.resumable, covered, room)
        self.station = shop.station
        self.arcs, self.crews = FlatArcs(shop, LARGEST_TABLE), FlatCrews(shop, self.linked)
        staffed = bool(routing.n_operators)
        self.needs = np.column_stack((routing.machine, self.crews.person)) if staffed else routing.machine[:, None]

        if resource_ready is None:
            resource_ready, machine_family = np.zeros(self.n_resources, np.int64), np.full(n_machines, setups.cold)
        self.release, self.resource_ready = shop.orders.release, resource_ready[np.asarray(self.crews.resources)]
        earliest = shop.release[routing.operation] if self.linked else np.zeros(0, np.int64)
        self.earliest = earliest if arrivals is None else np.maximum(earliest, arrivals)

        self.family = np.concatenate((setups.family, machine_family)).astype(np.int32)
        self.n_families = len(setups.family_labels)
        self.setup_keys, self.setup_durations, self.setup_group = setups.keys, setups.durations, setups.group
        self.dense_setups = _dense_setups(setups, n_machines)
        self.staffed = shop.setups_need_shifts
        self.follows, self.lineup_end = _lineups(shop)
        self.has_windows = self.extended or bool(shop.features & {Feature.RUNNING, Feature.POSITIONS})
        self.windows = FlatWindows(shop.windows) if self.has_windows else None
        if self.extended:
            self.tools, self.handover = FlatTools(shop, held), FlatHandover(shop, blocked)
            self.is_unlimited = shop.sharing.is_unlimited.view(np.uint8)
            self.capacity, self.size = shop.sharing.capacity, shop.sharing.size
        self.first_material = self.n_resources + (len(shop.counts) if self.extended else 0)
        self.engine_only, self.has_choices = bool(shop.features & ENGINE_ONLY), bool(shop.features & CHOICES)
        self.has_stock, self.has_setting = Feature.MATERIALS in shop.features, shop.setting is not None
        self.stock = FlatStock(shop) if self.has_stock else None
        self.setting = FlatSetting(shop) if self.has_setting else None
        self.choices = FlatChoices(shop) if self.has_choices else None
        self.n_materials = self.stock.is_made.shape[0] if self.has_stock else 0

    cdef tick_t listed_setup(self, index_t machine, int64_t pair) noexcept nogil:
        """The machine's own, or its group's, or that of all. It is not inline, so that the usual lookup can be."""
        cdef int64_t square = <int64_t>self.n_families * self.n_families
        cdef Py_ssize_t found = find(self.setup_keys, machine * square + pair)
        if found == NONE:
            found = find(self.setup_keys, self.setup_group[machine] * square + pair)
        if found == NONE and self.setup_group[machine] != self.n_machines:
            found = find(self.setup_keys, self.n_machines * square + pair)
        return 0 if found == NONE else self.setup_durations[found]

    def first_families(self):
        """The one that each machine begins in, or -1."""
        return np.array(self.family[self.n_operations:])

    def machines_ready(self):
        """When each machine's frozen work ends."""
        return np.array(self.resource_ready[:self.n_machines])


def _option_table(routing, by_duration):
    size = routing.n_operations * routing.n_machines
    if size > LARGEST_TABLE or np.diff(routing.first_option).max(initial=0) > np.iinfo(np.int16).max:
        return np.empty(0, np.int16)
    table, cells = np.full(size, NONE, np.int16), (routing.operation * routing.n_machines + routing.machine)
    options = by_duration
    if routing.n_operators or routing.has_modes:
        options = by_duration[np.unique(cells[by_duration], return_index=True)[1]]
    table[cells[options]] = options - routing.first_option[routing.operation[options]]
    return table


def _dense_setups(setups, n_machines):
    square = len(setups.family_labels) ** 2
    if len(setups.keys) == 0 or n_machines * square > LARGEST_TABLE:
        return np.empty(0, np.int64)
    setups = setups.written_out()
    shared = setups.keys >= n_machines * square
    table = np.zeros((n_machines, square), np.int64)
    table[:, setups.keys[shared] % square] = setups.durations[shared]
    table = table.ravel()
    table[setups.keys[~shared]] = setups.durations[~shared]
    return table


def _lineups(shop):
    if Feature.POSITIONS not in shop.features:
        return np.empty((2, 0), np.int32)
    size, lined = shop.routing.n_operations, shop.pins.lined_up
    machine = shop.pins.machine[lined]
    follows, lineup_end = np.full(size, NONE, np.int32), np.full(shop.routing.n_machines, size, np.int32)
    follows[lined] = np.where(np.diff(machine, prepend=NONE) == 0, np.roll(lined, 1), size)
    is_last = np.diff(machine, append=NONE) != 0
    lineup_end[machine[is_last]] = lined[is_last]
    return follows, lineup_end


def _offsets(owners, size):
    return np.concatenate(([0], np.bincount(owners, minlength=size).cumsum())).astype(np.int32)


def _crews(shop):
    """Each as a mapping from its members to their options, by operation and machine.

    Those whose time is counted in shares have none here, since they are claimed as tools.
    """
    routing, calendar, crews = shop.routing, shop.calendar, {}
    if not routing.n_operators:
        return []
    order = np.lexsort((routing.machine, routing.operation, routing.operator))
    first = np.searchsorted(routing.operator[order], np.arange(routing.n_operators + 1))
    shared = set(shop.people.shared.tolist())
    for person in range(routing.n_operators):
        options, resource = order[first[person]:first[person + (person not in shared)]], routing.n_machines + person
        work = routing.operation[options], routing.machine[options], routing.duration[options]
        work += (shop.option_costs[options],) if shop.costs else ()
        hours = *calendar.downtime.of(resource), *calendar.off_shift.of(calendar.shift_owner[resource])
        crews.setdefault(tuple([part.tobytes() for part in work + hours]), {})[resource] = options
    return crews.values()
