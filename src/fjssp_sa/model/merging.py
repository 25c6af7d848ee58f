"""A shop with the jobs of another added to its own."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.constraints.arguments import side_rows
from fjssp_sa.model.constraints.orders import JOB_FIELDS
from fjssp_sa.model.conversion import on_clock
from fjssp_sa.model.details import Cells, Details
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.shop import Shop

_BY_STEP: tuple[str, ...] = (
    "step_release",
    "resumable_operations",
    "after",
    "wait",
    "running",
    "cost",
    "needs",
    "size",
)
_BY_STEP += ("max_wait", "latest_start", "blocking", "transfer")


def merged(shop: Shop, added: Shop) -> Shop:
    """The added jobs bring what is said of them and of their operations, their setups, and the machines and
    resources that are new. The rest is the shop's.

    Its own operations and resources keep their numbers. The result is unchecked.
    """
    added = on_clock(added, shop.clock)
    parts = shop.listed, added.listed
    for name in sorted(set(map(str, parts[0].job_labels)) & set(map(str, parts[1].job_labels))):
        raise InputError(f"the shop has a job {name} already; give the new one another name")
    jobs = {
        job: dict(zip(routing.operation_labels[run], options[run], strict=True))
        for routing, options in ((routing, routing.options()) for routing in parts)
        for job, run in zip(routing.job_labels, runs(routing.first_operation), strict=True)
    }
    machines, operators = (
        dict.fromkeys(name for routing in parts for name in getattr(routing, kind))
        for kind in ("machine_labels", "operator_labels")
    )
    ours, theirs = (cast("dict[str, Any]", one.arguments()) for one in (shop, added))
    changes: dict[str, object] = {key: ours.get(key, {}) | theirs.get(key, {}) for key in _BY_STEP}
    changes["resources"] = ours.get("resources", {}) | theirs.get("resources", {}) | ours.get("resources", {})
    new = set(map(str, parts[1].machine_labels)) - set(map(str, parts[0].machine_labels))
    changes["unlimited"] = [
        *ours.get("unlimited", ()),
        *(name for name in theirs.get("unlimited", ()) if str(name) in new),
    ]
    changes["batches"] = ours.get("batches", {}) | {
        name: capacity for name, capacity in theirs.get("batches", {}).items() if str(name) in new
    }
    for key in (ours.keys() | theirs.keys()) & {*JOB_FIELDS, "family"}:
        changes[key] = [*ours.get(key, [None] * parts[0].n_jobs), *theirs.get(key, [None] * parts[1].n_jobs)]
    for key in ("setups", "pins"):
        changes[key] = list(
            dict.fromkeys(row for one in (shop, added) for row in side_rows(one.arguments()).get(key, ()))
        )
    routing = Routing.from_nested(jobs, list(machines), list(operators))
    return replace(shop.reassembled(routing, changes), details=_details(shop, added))


def _details(*shops: Shop) -> Details:
    def joined(kind: str) -> dict[str, Cells]:
        tables = [(getattr(shop.details, kind), shop.listed.n_operations) for shop in shops]
        return {
            name: np.concatenate([table.get(name, np.full(size, None)) for table, size in tables])
            for name in dict.fromkeys(name for table, _ in tables for name in table)
        }

    shares = [
        np.zeros(shop.listed.n_options) if (share := shop.details.setup_share) is None else share for shop in shops
    ]
    return replace(shops[0].details, known=joined("known"), kept=joined("kept"), setup_share=np.concatenate(shares))
