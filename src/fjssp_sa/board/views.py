"""What the page is told about the board."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from fjssp_sa._core.common.longest_paths import earliest_ends
from fjssp_sa.board.drafts import Draft
from fjssp_sa.board.state import Board
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.terms import count_changeovers, setup_time
from fjssp_sa.model.rules.materials import quantities
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.scenario.pinning import pinned_operations
from fjssp_sa.replan.scenario.rows import moment_of
from fjssp_sa.report.page.data import Data, page_data
from fjssp_sa.report.workload import work_in_overtime
from fjssp_sa.search.compiled.flat_shop import flat_shop

_KEPT_FIGURES = 24


def draft_of(board: Board, number: int | None) -> Draft | None:
    """Of a scenario, or with None the current one."""
    if number is None:
        return board.current.draft
    return board.search.best if board.search and board.search.number == number else board.alternatives[number].draft


def state_data(board: Board) -> Data:
    (decisions, _, draft), search = board.current, board.search
    scenarios = [
        {
            "number": number,
            "name": one.scenario.name,
            "assumptions": one.scenario.assumptions,
            "file": str(board.folder.scenario_file(number)),
            "stamp": (own := draft_of(board, number)) and own.stamp,
            "isOutdated": bool(one.draft) and one.basis != decisions,
            "problem": one.problem,
        }
        for number, one in board.alternatives.items()
    ]
    return {
        "revision": board.revision,
        "file": board.invocation.file,
        "settings": str(board.export.settings),
        "outputs": board.invocation.outputs,
        "hasNewExport": board.export.has_changed,
        "questions": board.shown_questions,
        "problem": board.problem,
        "news": board.news,
        "stamp": draft and draft.stamp,
        "isAccepted": draft is not None and draft is board.accepted,
        "canUndo": bool(board.history),
        "pins": decisions.pins,
        "pinned": pinned_operations(draft.plan.shop, decisions.pins) if draft and decisions.pins else [],
        "assumptions": decisions.assumptions,
        "scenarios": scenarios,
        "search": search and {"number": search.number, "fraction": search.fraction},
    }


def plan_data(board: Board, number: int | None) -> Data:
    """A scenario is held against the current plan, and that against the one that the floor has."""
    if (draft := draft_of(board, number)) is None:
        raise InputError("this has no plan yet")
    old = board.draft.plan if number is not None else None if draft is board.accepted else board.handed_over
    return page_data(draft.as_result(old), None) | {"stamp": draft.stamp, "receipts": _receipts(draft.plan.shop)}


def _receipts(shop: Shop) -> list[Data]:
    material, time, quantity, names = shop.materials.receipts
    return [
        {"material": shop.materials.labels[one], "receipt": name, "expected": moment_of(shop, ticks), "quantity": size}
        for one, ticks, size, name in zip(material, time.tolist(), quantities(quantity), names, strict=True)
    ]


def figures_data(board: Board) -> Data:
    """For the table of scenarios. The current plan's key is blank."""
    drafts = {str(number): draft_of(board, number) for number in board.alternatives} | {"": board.draft}
    return {key: _figures(draft, board.draft) for key, draft in drafts.items() if draft}


@lru_cache(_KEPT_FIGURES)
def _figures(draft: Draft, current: Draft) -> Data:
    """Times are in the shop's unit."""
    plan, shop = draft.plan, draft.plan.shop
    customers, lateness = CustomerOrders.of(shop), (plan.completion - shop.orders.due).clip(min=0)
    by_order = np.zeros(len(customers.names) + 1)
    np.maximum.at(by_order, customers.of_job, lateness)
    changes = OldPlan.of(shop, Entries.of(current.plan, shop)).kinds(plan) >= 0
    return {
        "orders": len(customers.having(shop.orders.has_due)),
        "late": len(customers.having(lateness > 0)),
        "lateness": float(by_order[:-1].sum()) / shop.scale,
        "changeovers": count_changeovers(plan),
        "setups": setup_time(plan) / shop.scale,
        "overtime": work_in_overtime(plan) / shop.scale,
        "makespan": int(plan.end.max()) / shop.scale,
        "changes": None if draft is current else int(changes.sum()),
    }


def places_data(draft: Draft, op: int) -> Data:
    """Where an operation may go. It cannot start before `earliest`, and before `ready` its earlier steps must move."""
    plan, shop = draft.plan, draft.plan.shop
    listed, arcs, stations = shop.listed, shop.precedence, shop.stations
    before = arcs.just_before(op)
    before = before[~shop.handover.overlaps[before]]
    release = max(shop.orders.release[listed.job[op]], shop.step_releases.time[op], draft.footing(shop).now)
    earliest, ready = (
        int((end[before] + arcs.wait[before]).max(initial=release))
        for end in (earliest_ends(flat_shop(shop)), plan.end)
    )
    fits = stations.fits & shop.sharing.holds(listed)
    fits = fits & shop.volumes.holds(listed, shop.splits.shares(listed)) if shop.volumes else fits
    options = [
        {
            "machine": int(listed.machine[option]),
            "operator": -1 if listed.operator[option] < 0 else listed.n_machines + int(listed.operator[option]),
            "work": int(listed.duration[option]),
            "mayPause": bool(stations.resumable[stations.of_option[option]]),
        }
        for option in range(*listed.first_option[op : op + 2])
        if fits[option]
    ]
    return {"options": options, "earliest": earliest, "ready": ready}
