"""Which operations a booking means, where a job has several routes or a lot several parts."""

from __future__ import annotations

from fractions import Fraction

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.edits.rests import rounded_up
from fjssp_sa.model.plan.matching import key_of
from fjssp_sa.model.rules.running import Whereabouts
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.progress import Report


def on_one_route(shop: Shop, job: int, ops: list[int], route: object, machine: int) -> list[int]:
    """Those of a job's operations that are in the route which a booking names, or else in the one with its machine."""
    listed, first = shop.listed, int(shop.listed.first_operation[job])
    names = dense(shop.routes.route, listed.n_operations, None)[first : listed.first_operation[job + 1]].tolist()
    routes = list(dict.fromkeys(member.route for member in names if member))
    if route is not None:
        if key_of(route) not in map(key_of, routes):
            has = f"has only {listing(routes)}" if routes else "has no alternative routings"
            raise InputError(f"the booking is on routing {route}, and job {listed.job_labels[job]} {has}; correct it")
        if not (found := [op for op in ops if key_of(names[op - first].route) == key_of(route)]):
            raise InputError(
                f"routing {route} of job {listed.job_labels[job]} has no such operation; correct the booking"
            )
        return found
    if len(set(shop.route[ops].tolist())) > 1:
        ops = [op for op in ops if machine in listed.machine[listed.options_of(op)]] or ops
    if len(set(shop.route[ops].tolist())) > 1:
        both = listing(list(dict.fromkeys(names[op - first].route for op in ops)))
        raise InputError(
            f"job {listed.job_labels[job]} has an operation {shop.step_labels[ops[0]]} in its routings {both}; "
            "name the routing or the machine in the booking"
        )
    return ops


def over_parts(shop: Shop, ops: list[int], report: Report) -> dict[int, Report]:
    """A report on a whole step, for each of its parts. They share what remains, and the first has any machine."""
    if not ops[1:]:
        return {ops[0]: report}
    pieces, reports = shop.splits.pieces[ops].tolist(), {}
    for op, count in zip(ops, pieces, strict=True):
        remaining = report.remaining and rounded_up(shop, report.remaining * Fraction(count, sum(pieces)))
        where = shop.running.ops.get(
            op, Whereabouts(report.machine, report.operator) if op == ops[0] else Whereabouts()
        )
        reports[op] = report._replace(machine=where.machine, operator=where.operator, remaining=remaining)
    return reports
