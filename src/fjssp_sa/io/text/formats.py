"""The benchmark text formats: flexible job shop, workers, job shop, Taillard's matrices and precedence list."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.graphs import shop_from_arcs
from fjssp_sa.io.text.numbers import Numbers
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, Routing, add_option
from fjssp_sa.model.rules.arguments import Arguments
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Means
from fjssp_sa.model.values.ticks import Exact, Indices, numbers_from_ticks

Options = dict[Means, Exact]


class _Reader:
    """What the formats share: a machine count, options, and a routing built up job by job."""

    def __init__(self, numbers: Numbers, machines_field: int) -> None:
        numbers.rewind()
        self.numbers = numbers
        self.n_machines = numbers.header_count(machines_field, "machines", 1, MAX_MACHINES)
        self.extremes: set[int] = set()  # which of machine 0 and machine n_machines have been named
        self.job_sizes: list[int] = []
        self.option_counts: list[int] = []
        self.machines: list[Means] = []
        self.durations: list[Exact] = []

    def options(self, count: int | None = None) -> Options:
        numbers, options = self.numbers, Options()
        for _ in range(count or numbers.count("the number of options", 1, MAX_MACHINES)):
            add_option(options, self.machine(), numbers.duration())
        return options

    def machine(self) -> int:
        machine = self.numbers.count("a machine", 0, self.n_machines)
        if machine in (0, self.n_machines):
            self.extremes.add(machine)
            if len(self.extremes) == 2:
                raise InputError(f"machines 0 and {self.n_machines} both occur, one more than the header's count")
        return machine

    def add(self, options: Options) -> None:
        self.option_counts.append(len(options))
        self.machines += options
        self.durations += options.values()

    def jobs(self, count: int, read_job: Callable[[int], None]) -> None:
        """Read job after job. With a line for each, a job must fill its line, which pins a fault to its own."""
        numbers = self.numbers
        by_line = numbers.is_whole and len(numbers.line_starts) == count
        for job in range(count):
            first = len(self.option_counts)
            if by_line:
                numbers.confine_to_line(job)
            try:
                read_job(job)
            except InputError as error:
                raise numbers.error(f"job {job + 1} of {count}: {error}") from None
            self.job_sizes.append(len(self.option_counts) - first)
            if by_line:
                self.finish(f"the last operation of job {job + 1}")

    def finish(self, last: str = "the last job") -> None:
        numbers = self.numbers
        if numbers.position < numbers.stop:
            left = numbers.stop - numbers.position
            cause = f"data is left over after {last} ({left:,} numbers); remove it, or correct the counts"
            raise numbers.error(cause, numbers.position)

    @property
    def machine_labels(self) -> range:
        base = 0 if 0 in self.extremes else 1
        return range(base, base + self.n_machines)

    def shop(self, constraints: Arguments | None = None) -> Shop:
        """Jobs without operations are left out, and the others keep their numbers."""
        jobs, empty = (
            [job for job, size in enumerate(self.job_sizes) if bool(size) == wanted] for wanted in (True, False)
        )
        sizes = [self.job_sizes[job] for job in jobs]
        routing = Routing.from_flat(
            sizes,
            self.option_counts,
            self.machines,
            self.durations,
            machine_labels=self.machine_labels,
            job_labels=jobs,
        )
        notice = Notice(f"left out: job{'s' if len(empty) > 1 else ''} {listing(empty)}, for want of operations")
        return replace(Shop.build(routing, constraints or {}), notices=(notice,) * bool(empty))


def _check_header(numbers: Numbers, lengths: tuple[int, ...], fields: str) -> None:
    if len(numbers.header) not in lengths:
        raise numbers.error(f"the header has {len(numbers.header)} numbers, and should be '{fields}'", -1)


def read_fjs(numbers: Numbers) -> Shop:
    _check_header(numbers, (2, 3), "jobs machines [flexibility]")
    reader = _Reader(numbers, 1)

    def read_job(_: int) -> None:
        for _ in range(numbers.count("the number of operations", 0, MAX_OPERATIONS - len(reader.option_counts))):
            reader.add(reader.options())

    reader.jobs(numbers.header_count(0, "jobs", 1, MAX_OPERATIONS), read_job)
    constraints = _read_setups(reader)
    reader.finish()
    return reader.shop(constraints)


def _read_setups(reader: _Reader) -> Arguments:
    """A square matrix per machine, by job or by operation, if that is exactly what follows the jobs."""
    numbers, sizes = reader.numbers, reader.job_sizes
    rows = [
        n for start, n in zip(numbers.line_starts, numbers.line_lengths(), strict=True) if start >= numbers.position
    ]
    side = rows[0] if rows else 0
    if not numbers.is_whole and side in (len(sizes), sum(sizes)) and side > 1 and set(rows) == {side}:
        numbers.position = numbers.stop
        return {}
    whole = len(rows) == reader.n_machines * side and sum(rows) == numbers.stop - numbers.position
    if side < 2 or side not in (len(sizes), sum(sizes)) or not whole or set(rows) != {side}:
        return {}
    ops = iter(range(sum(sizes)))
    family = [[job if side == len(sizes) else next(ops) for _ in range(size)] for job, size in enumerate(sizes)]
    by_operation = [name for job in family for name in job]
    by_option = (name for name, count in zip(by_operation, reader.option_counts, strict=True) for _ in range(count))
    possible = set(zip(reader.machines, by_option, strict=True))  # the other entries are placeholders
    setups = []
    try:
        for machine in reader.machine_labels:
            for before in range(side):
                for after in range(side):
                    duration = numbers.duration("a setup time")
                    if (machine, before) in possible and (machine, after) in possible:
                        setups.append((machine, before, after, duration))
    except InputError as error:
        raise numbers.error(error) from None
    return {"family": [job for job in family if job], "setups": setups}


def read_jobshop(numbers: Numbers) -> Shop:
    _check_header(numbers, (2,), "jobs machines")
    reader = _Reader(numbers, 1)
    n_jobs = numbers.header_count(0, "jobs", 1, MAX_OPERATIONS)
    lengths = numbers.line_lengths()
    # Without end marks a job has an operation per machine, unless the lines before the last say otherwise.
    ragged = len(lengths) == n_jobs and any(length != 2 * reader.n_machines for length in lengths[:-1] or lengths)
    marked = _has_end_marks(numbers)

    def has_more(count: int) -> bool:
        if marked:
            return numbers.values[numbers.position : numbers.position + 2] != [-1, -1]
        return numbers.position < numbers.stop if ragged else count < reader.n_machines

    def read_job(_: int) -> None:
        count = 0
        while count == 0 or has_more(count):
            reader.add(reader.options(1))
            count += 1
        numbers.position += 2 * marked

    reader.jobs(n_jobs, read_job)
    reader.finish()
    return reader.shop()


def _has_end_marks(numbers: Numbers) -> bool:
    return any(
        numbers.values[max(stop - 2, 0) : stop] == [-1, -1] for stop in (*numbers.line_starts[1:], len(numbers.values))
    )


def read_taillard(numbers: Numbers) -> Shop:
    """A matrix of durations and one of machines, each with a row per job. Seeds and bounds are skipped."""
    _check_header(numbers, (2, 4, 6), "jobs machines [time-seed machine-seed [upper-bound lower-bound]]")
    reader = _Reader(numbers, 1)
    size = numbers.header_count(0, "jobs", 1, MAX_OPERATIONS // reader.n_machines) * reader.n_machines
    try:
        for caption in ("machines", "times") if numbers.captions[:1] == ["machines"] else ("times", "machines"):
            if caption == "times":
                reader.durations = [numbers.duration() for _ in range(size)]
            else:
                reader.machines = [reader.machine() for _ in range(size)]
    except InputError as error:
        raise numbers.error(error) from None
    reader.finish("the second matrix")
    reader.job_sizes, reader.option_counts = [reader.n_machines] * (size // reader.n_machines), [1] * size
    return reader.shop()


def _has_two_matrices(numbers: Numbers) -> bool:
    """Whether it says so, or has two lines per job, of which the later ones each name every machine once."""
    if numbers.captions or len(numbers.header) in (4, 6):
        return True
    jobs, machines = numbers.header[:2]
    lengths = numbers.line_lengths()
    if len(numbers.header) != 2 or len(lengths) != 2 * jobs or set(lengths) != {machines} or machines < 3:
        return False
    rows = {
        tuple(sorted(numbers.values[start : start + lengths[0]])) for start in numbers.line_starts[len(lengths) // 2 :]
    }
    return rows in ({tuple(range(lengths[0]))}, {tuple(range(1, lengths[0] + 1))})


def read_precedence(numbers: Numbers) -> Shop:
    _check_header(numbers, (3,), "operations arcs machines")
    reader = _Reader(numbers, 2)
    size = numbers.header_count(0, "operations", 1, MAX_OPERATIONS)
    n_arcs = numbers.header_count(1, "arcs", 0, MAX_OPERATIONS)
    lengths, arcs = numbers.line_lengths(), []
    try:
        for arc in range(n_arcs):
            arcs.append(
                (numbers.count("an arc's first operation", 0, size - 1), numbers.count("its second", 0, size - 1))
            )
            if lengths[arc] not in (2, 3):
                raise InputError(f"arc {arc + 1} of {n_arcs} should be a line of 'before after [job]'")
            numbers.position += lengths[arc] - 2
        operations = {op: reader.options() for op in range(size)}
    except InputError as error:
        raise numbers.error(error) from None
    reader.finish("the last operation")
    return shop_from_arcs(operations, arcs, reader.machine_labels)


def read_workers(numbers: Numbers) -> Shop:
    """Operators keep their numbers, as machines do."""
    _check_header(numbers, (3,), "jobs machines workers")
    reader = _Reader(numbers, 1)
    n_workers = numbers.header_count(2, "workers", 1, MAX_MACHINES)

    def read_job(_: int) -> None:
        for _ in range(numbers.count("the number of operations", 0, MAX_OPERATIONS - len(reader.option_counts))):
            options = Options()
            for _ in range(numbers.count("the number of machines", 1, MAX_MACHINES)):
                machine = reader.machine()
                for _ in range(numbers.count("the number of workers", 1, n_workers)):
                    add_option(options, (machine, numbers.count("a worker", 0, n_workers)), numbers.duration())
            reader.add(options)

    reader.jobs(numbers.header_count(0, "jobs", 1, MAX_OPERATIONS), read_job)
    reader.finish()
    return reader.shop()


READERS = {
    "fjs": read_fjs,
    "jobshop": read_jobshop,
    "taillard": read_taillard,
    "precedence": read_precedence,
    "workers": read_workers,
}


def refuse_early(beginning: Numbers) -> None:
    """Before all of a large file is parsed: some format must get to the end of its first lines."""
    if len(beginning.header) == 2 and (len(set(beginning.line_lengths())) > 1 or _has_end_marks(beginning)):
        return  # a job shop with jobs of any length, which only the count of all lines could rule out
    faults = []
    for read in READERS.values():
        try:
            read(beginning)
        except InputError as error:
            faults.append(error)
        if beginning.position >= len(beginning.values):
            return
    raise faults[0]


def read_any(numbers: Numbers, suffix: str) -> Shop:
    """Read in the one format that fits. If none does, the error is that of the format that the file resembles."""
    named_fjs = suffix == ".fjs"
    if suffix == ".fjsw":
        return read_workers(numbers)
    if _has_two_matrices(numbers):
        return read_taillard(numbers)
    header, lengths = numbers.header, numbers.line_lengths()
    rectangular = (
        2 * sum(length == 2 * header[1] for length in lengths) >= len(lengths)
        or len(numbers.values) == 2 * header[0] * header[1]
    )
    classic = len(header) == 2 and (rectangular or _has_end_marks(numbers))
    other = "precedence" if len(header) == 3 else "jobshop"
    resembles_other = classic or (len(header) == 3 and lengths[:1] in ([2], [3]) and len(lengths) > header[1])

    fits, errors = {}, {}
    for name in ("fjs", other):
        try:
            fits[name] = READERS[name](numbers)
        except InputError as error:
            errors[name] = error
    if "jobshop" in fits and not _is_convincing(fits["jobshop"], numbers, classic, named_fjs, "fjs" in fits):
        del fits["jobshop"]
    if "fjs" in fits and fits["fjs"].notices and other in fits and not named_fjs:
        del fits["fjs"]  # its empty jobs are more likely another format's machine 0
    if len(fits) == 2 and not named_fjs and fits["fjs"].identity != fits[other].identity:
        cause = f"the file fits both the fjs and the {other} format, with different meanings; choose with --format"
        raise numbers.error(cause, -1)
    if fits:
        return next(iter(fits.values()))
    if len(header) == 3:
        with suppress(InputError):
            return read_workers(numbers)
    raise errors[other if resembles_other and other in errors and not (named_fjs and other == "jobshop") else "fjs"]


def _is_convincing(shop: Shop, numbers: Numbers, classic: bool, named_fjs: bool, is_fjs: bool) -> bool:
    """Almost any even run of small numbers is a classic job, so a damaged flexible file could pass for one."""
    if not named_fjs:
        return classic or not is_fjs
    routing = shop.routing
    visits = set(zip(routing.job.tolist(), routing.machine.tolist(), strict=True))
    return _has_end_marks(numbers) or len(visits) == routing.n_operations == routing.n_jobs * routing.n_machines


def write_fjs(instance: Instance) -> str:
    """Machines keep their numbers if they count from 0 or 1. Otherwise they are numbered from 1, and names are lost."""
    others = {"operators": instance.operator_labels, "modes": shop_of(instance).listed.has_modes}
    if constraints := [*instance.constraints, *filter(others.get, others)]:
        raise InputError(f"the fjs format cannot hold {', '.join(constraints)}; write JSON instead")
    routing, labels = shop_of(instance).routing, list(instance.machine_labels)
    base = 0 if labels == list(range(len(labels))) else 1
    options = zip(routing.machine.tolist(), numbers_from_ticks(routing.duration, routing.scale), strict=True)
    pairs = [f"{machine + base} {Decimal(repr(duration)):f}" for machine, duration in options]

    def counted(items: list[str], first: Indices, space: str) -> list[str]:
        return [space.join([str(stop - start), *items[start:stop]]) for start, stop in pairwise(first.tolist())]

    operations = counted(pairs, routing.first_option, " ")
    jobs = counted(operations, routing.first_operation, "  ")
    return "\n".join([f"{instance.n_jobs} {instance.n_machines} {len(pairs) / len(operations):.2f}", *jobs, ""])
