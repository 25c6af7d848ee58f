"""Random shops with ovens, tools, ties and overlap, their rules spelled out, and a search of all their schedules."""

import itertools
import math
import random
from fractions import Fraction

import naive
from naive import machine_of

import fjssp_sa as fj

RULES = ("tools", "unlimited", "loads", "max waits", "blocking", "overlap")
_SUBSETS = [rules for count in range(1, len(RULES) + 1) for rules in itertools.combinations(RULES, count)]
# Each set of these rules, with the other features in turn.
MIXES = [(naive.MIXES[13 * turn % len(naive.MIXES)], rules) for turn, rules in enumerate(_SUBSETS)]
MIXES += [((), (rule,)) for rule in RULES] + [(naive.FEATURES + naive.LINKS, RULES)]


def random_instance(seed, features, rules, **sizes):
    """The first from this seed on in which each job alone can keep its ties."""
    for attempt in range(100):
        plain = naive.random_instance(seed + 12 * attempt, features, **sizes)
        try:
            instance = plain.replace(**_drawn(random.Random(seed + attempt), plain, rules, 0.5 * 0.8**attempt))
            fj.solve(instance, iterations=0)
        except fj.InputError as error:
            if not any(cause in str(error) for cause in ("longest wait", "blocking", "never free", "no room")):
                raise
        else:
            return instance
    raise AssertionError("no shop was drawn")


def _drawn(rng, plain, rules, tied):
    jobs, given, machines = plain.to_lists(), plain.constraints, list(plain.machine_labels)
    options = {(job, op): step for job, steps in enumerate(jobs) for op, step in enumerate(steps)}

    def some(draw, share=0.5):
        return {step: draw(step) for step in options if rng.random() < share}

    extra = {"earliness": [rng.randint(0, 3) for _ in jobs], "due": [rng.randint(0, 16) for _ in jobs]}
    extra["cost"] = {step: {machine_of(means): rng.randint(1, 5) for means in options[step]} for step in options}
    if "tools" in rules:
        extra["resources"] = {"Jig": 1, "Hand": 3}
        extra["needs"] = some(lambda _: rng.choice([{"Jig": 1}, {"Hand": 2}, {"Hand": 1, "Jig": 1}, {"Hand": 1}]), 0.7)
        if "downtime" in given:
            extra["downtime"] = [*given["downtime"], ("Jig", start := rng.randint(0, 8), start + 2)]
    if "unlimited" in rules:
        extra["unlimited"] = machines[-1:]
    if "loads" in rules and machines[0] not in extra.get("unlimited", ()):
        extra |= {"batches": {machines[0]: 3}, "size": some(lambda _: 2, 0.3)}
        extra["family"] = given.get("family") or [[rng.choice("aab") for _ in job] for job in jobs]
    if "max waits" in rules:
        extra["max_wait"] = some(lambda step: given.get("wait", {}).get(step, 0) + rng.choice((0, 0, 1, 3, 7)), tied)
    if "blocking" in rules:
        extra["blocking"] = some(lambda _: True, tied)
    if "overlap" in rules:
        extra["transfer"] = some(lambda _: rng.choice((0.25, 0.5, 0.1)))
    return extra


class Shop(naive.Shop):
    """A plan is a dictionary from each operation to (means, start, end), with a predecessor before its successors."""

    def __init__(self, instance):
        super().__init__(instance)
        given = instance.constraints
        steps = [(instance.job_labels[job], op) for job, op in zip(self.job, instance.operation_labels, strict=True)]

        def column(key, default):
            return [given.get(key, {}).get(step, default) for step in steps]

        self.needs, self.size, self.costs = column("needs", {}), column("size", 1), column("cost", {})
        self.max_wait, self.blocks = column("max_wait", math.inf), column("blocking", False)
        self.share = [Fraction(share).limit_denominator(100) for share in column("transfer", 1)]
        self.counts, self.capacity = given.get("resources", {}), given.get("batches", {})
        self.unlimited, early = given.get("unlimited", ()), given.get("earliness", self.weight)
        self.earliness = [weight if own is None else own for own, weight in zip(early, self.weight, strict=True)]
        self.family = self.family if "family" in given else [None] * len(steps)

    def owners(self, op, means):
        return (*naive.resources_of(means), *self.needs[op])

    def is_open(self, op, means, t):
        return not self.down or not any(
            (name, t) in (self.down.down if name in self.counts else self.down) for name in self.owners(op, means)
        )

    def worked(self, op, means, start, end):
        return sum(self.is_open(op, means, t) for t in range(start, end))

    def end_from(self, op, means, start, work):
        """None if it cannot start then."""
        if not work:
            return start if self.is_open(op, means, start) or self.is_open(op, means, start - 1) else None
        pauses = self.machine_pauses.get(machine_of(means), self.resumable)
        pauses = pauses if self.pauses[op] is None else self.pauses[op]
        hours = (t for t in range(start, start + 2000 if pauses else start + work) if self.is_open(op, means, t))
        hours = list(itertools.islice(hours, work))
        return hours[-1] + 1 if len(hours) == work and hours[0] == start else None

    def moving(self, plan, before, op):
        return self.transport.get((machine_of(plan[before][0]), machine_of(plan[op][0])), 0)

    def follows(self, plan, before, op):
        """Whether an arc is kept."""
        (_, first, last), (means, start, end) = plan[before], plan[op]
        lag, share = self.wait[before] + self.moving(plan, before, op), self.share[before]
        if share == 1 or start >= last + lag:
            return last + lag <= start <= last + self.max_wait[before]
        sent = self.worked(before, plan[before][0], first, start - lag)
        left = self.worked(op, means, last + lag, end)
        has_started = start - lag >= first and sent >= share * self.worked(before, *plan[before])
        work = self.worked(op, *plan[op])
        return has_started and left >= share * work and (work or not self.worked(op, means, start, last + lag))

    def can_meet(self, plan, one, other):
        (means, start, end), (others, first, last) = plan[one], plan[other]
        shared = set(naive.resources_of(means)) & set(naive.resources_of(others))
        if (start, end) == (first, last) and self.family[one] == self.family[other]:
            shared -= set(self.capacity)
        return not shared - set(self.unlimited) or end <= first or last <= start

    def fits(self, plan, op):
        """Whether it keeps the rules that the rest of a plan cannot mend."""
        _, start, end = plan[op]
        return (
            start >= max(self.release[self.job[op]], self.step_release[op])
            and all(self.follows(plan, before, op) for before in self.before[op])
            and all(self.can_meet(plan, op, other) for other in plan if other != op)
            and all(
                sum(self.needs[other].get(tool, 0) for other in plan if plan[other][1] <= t < plan[other][2])
                <= self.counts[tool]
                for tool in self.needs[op]
                for t in range(start, end)
            )
        )

    def loads(self, plan, machine):
        """In turn. Outside an oven each has one operation."""
        loads = {}
        for op in sorted((op for op in plan if machine_of(plan[op][0]) == machine), key=lambda op: plan[op][1:]):
            _, start, end = plan[op]
            loads.setdefault((start, end, 0 if start < end and machine in self.capacity else op), []).append(op)
        return list(loads.values())

    def setups_of(self, plan):
        """Their total time, or None if a load or a setup does not fit."""
        total = 0
        for machine in {machine_of(means) for means, _, _ in plan.values()} - set(self.unlimited):
            last, free = None, 0
            for load in self.loads(plan, machine):
                work = max(self.options[op][plan[op][0]] for op in load)
                if sum(self.size[op] for op in load) > self.capacity.get(machine, math.inf):
                    return None
                if any(self.worked(op, *plan[op]) != work for op in load):
                    return None
                if self.set_up(machine, last, load[0], free) > plan[load[0]][1]:
                    return None
                total += self.setup(machine, last, load[0])
                last, free = load[0], self.free_after(plan, load)
        return total

    def free_after(self, plan, load):
        leaving = [self.leaving(plan, op, after) for op in load for after in plan if op in self.before[after]]
        return max([plan[load[0]][2], *leaving])

    def leaving(self, plan, op, after):
        return plan[after][1] - self.moving(plan, op, after) if self.blocks[op] else 0

    def is_feasible(self, plan):
        return self.setups_of(plan) is not None and all(
            self.fits(plan, op) and self.end_from(op, means, start, self.worked(op, means, start, end)) == end
            for op, (means, start, end) in plan.items()
        )

    def value_of(self, plan, objective):
        """Of a part of a plan, no more than that of the whole."""
        ends = {job: max(plan[op][2] for op in plan if self.job[op] == job) for job in {self.job[op] for op in plan}}
        due = self.due or dict.fromkeys(ends, 0)
        late = {job: end + self.hold[job] - due[job] for job, end in ends.items()}
        whole = [job for job in ends if all(op in plan for op, owner in enumerate(self.job) if owner == job)]
        terms = {
            "makespan": max(ends.values()),
            "tardiness": sum(self.weight[job] * max(late[job], 0) for job in ends),
            "flowtime": sum(self.weight[job] * (late[job] + due[job] - self.release[job]) for job in ends),
            "earliness": sum(self.earliness[job] * max(-late[job], 0) for job in whole),
            "cost": sum(self.costs[op].get(plan[op][0], 0) for op in plan),
        }
        return eval(objective, terms)

    def runs(self, op, until):
        """Every way in which it could run, if it had the shop to itself or shared a load."""
        for means, duration in self.options[op].items():
            others = [
                time for options in self.options for m, time in options.items() if machine_of(m) == machine_of(means)
            ]
            works = {duration, *(time for time in others if time > duration and machine_of(means) in self.capacity)}
            for work, start in itertools.product(works, range(until + 1)):
                if (end := self.end_from(op, means, start, work)) is not None:
                    yield means, start, end

    def better_plan(self, objective, value, until):
        """Any that starts all its work by a time, or None."""
        order = next(self.orders([]))
        runs = {op: list(self.runs(op, until)) for op in order}

        def complete(plan):
            if len(plan) == len(order):
                return plan if self.setups_of(plan) is not None else None
            op = order[len(plan)]
            longer = (plan | {op: run} for run in runs[op])
            hopeful = (plan for plan in longer if self.fits(plan, op) and self.value_of(plan, objective) < value)
            return next(filter(None, map(complete, hopeful)), None)

        return complete({})


def plan_of(schedule):
    runs = list(zip(naive.means(schedule), schedule.start.tolist(), schedule.end.tolist(), strict=True))
    return {op: runs[op] for op in sorted(range(len(runs)), key=lambda op: runs[op][1:])}
