"""Random shops with materials, routes, split lots, shared people, tanks and volumes, and those rules spelled out."""

import itertools
import math
import random

import naive
import naive_rules
from naive import machine_of

import fjssp_sa as fj

RULES = ("materials", "routes", "splits", "setters", "attendance", "tanks", "volumes")
_SUBSETS = [rules for count in range(1, len(RULES) + 1) for rules in itertools.combinations(RULES, count)]
_OLDER = naive_rules.MIXES + [(features, ()) for features in naive.MIXES]
# Each set of these rules, with the older ones in turn, and then without any.
MIXES = [(*_OLDER[37 * turn % len(_OLDER)], rules) for turn, rules in enumerate(_SUBSETS)]
MIXES += [((), (), rules) for rules in (*_SUBSETS[: len(RULES)], RULES)]
TINY = {"jobs": (2, 2), "operations": (1, 2), "machines": (2, 3), "durations": (1, 2, 3)}
_BY_STEP = ("wait", "needs", "size", "max_wait", "blocking", "tank", "transfer", "step_release", "resumable_operations")
_BY_STEP += ("cost", "consumes", "produces", "own_setup", "setter", "attendance", "volume")


def random_instance(seed, features, older, rules, **sizes):
    """The first from this seed on that has a plan."""
    features += ("operators",) * ("attendance" in rules and "operators" not in features)
    for attempt in range(100):
        plain = naive_rules.random_instance(seed + 1200 * attempt, features, older, **sizes)
        try:
            instance = plain.replace(**_drawn(random.Random(seed + attempt), plain, rules))
            fj.solve(instance, iterations=0)
        except fj.InputError:
            continue
        return instance
    raise AssertionError("no shop was drawn")


def _drawn(rng, plain, rules):
    jobs, given, extra = plain.to_lists(), plain.constraints, {}
    steps = [(job, op) for job, steps in enumerate(jobs) for op in range(len(steps))]
    options = dict(zip(steps, naive.Shop(plain).listed, strict=True))

    def some(draw, share=0.5):
        return {step: draw(step) for step in options if rng.random() < share}

    # A run is even, so that the halves of a lot take whole times.
    own_setup = {step: [time % 2 + 2 * (time > 4) for time in times.values()] for step, times in options.items()}
    if "materials" in rules:
        extra["consumes"] = some(lambda _: {rng.choice(["Steel", "Steel", "Wheel"]): rng.choice((2, 4))})
        extra["produces"] = some(lambda _: {"Wheel": 4}, 0.3)
        extra["materials"] = [
            ("Steel", 2, rng.choice((None, 9))),
            ("Wheel", rng.choice((0, 2)), rng.choice((None, 12))),
        ]
        extra["receipts"] = [("Steel", rng.randint(1, 4 * len(jobs)), 2 + 2 * len(job)) for job in jobs]
    if "routes" in rules:
        linked = {step[0] for step, others in given.get("after", {}).items()}
        linked |= {other[0] for others in given.get("after", {}).values() for other in others if type(other) is tuple}
        cuts = {
            job: rng.randint(1, len(steps) - 1) for job, steps in enumerate(jobs) if steps[1:] and job not in linked
        }
        extra["route"] = {(job, op): "ab"[op >= cuts[job]] for job, op in options if job in cuts}
    if "splits" in rules:
        lots = rng.sample(sorted(options), 1 + len(options) // 5)
        extra |= {"pieces": dict.fromkeys(lots, 2), "max_splits": dict.fromkeys(lots, 2), "own_setup": own_setup}
        extra["cost"] = {step: {name: 2 * cost for name, cost in by.items()} for step, by in given["cost"].items()}
    if "setters" in rules:
        extra |= {"setter": some(lambda _: rng.choice("SSST"), 0.8), "own_setup": own_setup}
    if "attendance" in rules:
        extra["attendance"] = some(lambda _: rng.choice((0, 0.5, 0.5, 0.75)), 0.8)
    if "tanks" in rules:
        extra["tank"] = some(lambda _: True, 0.4)
    if "volumes" in rules:
        small, large, *_ = rng.sample(plain.machine_labels * 2, 2)
        extra |= {"volume": some(lambda _: rng.choice((100, 400, 800)))}
        extra |= {"max_volume": {small: 500}, "min_volume": {large: 200}}
    return extra


def variants(instance):
    """The shop for each way to choose its routes and to halve its lots, with no choice left."""
    given = instance.constraints
    routes = {
        job: {name for (own, _), name in given["route"].items() if own == job} for job, _ in given.get("route", ())
    }
    lots = list(given.get("max_splits", ()))
    for names, halved in itertools.product(
        itertools.product(*routes.values()), itertools.product((False, True), repeat=len(lots))
    ):
        dropped = {step for step, name in given.get("route", {}).items() if name != names[list(routes).index(step[0])]}
        try:
            yield _variant(instance, dropped, set(itertools.compress(lots, halved)) - dropped)
        except fj.InputError:  # a lot fits no vessel
            continue


def _variant(instance, dropped, halved):
    whole, given = naive.Shop(instance), instance.constraints
    steps = list(zip(whole.job, instance.operation_labels, strict=True))
    parts = {
        step: [] if step in dropped else [step, (step[0], f"{step[1]}'")][: 1 + (step in halved)] for step in steps
    }
    jobs, by_step = {job: {} for job in whole.job}, {key: {} for key in (*_BY_STEP, "after") if key in given}
    families, by_step["after"] = [[] for _ in jobs], {}
    for op, step in enumerate(steps):
        setups = given.get("own_setup", {}).get(step, 0)
        setups = setups if isinstance(setups, list) else [setups] * len(whole.listed[op])
        for part in parts[step]:
            times = zip(whole.listed[op].items(), setups, strict=True)
            jobs[step[0]][part[1]] = {
                means: (setup or 0) + (time - (setup or 0)) // len(parts[step]) for (means, time), setup in times
            }
            families[step[0]].append(whole.family[op])
            for key in (key for key in _BY_STEP if step in given.get(key, ())):
                by_step[key][part] = _share_of(key, given[key][step], len(parts[step]))
            named = given.get("after", {}).get(step, [])
            by_step["after"][part] = [None, *(other for other in named if type(other) is not tuple)]
            by_step["after"][part] += [other for before in whole.before[op] for other in parts[steps[before]]]
    rest = {key: value for key, value in given.items() if key not in ("route", "pieces", "max_splits")}
    rest |= {"family": families} if "family" in given else {}
    people = instance.operator_labels
    return fj.Instance(jobs, machines=instance.machine_labels, operators=people or None, **(rest | by_step))


def _share_of(key, value, count):
    if key in ("cost", "consumes", "produces"):
        return {name: amount // count for name, amount in value.items()}
    return value / count if key == "volume" else value


class Shop(naive_rules.Shop):
    """One in which the routes and the splits are decided."""

    def __init__(self, instance):
        super().__init__(instance)
        given = self.given = instance.constraints
        steps = [(instance.job_labels[job], op) for job, op in zip(self.job, instance.operation_labels, strict=True)]
        self.steps, self.is_tank = steps, [given.get("tank", {}).get(step, False) for step in steps]

    def fact(self, key, op, means, default):
        value = self.given.get(key, {}).get(self.steps[op], default)
        value = value[list(self.listed[op]).index(means)] if isinstance(value, list) else value
        return default if value is None else value

    def attendance(self, op, means):
        return self.fact("attendance", op, means, 1) if isinstance(means, tuple) else 1

    def owners(self, op, means):
        return super().owners(op, means if self.attendance(op, means) else machine_of(means))

    def is_at_work(self, name, t):
        return not self.down or (name, t) not in self.down

    def own_setup_hours(self, op, means, start, end):
        hours = [t for t in range(start, end) if self.is_open(op, means, t)]
        return hours[: self.fact("own_setup", op, means, 0)]

    def has_company(self, op, means, start, end):
        hours, setter = self.own_setup_hours(op, means, start, end), self.fact("setter", op, means, None)
        wanted = [(setter, t) for t in hours if setter]
        if not self.attendance(op, means):
            wanted += [(name, t) for name in means for t in hours or [start]]
        return all(itertools.starmap(self.is_at_work, wanted))

    def fits_vessel(self, op, means):
        least, most = (self.given.get(key, {}).get(machine_of(means)) for key in ("min_volume", "max_volume"))
        volume = self.fact("volume", op, means, None)
        return volume is None or (least or 0) <= volume <= (most or math.inf)

    def can_meet(self, plan, one, other):
        """People are seen to by `people_suffice`."""
        return super().can_meet({op: (machine_of(plan[op][0]), *plan[op][1:]) for op in (one, other)}, one, other)

    def fits(self, plan, op):
        return self.fits_vessel(op, plan[op][0]) and self.has_company(op, *plan[op]) and super().fits(plan, op)

    def leaving(self, plan, op, after):
        return plan[after][2] if self.is_tank[op] else super().leaving(plan, op, after)

    def setups_of(self, plan):
        return super().setups_of(plan) if self.stock_lasts(plan) and self.people_suffice(plan) else None

    def stock_lasts(self, plan):
        for name, stock, lead_time in self.given.get("materials", ()):
            moves = [(time, quantity) for one, time, quantity, _ in self.given.get("receipts", ()) if one == name]
            for op, (means, start, end) in plan.items():
                moves += [(start, -self.fact("consumes", op, means, {}).get(name, 0))]
                moves += [(end + self.wait[op], self.fact("produces", op, means, {}).get(name, 0))]
            times = [time for time, _ in moves if lead_time is None or time < lead_time]
            if any(stock + sum(amount for time, amount in moves if time <= t) < 0 for t in times):
                return False
        return True

    def changeover_start(self, machine, setter, start, length):
        """As late as it can be."""
        names = (setter, machine) if self.staffed else (setter,)
        hours = [t for t in range(start) if all(self.is_at_work(name, t) for name in names)]
        pauses = self.machine_pauses.get(machine, self.resumable)
        runs = zip(hours, hours[length - 1 :], strict=False)
        return max((first for first, last in runs if pauses or last - first < length), default=-1) if length else start

    def people_suffice(self, plan):
        busy = [(run[0][1], *run[1:], self.attendance(op, run[0])) for op, run in plan.items() if type(run[0]) is tuple]
        for machine in {machine_of(means) for means, _, _ in plan.values()}:
            last, free = None, 0
            for load in self.loads(plan, machine):
                length = 0 if machine in self.unlimited else self.setup(machine, last, load[0])
                setters, start = {op: self.fact("setter", op, plan[op][0], None) for op in load}, plan[load[0]][1]
                for setter in set(setters.values()) - {None}:
                    hours = [t for op in load if setters[op] == setter for t in self.own_setup_hours(op, *plan[op])]
                    begin = self.changeover_start(machine, setter, start, length)
                    if length and begin < free:
                        return False
                    busy.append((setter, begin, max(hours, default=start - 1) + 1, 1))
                last, free = load[0], self.free_after(plan, load)
        return all(
            sum(share for name, first, last, share in busy if name == person and first <= t < last) <= 1
            for person, t, _, _ in busy
        )
