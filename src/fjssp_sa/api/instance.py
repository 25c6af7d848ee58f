"""The problem to solve."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, SupportsFloat, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.api.matrices import from_matrix
from fjssp_sa.api.notebook import instance_html
from fjssp_sa.api.rounding import with_rounded_times
from fjssp_sa.api.shorthands import spelled_out, with_own_order_dropped
from fjssp_sa.checks import of_type, one_of
from fjssp_sa.errors import InputError
from fjssp_sa.model.notices import Notices, warn_of
from fjssp_sa.model.plan.decisions import has_decisions
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import Offers, Routing, runs
from fjssp_sa.model.rules.arguments import (
    Amounts,
    Arguments,
    ByJob,
    ByMachine,
    ByOption,
    ByStep,
    Constraints,
    Listed,
    Named,
    NestedJobs,
    Paired,
    Rows,
)
from fjssp_sa.model.rules.rows import MaterialRow, PeriodRow, PinRow, ReceiptRow, SetupRow, ShiftRow, TransportRow
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Day, Moment
from fjssp_sa.model.values.frames import Frame
from fjssp_sa.model.values.labels import Label, Means, Step
from fjssp_sa.model.values.ticks import Times, from_ticks
from fjssp_sa.replan.advance import advance, as_planned, reports_of, with_stock_booked
from fjssp_sa.replan.old_choices import with_binding_choices
from fjssp_sa.replan.old_plan import OldPlan

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ScheduleBase:
    """What an instance needs to know of a `Schedule`, which in turn has an instance."""

    _placement: Placement


class Instance:
    """A flexible job shop: jobs, each a series of operations, each with a choice of machines. It never changes.

    `==` ignores its name, and a unit without a start.

    Operations are numbered from 0, job by job, and every per-operation array follows that order.

    Rules about steps are mappings from ``(job, operation)`` pairs. A job alone as a key stands for the job as a whole:
    what must come before it holds for its first step, what comes after it for its last, and the rest for every step.

    Where one value can hold for all, it may stand alone, as in ``wait=2``. A rule about steps may also be an array with
    an entry per operation, and `cost` one with an entry per option. `setups` and `transport` may be matrices.

    Parameters
    ----------
    jobs
        Jobs, then operations, then options, as in ``[[{"mill": 6, "lathe": 5}, {"drill": 2}]]``. A mapping in place
        of a list names the jobs or the operations. Options may also be ``(machine, duration)`` pairs. An option that
        needs a person has a ``(machine, operator)`` pair for its machine, as in ``{("mill", "P1"): 6}``. Pairs may
        name a machine more than once. Those are its *modes*, which differ in their `needs` or their `cost`.
    name
        For titles and reports.
    machines, operators
        In the order in which to show them, idle ones included.
    unit, start
        What the times are counted in ("s", "min", "h", "d" or "week"), and the date and time that is time zero.
        With both, releases, due dates and downtime may be given as dates, and schedules have dates too.
        A date may be a `date` or a `datetime`, its ISO text, or a `datetime64`.
    decimals
        Round all times to so many. Otherwise a float with more than nine is refused.
    release, due, weight
        A list with an entry per job, or a mapping from jobs. The defaults are 0, no due date, and 1.
        A day without a time is its start for a release, and its end for a due date. NaN and NaT are no date.
    deadline
        In the same form as `due`, the time by which a job must be complete. If no plan is found that keeps it, the
        shop is refused.
    hold
        In the same form, the time from a job's last end to its completion, as for a quarantine. It needs no machine,
        and does not count in the makespan.
    step_release
        The earliest start of single operations, as in ``{("Frame", 20): 48}``. It holds up no step before them.
    family
        Per job, one setup family or a list with one per operation. By default each job is its own family.
    setups
        Rows of ``(machine, from, to, duration)``: the least gap between consecutive operations of two families.
        Machine `None` stands for every machine that has no row of its own for the pair. A missing pair takes no time.
        A list of machines stands for each of them in the same way, and comes before `None`.
        From `None` is the first setup, which a machine needs after time zero and before its first operation.
    current_family
        A mapping from machines to the family that each ran last, which takes the place of its first setups. For "?",
        the longest changeover is assumed.
    downtime
        Rows of ``(machine, start, end)``, where `None` stands for all machines and operators. Here and in `shifts`, an
        operator may take the machine's place. One who has a machine's name is written ``(None, operator)``.
    shifts
        Rows such as ``(None, "Mon-Fri", "08:00", "17:00")``, which repeat every week. A machine's own rows replace
        those for all. A row may go on with the first and the last date on which the shift begins, or `None` for
        either. An option that no shift can hold is not offered.
    overtime
        Rows as in `downtime`, which open time that the shifts close. Downtime still wins.
    resumable
        Whether an operation may pause while its machine is closed, instead of having to fit in between.
    resumable_machines, resumable_operations
        The same for some machines, as in ``{"furnace": False}``, and for some ``(job, operation)`` pairs. An
        operation's own answer comes first, then that of its machine, and then `resumable`.
    staffed_setups
        Whether a setup needs its machine to be open, as an operation does. By default it does. It needs no operator.
    after
        A step's predecessors, as in ``{("Cabinet", 20): ["Frame"]}``. Each is a ``(job, operation)`` pair or a whole
        job. Those in other jobs add to the step before it. Steps of its own job replace that one, and so does `None`.
    wait
        How long an operation's successors must wait after its end, as in ``{("Frame", 10): 6}``.
    transport
        Rows of ``(from, to, duration)``, which add to the wait between two machines. A missing pair takes no time.
        A list in a machine's place stands for each of its machines, though not for staying on one. A row that covers
        fewer pairs overrides one that covers more.
    resources, needs
        The count of each tool, fixture or trade, as in ``{"Welder": 3}``, and what operations hold of them from start
        to end, as in ``{("Frame", 10): {"Welder": 2}}``. A name or a list of names needs one of each. A list of
        mappings gives each option its own needs. Rows of `downtime`, `shifts` and `overtime` may name a resource, as
        ``(None, None, name)`` if a machine or an operator has that name too. Rows for all do not apply to it.
    unlimited
        Machines that run any number of operations at once and need no setups, as outside suppliers do.
    batches, size
        The capacity of each oven, and the room that each operation takes in one, by default 1. Operations of one family
        that start together there are a load, and all end with the longest.
    max_wait
        How long after an operation's end each successor must start at the latest, by the wall clock.
    latest_start
        When an operation must start at the latest. `advance` sets it from the longest wait of finished work.
    blocking
        Whether an operation keeps its machine until its last successor starts, less transport.
    tank
        Whether it keeps its machine even until its last successor ends, as a tank does that feeds a line.
    volume, min_volume, max_volume
        The volume of each lot, and by machine the range of volumes that it takes.
    materials, receipts
        Rows of ``(material, stock, lead_time)`` and of ``(material, time, quantity, label)``. From its lead time on,
        any amount of a material can be had. Without one, a shop that needs more than it has or makes is refused.
    consumes, produces
        What an operation takes at its start, and has made at its end and after its wait, as in
        ``{("Frame", 10): {"Steel": 4}}``. A list of mappings gives each option its own. Running work has taken its
        share.
    route
        The route that each of a job's steps belongs to, as in ``{("Frame", "coat"): "outside"}``. List each route's
        steps together. A plan has exactly one route. With a ``(route, label)`` pair, it calls the step by that label.
    pieces, max_splits, min_pieces
        A step of so many pieces may run as up to so many parts, of at least so many pieces each. Each part takes the
        `own_setup`, and its share of the rest of the duration, of the cost and of the materials.
    split_of
        The step that an operation is a part of. The instance of a plan has these, so that progress can be booked.
    own_setup
        The part at the beginning of a duration that sets the machine up for the lot. This and the next two take one
        value for a step, or a list with an entry per option.
    setter
        The person who is held for the changeover, which then comes just before the operation, and for its own setup.
        To give a choice of setters, list the machine once for each.
    attendance
        The share of its operator that an operation takes, such as 0.5. With 0, the operator must only be at work when
        it starts, and for its own setup.
    transfer
        The share of an operation's lot that is sent ahead, such as 0.25. A successor may start once that share of the
        work is done, and must have as large a share of its own left when the operation ends. With 0 it may start
        together with the operation, and ends no sooner.
    earliness
        By job, the weight of ending before its due date. By default it is the job's `weight`.
    cost
        What an operation costs on each machine, as in ``{("Frame", 10): {"Supplier": 50}}``, or a list by option.
    pins
        Rows such as ``{"job": "Frame", "operation": 10, "machine": "mill", "start": 8}``, with any of `machine`,
        `position`, `operator`, `start` and `not_before`, or tuples in that order. Those with a position go first on
        their machine, in that order, after any running work. If the work before a fixed `start` cannot be done in
        time, the operation starts as soon as it can, with an `InputWarning`.
    running
        The operations that are on a machine at time zero, as in ``{("Frame", 10): "mill"}``, or with True for a machine
        that is not known. Their durations are what remains. They go on first and without a setup, and pause if they
        must. One that follows another ends no sooner than that. If the machine is down, they are free to go to any of
        theirs, but a load stays in its oven. `advance` works all this out.
    """

    def __init__(
        self,
        jobs: NestedJobs,
        *,
        name: str = "",
        machines: Iterable[Label] | None = None,
        operators: Iterable[Label] | None = None,
        unit: str | None = None,
        start: Day | None = None,
        decimals: int | None = None,
        release: ByJob[Moment] | None = None,
        step_release: ByStep[Moment] | None = None,
        due: ByJob[Moment] | None = None,
        deadline: ByJob[Moment] | None = None,
        weight: ByJob[SupportsFloat] | None = None,
        hold: ByJob[SupportsFloat] | None = None,
        family: Label | Listed[Label | Iterable[Label | None] | None] | None = None,
        setups: Rows[SetupRow] | SupportsFloat | None = None,
        current_family: ByMachine[Label] | None = None,
        downtime: Rows[PeriodRow] | Named[Rows[Sequence[object]]] | None = None,
        shifts: Rows[ShiftRow] | None = None,
        overtime: Rows[PeriodRow] | Named[Rows[Sequence[object]]] | None = None,
        resumable: bool = False,
        resumable_machines: ByMachine[bool] | None = None,
        resumable_operations: ByStep[bool] | None = None,
        staffed_setups: bool = True,
        after: Paired[Label | Iterable[Label | Step | None] | None] | None = None,
        wait: ByStep[SupportsFloat] | None = None,
        transport: Rows[TransportRow] | Paired[SupportsFloat] | SupportsFloat | None = None,
        pins: Rows[PinRow] | None = None,
        running: Paired[Means | bool | None] | None = None,
        earliness: ByJob[SupportsFloat] | None = None,
        cost: ByOption[SupportsFloat]
        | Paired[Paired[SupportsFloat] | Iterable[SupportsFloat] | None]
        | Rows[Sequence[float]]
        | None = None,
        resources: Named[int] | None = None,
        needs: ByStep[Label | Iterable[Label] | Named[int] | Iterable[Named[int]]] | None = None,
        unlimited: Iterable[Label] | None = None,
        batches: ByMachine[SupportsFloat] | None = None,
        size: ByStep[SupportsFloat] | None = None,
        max_wait: ByStep[SupportsFloat] | None = None,
        latest_start: ByStep[Moment] | None = None,
        blocking: ByStep[bool] | None = None,
        transfer: ByStep[SupportsFloat] | None = None,
        tank: ByStep[bool] | None = None,
        materials: Rows[MaterialRow] | None = None,
        receipts: Rows[ReceiptRow] | None = None,
        consumes: Paired[Amounts | Iterable[Amounts] | None] | None = None,
        produces: Paired[Amounts | Iterable[Amounts] | None] | None = None,
        route: Paired[Label | tuple[Label, Label] | None] | None = None,
        pieces: ByStep[int] | None = None,
        max_splits: ByStep[int] | None = None,
        min_pieces: ByStep[int] | None = None,
        split_of: Paired[Label | None] | None = None,
        own_setup: ByOption[SupportsFloat] | None = None,
        setter: ByOption[Label] | None = None,
        attendance: ByOption[SupportsFloat] | None = None,
        volume: ByStep[SupportsFloat] | None = None,
        min_volume: ByMachine[SupportsFloat] | None = None,
        max_volume: ByMachine[SupportsFloat] | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in Arguments.__annotations__}
        rounded = with_rounded_times({"jobs": jobs}, decimals)["jobs"]
        routing = Routing.from_nested(rounded, machines, operators, has_modes=True)
        self._shop = Shop.build(routing, with_rounded_times(spelled_out(routing, given, dict), decimals))

    @classmethod
    def from_matrix(
        cls,
        durations: Iterable[object] | Frame,
        *,
        jobs: Iterable[Label] | None = None,
        machines: Iterable[Label] | None = None,
        decimals: int | None = None,
        **options: Unpack[Arguments],
    ) -> Instance:
        """Build an instance from a matrix with a column per machine, where `None`, NaN or infinity means ineligible.

        In a matrix that has none of those, so does a zero, unless its whole row is zero.
        Give an operations × machines matrix and each row's job in `jobs`, or a jobs × operations × machines one.
        A DataFrame's titles name the machines. Its columns "job" and "operation", or else its index, name the rows.
        Other keyword arguments are those of `Instance`.
        """
        nested, names = from_matrix(durations, jobs, machines)
        return cls(cast("NestedJobs", nested), machines=cast("list[Label]", names), decimals=decimals, **options)

    def replace(
        self,
        *,
        durations: Iterable[SupportsFloat] | None = None,
        decimals: int | None = None,
        **changes: Unpack[Arguments],
    ) -> Instance:
        """A copy with another `name` or other constraints, given as to `Instance`.

        `durations` takes the place of `option_durations`. `decimals` rounds the times that are given here.
        """
        for key in changes:
            one_of("a keyword of replace", key, Arguments.__annotations__)
        listed = self._shop.listed
        given = spelled_out(listed, changes, self._shop.arguments)
        given = with_rounded_times(given | {"durations": durations}, decimals)
        if (times := given.pop("durations")) is not None:
            listed = listed.with_durations(times)
        return instance_of((self._shop.amended(listed, given) or self._shop.reassembled(listed, given)).rescaled(1))

    def advance(
        self,
        to: Moment,
        *,
        progress: ScheduleBase | Iterable[Mapping[str, object]] | Frame = (),
        add: Instance | None = None,
    ) -> Instance:
        """The work that is left at a later time or date, which becomes time zero.

        What is finished leaves the instance, so it does not grow from day to day. All that changes the answer is in
        its `notices`, and is also an `InputWarning`. The stock gets what has been delivered, made and taken meanwhile.

        Parameters
        ----------
        progress
            A schedule that the floor has kept to, or a record for each operation that there is news of. A record has
            the `job` and the `operation`, and any of: `status`, which is "open", "running", "paused", "finished",
            "canceled" or "on hold"; the `route`, `machine` and `operator`; the actual `start` and `end`; the share
            that is `done`; and the `remaining` time. Running work that has no record is taken to have stood still.
        add
            New jobs. Without dates, their times count from the new time zero. Their rules are added too. For a
            machine that both instances have, this one's shifts, capacity and setups hold.
        """
        shop, notices = self._shop, Notices()
        now = shop.clock.time(to, "the time to advance to", signed=True)
        if now < 0:
            raise InputError("the time to advance to is before time zero")
        if isinstance(progress, ScheduleBase):
            entries = Entries.of(progress._placement, shop)
            shop = with_binding_choices(shop, entries, now) if has_decisions(shop) else shop
            reports = as_planned(shop, OldPlan.of(shop, entries), now)
        else:
            reports = reports_of(shop, progress, now)
        shop = advance(
            with_stock_booked(shop, reports, now), now, reports, notices, None if add is None else shop_of(add)
        )
        warn_of(notices.all())
        return instance_of(replace(shop, notices=notices.all()))

    @property
    def name(self) -> str:
        return self._shop.name

    @property
    def unit(self) -> str | None:
        return self._shop.clock.unit

    @property
    def start(self) -> datetime | None:
        """Time zero."""
        return self._shop.clock.start

    @property
    def notices(self) -> tuple[str, ...]:
        """What the reader of its file understood, and what it left out."""
        return tuple(notice.text for notice in self._shop.notices)

    @property
    def n_jobs(self) -> int:
        return self._shop.routing.n_jobs

    @property
    def n_operations(self) -> int:
        return self._shop.routing.n_operations

    @property
    def n_machines(self) -> int:
        return self._shop.routing.n_machines

    @property
    def job_labels(self) -> tuple[Label, ...]:
        return self._shop.routing.job_labels

    @property
    def machine_labels(self) -> tuple[Label, ...]:
        return self._shop.routing.machine_labels

    @property
    def operator_labels(self) -> tuple[Label, ...]:
        return self._shop.routing.operator_labels

    @property
    def operation_labels(self) -> tuple[Label, ...]:
        return self._shop.routing.operation_labels

    @property
    def operation_jobs(self) -> NDArray[np.int32]:
        """Each operation's job index. Any shuffle of it is a valid `sequence`."""
        return self._shop.routing.job.copy()

    @property
    def option_counts(self) -> NDArray[np.int32]:
        """How many options each operation lists. A machine gene is below this."""
        return np.diff(self._shop.listed.first_option)

    @property
    def option_operations(self) -> NDArray[np.int32]:
        """Each option's operation."""
        return self._shop.listed.operation.copy()

    @property
    def arcs(self) -> NDArray[np.int32]:
        """A row for each pair of operations of which the second directly follows the first."""
        return np.column_stack((self._shop.precedence.before, self._shop.precedence.after)).astype(np.int32)

    @property
    def option_machines(self) -> NDArray[np.int32]:
        """Each option's machine, as an index into `machine_labels`. Options are numbered operation by operation."""
        return self._shop.listed.machine.copy()

    @property
    def option_durations(self) -> Times:
        return from_ticks(self._shop.listed.duration.copy(), self._shop.scale)

    @property
    def constraints(self) -> Constraints:
        """The constraints that are not at their defaults, as keyword arguments of `Instance`."""
        constraints = (shop := self._shop.written_out()).arguments()
        if "setups" in constraints and "current_family" not in constraints:  # without those that do not apply
            constraints["setups"] = shop.setups.rows(shop.listed)
            if not constraints["setups"]:
                del constraints["setups"]
        if "after" in constraints:
            constraints["after"] = with_own_order_dropped(shop.listed, shop.routes, constraints["after"])
        if "downtime" in constraints:
            constraints["downtime"] = self._shop.calendar.downtime_by_owner(self._shop.routing)
        return constraints

    def to_lists(self) -> list[list[Offers]]:
        """Jobs, then operations, then a mapping from machines, or (machine, operator) pairs, to durations.

        An operation with modes has a list of such pairs instead. Options that cannot be used are left out.
        Machine genes count them, as `option_machines` does.
        """
        operations = self._shop.routing.options()
        return [operations[run] for run in runs(self._shop.routing.first_operation)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._shop.is_like(other._shop)

    def __hash__(self) -> int:
        return hash((self.n_jobs, self._shop.routing.first_option.tobytes()))

    def __repr__(self) -> str:
        name = f"{self.name[:30]!r}, " if self.name else ""
        return f"Instance({name}jobs={self.n_jobs}, operations={self.n_operations}, machines={self.n_machines})"

    def _repr_html_(self) -> str:
        return instance_html(self._shop)


def shop_of(instance: object) -> Shop:
    """The description behind an instance. It is not a member, since users may rely on every one of those."""
    return of_type("instance", instance, Instance)._shop


def instance_of(shop: Shop) -> Instance:
    instance = Instance.__new__(Instance)
    instance._shop = shop
    return instance
