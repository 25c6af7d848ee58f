"""Slow, obvious versions of what the kernels do, and small random instances to compare them on."""

import itertools
import random
from datetime import datetime

import fjssp_sa as fj

FEATURES = ("release", "setups", "downtime", "shifts", "resumable")
COMBINATIONS = [
    features
    for count in range(len(FEATURES) + 1)
    for features in itertools.combinations(FEATURES, count)
    if "resumable" not in features or {"downtime", "shifts"} & set(features)
]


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
        if seed % 2:
            extra["shifts"].append((names[-1], "Mon-Sat", "06:00", "14:00"))
        extra |= {"unit": "h", "start": datetime(2027, 1, rng.randint(4, 10), rng.randrange(24))}
    return fj.Instance(shop, machines=names, resumable="resumable" in features, **extra)


def random_genes(instance, rng):
    sequence = instance.operation_jobs.tolist()
    rng.shuffle(sequence)
    return sequence, [rng.randrange(count) for count in instance.option_counts]


class Closed:
    """Holds (machine, t) if the machine cannot work from t to t + 1. With shifts, the unit must be hours."""

    def __init__(self, constraints):
        self.down = {(machine, t) for machine, start, end in constraints.get("downtime", ()) for t in range(start, end)}
        self.hours = {}  # of the week in which a machine works
        for machine, days, *times in constraints.get("shifts", ()):
            start, end = (int(time[:2]) for time in times)
            for run in days.split(","):
                first, last = ("MonTueWedThuFriSatSun".index(name) // 3 for name in (run[:3], run[-3:]))
                for day, hour in itertools.product(range(first, last + 1), range((end - start) % 24 or 24)):
                    self.hours.setdefault(machine, set()).add((24 * day + start + hour) % 168)
        self.zero = self.hours and 24 * constraints["start"].weekday() + constraints["start"].hour

    def __contains__(self, key):
        machine, t = key
        hours = self.hours.get(machine, self.hours.get(None))
        return key in self.down or bool(hours and t >= 0 and (self.zero + t) % 168 not in hours)


class Shop:
    def __init__(self, instance):
        self.jobs, constraints = instance.to_lists(), instance.constraints
        self.options = [options for job in self.jobs for options in job]
        self.job = [j for j, job in enumerate(self.jobs) for _ in job]
        self.release = constraints.get("release", [0] * len(self.jobs))
        self.due, self.weight = constraints.get("due"), constraints.get("weight", [1] * len(self.jobs))
        self.family = [name for job in constraints.get("family", self.jobs) for name in job]
        self.setups = {row[:3]: row[3] for row in constraints.get("setups", ())}
        self.down = Closed(constraints) if {"downtime", "shifts"} & set(constraints) else None
        self.resumable = constraints.get("resumable", False)

    def setup(self, machine, before, after):
        if not self.setups:
            return 0
        pair = None if before is None else self.family[before], self.family[after]
        return self.setups.get((machine, *pair), self.setups.get((None, *pair), 0))

    def run_from(self, machine, start, duration):
        """The earliest start and end, found one time step at a time."""
        if not self.down:
            return start, start + duration
        if duration == 0:
            while (machine, start) in self.down and (machine, start - 1) in self.down:
                start += 1
            return start, start
        free = (t for t in itertools.count(start) if (machine, t) not in self.down)
        steps = list(itertools.islice(free, duration))
        while not self.resumable and steps[-1] - steps[0] >= duration:
            steps = [*steps[1:], next(free)]
        return steps[0], steps[-1] + 1

    def times(self, order, machine, fill_gaps=False, fixed=None, now=0):
        """Each operation's (start, end). Those in `fixed`, which must come first, keep theirs."""
        times, rows = dict(fixed or {}), {}
        for op in order:
            name = machine[op]
            row = rows.setdefault(name, [])
            if fixed and op in fixed:
                row.append(op)
                continue
            ready = times[op - 1][1] if op and self.job[op - 1] == self.job[op] else self.release[self.job[op]]
            for place in range(len(row) + 1) if fill_gaps else [len(row)]:
                before = row[place - 1] if place else None
                free = (times[before][1] if place else 0) + self.setup(name, before, op)
                start, end = self.run_from(name, max(ready, free, now), self.options[op][name])
                if place == len(row) or start < times[row[place]][0] >= end + self.setup(name, op, row[place]):
                    break
            row.insert(place, op)
            times[op] = start, end
        return [times[op] for op in range(len(self.job))]

    def decode(self, sequence, genes, fill_gaps=False):
        upcoming = {job: itertools.count(self.job.index(job)) for job in set(sequence)}
        machine = [list(options)[gene] for options, gene in zip(self.options, genes, strict=True)]
        return self.times([next(upcoming[job]) for job in sequence], machine, fill_gaps)

    def value(self, times, objective):
        completion = {job: end for job, (_, end) in zip(self.job, times, strict=True)}
        if objective == "makespan":
            return max(completion.values())
        since = self.due if objective == "tardiness" else self.release
        return sum(self.weight[job] * max(end - since[job], 0) for job, end in completion.items())

    def orders(self, done):
        ready = [
            op
            for op in range(len(self.job))
            if op not in done and (op - 1 in done or self.job.index(self.job[op]) == op)
        ]
        if not ready:
            yield done
        for op in ready:
            yield from self.orders([*done, op])

    def optima(self, frozen=(), now=0):
        """The least (value, makespan) of each objective, by brute force. `frozen` has (op, machine, start, end)."""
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
