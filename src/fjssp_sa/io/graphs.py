"""Jobs from precedence arcs, for the formats that list arcs instead of jobs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from fjssp_sa.errors import InputError
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop


def shop_from_arcs(operations: Mapping[int, object], arcs: Iterable[tuple[int, int]], machines: object = None) -> Shop:
    """A job is a connected set of operations. They keep their numbers as labels, unless all jobs are plain chains."""
    before: dict[int, dict[int, None]] = defaultdict(dict)
    after: dict[int, dict[int, None]] = defaultdict(dict)
    for first, second in arcs:
        before[second][first] = after[first][second] = None
    if unknown := [op for op in (*after, *before) if op not in operations]:
        raise InputError(f"a precedence names operation {unknown[0]}, which has no options; add them or remove it")

    if all(len(others) == 1 for others in (*before.values(), *after.values())):
        chains = [_reached(op, after) for op in sorted(operations) if op not in before]
        if sum(map(len, chains)) == len(operations):
            return Shop.build(Routing.from_nested([[operations[op] for op in ops] for ops in chains], machines), {})
    jobs: list[list[int]] = []
    seen: set[int] = set()
    for op in sorted(operations):
        if op not in seen:
            jobs.append(sorted(_reached(op, before, after)))
            seen.update(jobs[-1])
    routing = Routing.from_nested([{op: operations[op] for op in ops} for ops in jobs], machines)
    named = {(job, op): [(job, other) for other in before[op]] for job, ops in enumerate(jobs) for op in ops}
    return Shop.build(routing, {"after": named})


def _reached(start: int, *links: Mapping[int, Iterable[int]]) -> list[int]:
    ops, seen = [start], {start}
    for op in ops:
        new = {other for neighbors in links for other in neighbors.get(op, ())} - seen
        ops += new
        seen |= new
    return ops
