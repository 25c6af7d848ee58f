"""A new order for the same work as a job that the shop has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.model.details import Details, as_cells
from fjssp_sa.model.routing import runs
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags

_OWN_DATES = ("release", "step_release", "due", "deadline", "latest_start", "pins", "running")


def repeated(shop: Shop, job: int, name: Label) -> Shop:
    """The job under a new name, with its components and without its dates. `merged` adds that to the shop."""
    is_needed = _with_components(shop, job)
    copy, labels = shop.subset(is_needed[shop.listed.job[shop.listed.operation]]), shop.listed.job_labels
    names = tuple(name if one == job else f"{name}/{labels[one]}" for one in np.flatnonzero(is_needed).tolist())
    routing, known = replace(copy.listed, job_labels=names), dict(copy.details.known)
    known |= {"order": as_cells([name] * routing.n_operations)} if "order" in known else {}
    changes: dict[str, object] = dict.fromkeys(_OWN_DATES)
    if copy.setups:  # a job that is its own family keeps the changeovers of its original
        families = [copy.setups.family_labels[family] for family in copy.setups.family.tolist()]
        changes["family"] = [families[run] for run in runs(routing.first_operation)]
    details = Details(known, setup_share=copy.details.setup_share)
    return replace(copy, listed=routing, details=details).reassembled(routing, changes)


def _with_components(shop: Shop, job: int) -> Flags:
    """By job. Of the jobs that make a material, it takes the smallest that makes enough, or else the largest."""
    routing, arcs, flows = shop.listed, shop.precedence, shop.materials
    is_needed, waiting = np.arange(routing.n_jobs) == job, [job]
    while waiting:
        job = waiting.pop()
        found = routing.job[arcs.before[routing.job[arcs.after] == job]].tolist()
        for row in np.flatnonzero((routing.job[flows.op] == job) & (flows.taken > 0)).tolist():
            makers = np.flatnonzero((flows.material == flows.material[row]) & (flows.given > 0))
            spare = flows.given[makers] - flows.taken[row]
            found += routing.job[flows.op[makers[np.lexsort((np.abs(spare), spare < 0))[:1]]]].tolist()
        waiting += [other for other in set(found) if not is_needed[other]]
        is_needed[found] = True
    return np.asarray(is_needed)
