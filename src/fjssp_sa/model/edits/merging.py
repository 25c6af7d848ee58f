"""A shop with the jobs of another added to its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.description import FIELDS
from fjssp_sa.model.details import Cells, Details
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.hours.calendar import SHIFTS
from fjssp_sa.model.rules.rows import Owner
from fjssp_sa.model.shop import Shop

_Rows = Sequence[tuple[Owner, ...]]


def merged(shop: Shop, added: Shop) -> Shop:
    """The added jobs bring all their rules. Where both shops speak of one machine, operator or tool, the shop's word
    holds for its shifts, its count or capacity and its setups, and the downtime and the overtime of both count.

    Its own operations and resources keep their numbers. The result is unchecked.
    """
    added = on_clock(added, shop.clock).written_out()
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
    known = set(map(str, (*parts[0].machine_labels, *parts[0].operator_labels, *shop.tools.labels)))
    if added.pausing.default and not shop.pausing.default:
        may_pause = parts[1].least(added.pausing.of_options(parts[1])).tolist()
        theirs["resumable_operations"] = {parts[1].step(op): True for op, answer in enumerate(may_pause) if answer} | (
            theirs.get("resumable_operations", {})
        )
    owners = added.calendar.owner_names(parts[1])[: parts[1].n_resources]
    changes: dict[str, object] = {}
    for key, field in FIELDS.items():
        if key in ours or key in theirs:
            if field.key is Key.JOB:
                changes[key] = [*ours.get(key, [None] * parts[0].n_jobs), *theirs.get(key, [None] * parts[1].n_jobs)]
            elif field.key in (Key.STEP, Key.OPTION):
                changes[key] = ours.get(key, {}) | theirs.get(key, {})
            elif field.key is Key.RESOURCE and key in theirs:
                changes[key] = _with_new(ours.get(key), theirs[key], known)
            elif field.key is Key.ROWS:
                changes[key] = [
                    *ours.get(key, ()),
                    *_new_rows(field, ours.get(key, ()), theirs.get(key, ()), owners, known),
                ]
    routing = Routing.from_nested(jobs, list(machines), list(operators), has_modes=True)
    return replace(shop.reassembled(routing, changes), details=_details(shop, added))


def _with_new(ours: Any, theirs: Any, known: set[str]) -> object:  # noqa: ANN401
    """A mapping from resources, or a list of them, with those that the shop does not have."""
    new = [name for name in theirs if str(name) not in known]
    return (ours or {}) | {name: theirs[name] for name in new} if isinstance(theirs, dict) else [*(ours or ()), *new]


def _new_rows(field: Field, ours: _Rows, theirs: _Rows, owners: list[Owner], known: set[str]) -> _Rows:
    if field.naming:
        said = {tuple(map(str, row[: field.naming])) for row in ours}
        return [row for row in theirs if tuple(map(str, row[: field.naming])) not in said]
    rows = _for_each(theirs, owners, replaces=field is SHIFTS)
    return [row for row in rows if field is not SHIFTS or _name_of(row[0]) not in known]


def _for_each(rows: Sequence[tuple[Owner, ...]], owners: list[Owner], *, replaces: bool) -> list[tuple[Owner, ...]]:
    """A row for all as one for each of these, since it does not speak of the other shop's. Own rows may replace it."""
    own = {row[0] for row in rows} if replaces else set()
    everyone = [owner for owner in owners if owner not in own]
    return [(owner, *row[1:]) for row in rows for owner in (everyone if row[0] is None else row[:1])]


def _name_of(owner: Owner) -> str:
    return str(owner[-1] if isinstance(owner, tuple) else owner)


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
