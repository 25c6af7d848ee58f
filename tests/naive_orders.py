"""A plan as an order on each resource, timed by making late work start one tick later until no rule is broken."""

import naive_rules
from naive import machine_of


class Orders(naive_rules.Shop):
    def __init__(self, instance, latest):
        super().__init__(instance)
        self.latest = latest
        self.means, self.orders, self.joined = {}, {}, set()  # by operation; by resource; those in the load before

    def copy(self):
        other = object.__new__(Orders)
        vars(other).update(vars(self), means=dict(self.means), joined=set(self.joined))
        other.orders = {resource: list(order) for resource, order in self.orders.items()}
        return other

    def insert(self, op, means, is_before, joins):
        """After the operations for which `is_before` holds. False if it cannot join the load there."""
        self.means[op] = means
        for resource in self.owners(op, means):
            order = self.orders.setdefault(resource, [])
            place = sum(map(is_before, order))
            if resource == machine_of(means) and joins:
                load = self.load_of(order[place - 1]) if place and resource in self.capacity else []
                if not load or self.family[load[0]] != self.family[op] or not self.duration(load[0]):
                    return False
                if sum(self.size[one] for one in [*load, op]) > self.capacity[resource]:
                    return False
                self.joined.add(op)
            order.insert(place, op)
        return True

    def remove(self, op):
        load = self.load_of(op)
        for member in load[1:] if op == load[0] else ():
            self.joined.discard(member)
            if self.duration(member):
                break
        self.joined.discard(op)
        for resource in self.owners(op, self.means.pop(op)):
            self.orders[resource].remove(op)

    def duration(self, op):
        return self.options[op][self.means[op]]

    def load_of(self, op):
        order = self.orders[machine_of(self.means[op])]
        first = last = order.index(op)
        while order[first] in self.joined:
            first -= 1
        while order[last + 1 :] and order[last + 1] in self.joined:
            last += 1
        return order[first : last + 1]

    def least_times(self):
        """A plan as in `naive_rules.Shop`, or None if some work is still too early at the latest time."""
        plan, loads = {}, {op: self.load_of(op) for op in self.means}
        waiting = [(op, 0) for op in self.means if op not in self.joined]
        while waiting:
            for op, start in waiting:
                work = max(map(self.duration, loads[op]))
                while (
                    len(ends := {self.end_from(one, self.means[one], start, work) for one in loads[op]}) > 1
                    or None in ends
                ):
                    if (start := start + 1) > self.latest:
                        return None
                plan |= {one: (self.means[one], start, min(ends)) for one in loads[op]}
            if any(start > self.latest for _, start in waiting):
                return None
            waiting = [(op, plan[op][1] + 1) for op in {loads[op][0] for op in self.too_early(plan, loads)}]
        return plan

    def too_early(self, plan, loads):
        for op, (_, start, _) in plan.items():
            if start < max(self.release[self.job[op]], self.step_release[op]):
                yield op
            for before in filter(plan.__contains__, self.before[op]):
                if start - plan[before][2] > self.max_wait[before]:
                    yield before
                elif not self.follows(plan, before, op):
                    yield op
        for resource, order in self.orders.items():
            for place, op in enumerate(order if resource not in self.unlimited else ()):
                if plan[op][1] < self.ready(plan, loads, resource, order[:place], op):
                    yield op

    def ready(self, plan, loads, resource, earlier, op):
        """When a resource can serve an operation, or just a later time if it cannot at the operation's start."""
        _, start, end = plan[op]
        if resource in self.counts:
            holders = [one for one in earlier if plan[one][2] > max(start, plan[one][1])]
            is_short = start < end and sum(self.needs[one][resource] for one in [*holders, op]) > self.counts[resource]
            return max(start + is_short, plan[earlier[-1]][1] if earlier else 0)
        if resource != machine_of(self.means[op]):
            return plan[earlier[-1]][2] if earlier else 0
        if op in self.joined:
            return 0
        load = loads[earlier[-1]] if earlier else []
        arcs = [(one, after) for one in load for after in plan if self.blocks[one] and one in self.before[after]]
        leaving = [plan[after][1] - self.moving(plan, one, after) for one, after in arcs]
        return self.set_up(resource, load[0] if load else None, op, max([0, *(plan[one][2] for one in load), *leaving]))
