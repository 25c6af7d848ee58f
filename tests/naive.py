"""Slow, obvious versions of what the kernels do, and small random instances to compare them on."""

import itertools
import math
import random
from datetime import datetime

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of

FEATURES = ("release", "setups", "downtime", "shifts", "resumable")
COMBINATIONS = [
    features
    for count in range(len(FEATURES) + 1)
    for features in itertools.combinations(FEATURES, count)
    if "resumable" not in features or {"downtime", "shifts"} & set(features)
]
LINKS = ("graph", "waits", "transport", "operators", "staffed")
_STAFFABLE = [features for features in COMBINATIONS if "setups" in features and {"downtime", "shifts"} & set(features)]
_DATES = [("2027-01-08", "2027-01-11"), (None, "2027-01-09"), ("2027-01-10", None), ("2020-01-01", "9999-12-31")]


def _mixed(turn, links):
    """With other features in turn. Staffed setups need setups and a calendar."""
    others = _STAFFABLE if "staffed" in links else COMBINATIONS
    return others[11 * turn % len(others)] + links


_SUBSETS = [links for count in range(1, len(LINKS) + 1) for links in itertools.combinations(LINKS, count)]
LINKED = [*itertools.starmap(_mixed, enumerate(_SUBSETS)), ("operators",), FEATURES[:4] + LINKS, FEATURES + LINKS]
# What planning from day to day brings, each alone and among the rest.
DAILY = [("shifts", "pausing"), ("setups", "downtime", "resumable", "operators", "staffed", "pausing")]
DAILY += [("shifts", "overtime"), ("setups", "downtime", "shifts", "resumable", "operators", "staffed", "overtime")]
DAILY += [("late steps",), ("release", "setups", "graph", "waits", "late steps")]
DAILY += [("setups", "shifts", "pausing", "late steps")]
DAILY += [("release", "holds"), ("shifts", "graph", "holds")]
LINKED += DAILY
MIXES = COMBINATIONS + list(dict.fromkeys(LINKED))


def some_seeds(features, count):
    """Other ones for each mix of features, so that all mixes together try every kind of shop that a seed can give."""
    first = sum(map(len, features)) % 12
    return range(first, first + count)


def random_instance(
    seed, features=(), jobs=(1, 5), operations=(1, 4), machines=(1, 4), durations=(0, 0, 1, 2, 3, 5, 8)
):
    """With zero durations, revisits and idle machines, and setups that break the triangle inequality."""
    rng = random.Random(seed)
    names = [f"M{i}" for i in range(rng.randint(*machines))]
    shop = [
        [
            {name: rng.choice(durations) for name in rng.sample(names, rng.randint(1, min(len(names), 3)))}
            for _ in range(rng.randint(*operations))
        ]
        for _ in range(rng.randint(*jobs))
    ]
    extra = {"due": [rng.randint(-3, 14) for _ in shop], "weight": [rng.randint(0, 3) for _ in shop]}
    if "release" in features:
        extra["release"] = [rng.randint(0, 8) for _ in shop]
    if "setups" in features:
        extra["family"] = [[rng.choice("abc") for _ in job] for job in shop]
        pairs = itertools.product([None, names[0]], [*"abc", *[None] * (seed % 3 == 1)], "abc")
        extra["setups"] = [(*key, rng.choice((0, 1, 2, 9))) for key in pairs if key[0] is None or rng.random() < 0.5]
    if "downtime" in features:
        starts = [(name, rng.randint(0, 20)) for name in names for _ in range(rng.randint(1, 3))]
        starts += [(None, rng.randint(0, 20))] * (seed % 2)
        extra["downtime"] = [(name, start, start + rng.randint(1, 4)) for name, start in starts]
    if "shifts" in features:  # in hours, and long enough for any operation
        opens, days = rng.randrange(24), rng.choice(["Mon-Fri", "Tue,Sun", "Fri-Mon"])
        extra["shifts"] = [(None, days, f"{opens}:00", f"{(opens + 9) % 24}:00"), (None, "Wed", "22:00", "02:00")]
        if seed % 2 and not {"overtime", "operators"} <= set(features):  # who would meet only in overtime
            extra["shifts"].append((names[-1], "Mon-Sat", "06:00", "14:00"))
        extra |= {"unit": "h", "start": datetime(2027, 1, rng.randint(4, 10), rng.randrange(24))}
    steps = [(job, op) for job, operations in enumerate(shop) for op in range(len(operations))]
    if "graph" in features:
        extra["after"] = _random_graph(rng, shop)
    if "waits" in features:
        extra["wait"] = {step: rng.choice((0, 1, 4, 11)) for step in steps}
    if "transport" in features:
        extra["transport"] = [(a, b, rng.choice((0, 1, 6))) for a in names for b in names if a != b or seed % 4 == 3]
    if "operators" in features:
        shop = [[_staffed(rng, options, seed) for options in job] for job in shop]
        extra["operators"] = ["P0", "P1", "P2"]
        if "downtime" in features:
            start = rng.randint(0, 12)
            extra["downtime"] += [(name, start, start + 3) for name in ("P0", "P1", "P2")[seed % 3 :]]
        if "shifts" in features and seed % 2:  # to match the machine that has its own
            extra["shifts"] += [("P0", "Mon-Sun", "00:00", "00:00"), ("P2", "Mon-Sun", "00:00", "00:00")]
        if "shifts" in features and "overtime" not in features and seed % 4 > 1:  # too little time with some machines
            extra["shifts"] += [("P1", "Mon-Sun", f"{(opens + 4) % 24}:00", f"{(opens + 13) % 24}:00")]
    flags = {"resumable": "resumable" in features, "staffed_setups": "staffed" in features}
    if "overtime" in features:
        starts = [(rng.choice([None, *names, *extra.get("operators", ())]), rng.randint(0, 60)) for _ in range(4)]
        extra["overtime"] = [(name, start, start + rng.randint(1, 9)) for name, start in starts]
        extra["shifts"] += [(None, "Mon-Sun", "03:00", "05:00", *rng.choice(_DATES))]
    if "late steps" in features:
        extra["step_release"] = {step: rng.choice((0, 0, 5, 13)) for step in steps}
    if "holds" in features:
        extra["hold"] = [rng.choice((0, 2, 20)) for _ in shop]
    if "pausing" in features:
        extra["resumable_machines"] = {names[0]: "resumable" not in features}
        extra["resumable_operations"] = {step: rng.choice((True, False, None)) for step in steps}
    if "staffed" in features:  # so that they fit every shift
        extra["setups"] = [(*key, min(duration, 8)) for *key, duration in extra["setups"]]
    return fj.Instance(shop, machines=names, **flags, **extra)


def _random_graph(rng, shop):
    """Forks and joins, against the order in which things are listed too, and across jobs."""
    after, earlier, whole = {}, [], []
    for job in rng.sample(range(len(shop)), len(shop)):
        is_chain = rng.random() < 0.3
        for op in range(len(shop[job])) if is_chain else rng.sample(range(len(shop[job])), len(shop[job])):
            if not is_chain:
                after[job, op] = [None, *rng.sample(earlier[-4:], min(rng.randint(0, 2), len(earlier)))]
                after[job, op] += whole[-1:] * (rng.random() < 0.2)
            earlier.append((job, op))
        whole.append(job)
    return after


def _staffed(rng, options, seed):
    """For even seeds, P0 and P1 are a crew."""
    staffed = {}
    for name, duration in options.items():
        people = rng.choice([["P0", "P1"], ["P2", "P0", "P1"], ["P2"], [None]] + [["P0"], [None, "P1"]] * (seed % 2))
        for person in people:
            staffed[(name, person) if person else name] = max(duration - rng.randint(0, seed % 2), 0)
    return staffed


def machine_of(means):
    return means[0] if isinstance(means, tuple) else means


def resources_of(means):
    return means if isinstance(means, tuple) else (means,)


def random_genes(instance, rng):
    sequence = instance.operation_jobs.tolist()
    rng.shuffle(sequence)
    return sequence, [rng.randrange(count) for count in instance.option_counts]


class Closed:
    """Holds (name, t) if a machine, an operator or a pair cannot work from t to t + 1. Shifts must be in hours."""

    def __init__(self, constraints):
        self.down = {(machine, t) for machine, start, end in constraints.get("downtime", ()) for t in range(start, end)}
        self.extra = {(name, t) for name, start, end in constraints.get("overtime", ()) for t in range(start, end)}
        self.hours = {}  # of the week in which a machine works, each with the times between which it does
        for machine, days, *times in constraints.get("shifts", ()):
            start, end = (int(time[:2]) for time in times[:2])
            since, until = (
                (datetime.fromisoformat(day) - constraints["start"]).total_seconds() / 3600 + start if day else bound
                for day, bound in zip(times[2:] or [None, None], (-math.inf, math.inf), strict=True)
            )
            for run in days.split(","):
                first, last = ("MonTueWedThuFriSatSun".index(name) // 3 for name in (run[:3], run[-3:]))
                for day, hour in itertools.product(range(first, last + 1), range((end - start) % 24 or 24)):
                    worked = self.hours.setdefault(machine, {}).setdefault((24 * day + start + hour) % 168, [])
                    worked.append((since + hour, until + hour))
        self.zero = self.hours and 24 * constraints["start"].weekday() + constraints["start"].hour

    def __contains__(self, key):
        machine, t = key
        if isinstance(machine, tuple):
            return any((name, t) in self for name in machine)
        hours = self.hours.get(machine, self.hours.get(None))
        if key in self.down or not hours or t < 0 or key in self.extra or (None, t) in self.extra:
            return key in self.down
        return not any(since <= t <= until for since, until in hours.get((self.zero + t) % 168, ()))


class Shop:
    def __init__(self, instance):
        self.jobs, constraints = instance.to_lists(), instance.constraints
        self.options = [options for job in self.jobs for options in job]
        self.listed = shop_of(instance).listed.options()  # also those that no shift holds
        self.job = [j for j, job in enumerate(self.jobs) for _ in job]
        self.release = constraints.get("release", [0] * len(self.jobs))
        self.due, self.weight = constraints.get("due"), constraints.get("weight", [1] * len(self.jobs))
        self.hold = list(constraints.get("hold", [0] * len(self.jobs)))
        self.family = [name for job in constraints.get("family", self.jobs) for name in job]
        self.setups = {row[:3]: row[3] for row in constraints.get("setups", ())}
        self.down = Closed(constraints) if {"downtime", "shifts"} & set(constraints) else None
        self.resumable = constraints.get("resumable", False)
        self.under_way = {}  # by machine, the operation that it is being set up for, and the time left
        self.staffed = constraints.get("staffed_setups", True)
        self.transport = {row[:2]: row[2] for row in constraints.get("transport", ())}
        steps = [
            (instance.job_labels[job], name) for job, name in zip(self.job, instance.operation_labels, strict=True)
        ]
        self.wait = [constraints.get("wait", {}).get(step, 0) for step in steps]
        self.step_release = [constraints.get("step_release", {}).get(step, 0) for step in steps]
        self.machine_pauses = constraints.get("resumable_machines", {})
        self.pauses = [constraints.get("resumable_operations", {}).get(step) for step in steps]
        named = [
            [
                name
                for name in constraints.get("after", {}).get(step, steps[op - 1 : op] * (steps[op - 1][0] == step[0]))
                if name is not None
            ]
            for op, step in enumerate(steps)
        ]
        followed = {
            other
            for step, listed in zip(steps, named, strict=True)
            for other in listed
            if other in steps and other[0] == step[0]
        }
        self.before = [
            [op for op, step in enumerate(steps) if step in listed or (step[0] in listed and step not in followed)]
            for listed in named
        ]
        for op in set(range(len(steps))).difference(*self.before):  # nothing follows, so its wait is a final hold
            self.hold[self.job[op]] = max(self.hold[self.job[op]], self.wait[op])

    def arrival(self, op, means, chosen, ends):
        """When all that the operation follows is at the machine."""
        return max(
            [self.release[self.job[op]], self.step_release[op]]
            + [
                ends[other] + self.wait[other] + self.transport.get((machine_of(chosen[other]), machine_of(means)), 0)
                for other in self.before[op]
            ]
        )

    def set_up(self, machine, before, after, free):
        setup = self.setup(machine, before, after)
        return self.run_from(machine, free, setup)[1] if self.staffed and setup else free + setup

    def note_setups_under_way(self, old, now):
        """Where the old plan starts a machine's next operation too soon for a whole setup from now on."""
        for machine, ops in old.machine_sequences().items():
            past = [op for op in ops if old.start[op] < now]
            for op in ops[len(past) :][:1]:
                times = range(now, old.start[op])
                room = sum((machine, t) not in self.down for t in times) if self.staffed else len(times)
                if room < self.setup(machine, past[-1] if past else None, op):
                    self.under_way[machine] = op, room

    def set_up_from_now(self, machine, before, after, now):
        setup = self.setup(machine, before, after)
        if machine in self.under_way:
            op, left = self.under_way[machine]
            setup = left if self.family[op] == self.family[after] else max(setup, self.setup(machine, op, after))
        return self.run_from(machine, now, setup)[1] if self.staffed and setup else now + setup

    def setup(self, machine, before, after):
        if not self.setups:
            return 0
        pair = None if before is None else self.family[before], self.family[after]
        return self.setups.get((machine, *pair), self.setups.get((None, *pair), 0))

    def run_from(self, machine, start, duration, op=None):
        """The earliest start and end of an operation or a setup, found one time step at a time."""
        if not self.down:
            return start, start + duration
        if duration == 0:
            while (machine, start) in self.down and (machine, start - 1) in self.down:
                start += 1
            return start, start
        free = (t for t in itertools.count(start) if (machine, t) not in self.down)
        steps = list(itertools.islice(free, duration))
        resumable = self.machine_pauses.get(machine_of(machine), self.resumable)
        resumable = resumable if op is None or self.pauses[op] is None else self.pauses[op]
        while not resumable and steps[-1] - steps[0] >= duration:
            steps = [*steps[1:], next(free)]
        return steps[0], steps[-1] + 1

    def times(self, *given, **options):
        spans = self.spans(*given, **options)
        return [spans[op] for op in range(len(self.job))]

    def spans(self, order, chosen, fill_gaps=False, fixed=None, now=0):
        """The (start, end) of each operation in the order. Those in `fixed`, which must come first, keep theirs."""
        start, end, rows = {}, {}, {}
        for op in order:
            means, machine = chosen[op], machine_of(chosen[op])
            row, roster = rows.setdefault(machine, []), rows.setdefault(means[1], []) if means != machine else []
            places = itertools.product(*(range(len(line) * (not fill_gaps), len(line) + 1) for line in (row, roster)))
            fitting = []
            for place, turn in places if op not in (fixed or ()) else ():
                before = row[place - 1] if place else None
                free = self.set_up(machine, before, op, end.get(before, 0))
                if now and end.get(before, 0) <= now and (before is None or before in fixed):
                    free = self.set_up_from_now(machine, before, op, now)
                ready = max(self.arrival(op, means, chosen, end), free, end[roster[turn - 1]] if turn else 0, now)
                first, last = self.run_from(means, ready, self.options[op][means], op)
                if all(
                    first < start[later] >= self.set_up(machine, op, later, last) for later in row[place:][:1]
                ) and all(first < start[later] >= last for later in roster[turn:][:1]):
                    fitting.append((place, turn, first, last))
            place, turn, start[op], end[op] = fitting[0] if fitting else (len(row), len(roster), *fixed[op])
            row.insert(place, op)
            roster.insert(turn, op)
        return {op: (start[op], end[op]) for op in order}

    def chosen(self, genes):
        named = [list(options)[gene] for options, gene in zip(self.listed, genes, strict=True)]
        pairs = zip(named, self.options, strict=True)
        return [means if means in options else min(options, key=options.get) for means, options in pairs]

    def decode(self, sequence, genes, fill_gaps=False):
        upcoming = {job: itertools.count(self.job.index(job)) for job in set(sequence)}
        chosen = self.chosen(genes)
        order, held = [], []
        for job in sequence:
            held.append(next(upcoming[job]))
            while free := [op for op in held if set(self.before[op]) <= set(order)]:
                order.append(min(free, key=lambda op: (max(map(order.index, self.before[op]), default=0), op)))
                held.remove(order[-1])
        return self.times(order, chosen, fill_gaps)

    def completions(self, times):
        return [
            self.hold[job] + max(end for owner, (_, end) in zip(self.job, times, strict=True) if owner == job)
            for job in range(len(self.jobs))
        ]

    def setup_time(self, order, chosen):
        last, total = {}, 0
        for op in order:
            total += self.setup(machine_of(chosen[op]), last.get(machine_of(chosen[op])), op)
            last[machine_of(chosen[op])] = op
        return total

    def ranks(self, order, chosen, objective, times=None):
        """The objective's, and then those that break ties."""
        times = times or self.times(order, chosen)
        terms, named = self.terms(order, chosen, times), objective.split(",")
        ties = [name for name in ("makespan", *["setups"] * any(self.setups.values()), "flowtime") if name not in named]
        return tuple(eval(rank, terms) for rank in named + ties)

    def terms(self, order, chosen, times):
        terms = {name: self.value(times, name) for name in ("makespan", "tardiness", "flowtime", "late")}
        ends, work = enumerate(self.completions(times)), {}
        for op in order:
            work[machine_of(chosen[op])] = work.get(machine_of(chosen[op]), 0) + self.options[op][chosen[op]]
        terms["max_tardiness"] = max(self.weight[job] * max(end - self.due[job], 0) for job, end in ends)
        return terms | {"setups": self.setup_time(order, chosen), "max_load": max(work.values())}

    def value(self, times, objective):
        if objective == "late":
            return sum(self.weight[job] for job, end in enumerate(self.completions(times)) if end > self.due[job])
        if objective == "makespan":
            return max(end for _, end in times)
        since = self.due if objective == "tardiness" else self.release
        return sum(self.weight[job] * max(end - since[job], 0) for job, end in enumerate(self.completions(times)))

    def orders(self, done):
        ready = [op for op in range(len(self.job)) if op not in done and set(self.before[op]) <= set(done)]
        if not ready:
            yield done
        for op in ready:
            yield from self.orders([*done, op])

    def optima(self, frozen=(), now=0):
        """The least (value, makespan) of each objective, by brute force. `frozen` has (op, means, start, end)."""
        choices = [list(options) for options in self.options]
        for op, machine, _, _ in frozen:
            choices[op] = [machine]
        fixed = {op: (start, end) for op, _, start, end in frozen}
        every = {
            tuple(self.times(order, machine, fixed=fixed, now=now))
            for order in self.orders(list(fixed))
            for machine in itertools.product(*choices)
        }
        return {
            objective: min((self.value(times, objective), self.value(times, "makespan")) for times in every)
            for objective in ("makespan", "tardiness", "flowtime")
        }


def spans(schedule):
    return list(zip(schedule.start.tolist(), schedule.end.tolist(), strict=True))


def means(schedule):
    pairs = zip(schedule.machine.tolist(), schedule.operator.tolist(), strict=True)
    return [machine if operator is None else (machine, operator) for machine, operator in pairs]


def tiny_instance(seed, features, effort=4000):
    """The first that brute force can solve in so many tries, and not in a twentieth of them."""
    for attempt in itertools.count():
        instance = random_instance(seed + 12 * attempt, features, jobs=(2, 3), operations=(1, 3), machines=(2, 3))
        choices = math.prod(instance.option_counts.tolist())
        orders = sum(1 for _ in itertools.islice(Shop(instance).orders([]), effort // choices + 1))
        if effort / 20 < choices * orders <= effort and instance.n_operations > 3:
            return instance
