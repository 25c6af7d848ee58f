"""What a notebook shows of an instance or a plan: a few facts, and a chart that needs no script and no library."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

import numpy as np

from fjssp_sa.errors import counted
from fjssp_sa.model.features import named
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import reported
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import show_date
from fjssp_sa.model.values.ticks import from_ticks

_MOST_ROWS = 40
_MOST_BARS = 2000  # beyond which the chart shows only when each machine is busy
_MOST_WARNINGS = 5
_LEFT = 'style="text-align:left"'
_MARGIN, _WIDTH, _ROW = 130, 640, 18  # in pixels: for the names, for the times, and for one machine


def instance_html(shop: Shop) -> str:
    routing = shop.listed
    counts = {"job": routing.n_jobs, "operation": routing.n_operations, "machine": routing.n_machines}
    counts |= {"operator": routing.n_operators}
    facts: dict[str, object] = {
        "size": ", ".join(counted(count, noun) for noun, count in counts.items() if count),
        "unit": shop.clock.unit,
        "time zero": shop.clock.start and show_date(shop.clock.start),
        "due dates": f"{count:,}" if (count := int(shop.orders.has_due.sum())) else None,
        "constraints": named(shop.features, ", ") or None,
    }
    return _block("Instance", shop, facts)


def plan_html(title: str, placement: Placement, facts: Mapping[str, object]) -> str:
    """These facts come before the plan's own terms."""
    terms = {name: f"{round(value, 3):,}" for name, value in reported(placement).items()}
    return _block(title, placement.shop, {**facts, **terms}, _chart(placement))


def _text(value: object, most: int = 200) -> str:
    """As it is, whatever markup or mathematics it looks like."""
    text = "".join(character if character.isprintable() else " " for character in str(value))
    return escape(text if len(text) <= most else text[: most - 1] + "…")


def _block(title: str, shop: Shop, facts: Mapping[str, object], chart: str = "") -> str:
    rows = [(name, value) for name, value in facts.items() if value is not None]
    rows += [("warning", text) for text in doubts(shop.notices)[:_MOST_WARNINGS]]
    cells = "".join(f"<tr><th {_LEFT}>{name}</th><td {_LEFT}>{_text(value)}</td></tr>" for name, value in rows)
    heading = f"<b>{title}</b> {_text(shop.name, 80)}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}<table>{cells}</table>{chart}</div>'


def _chart(placement: Placement) -> str:
    shop, routing, machine = placement.shop, placement.shop.routing, placement.machine
    used = np.unique(machine)
    shown, makespan = used[:_MOST_ROWS], int(placement.end.max())
    left, right = (_MARGIN + times / max(makespan, 1) * _WIDTH for times in (placement.start, placement.end))
    is_detailed, parts = np.isin(machine, shown).sum() <= _MOST_BARS, []
    for row, number in enumerate(shown.tolist()):
        ops, top = placement.order[machine[placement.order] == number], row * _ROW
        parts.append(_label(_MARGIN - 6, top, "end", _text(routing.machine_labels[number], 18)))
        for op in ops.tolist() if is_detailed else ():
            span = " to ".join(_moment(shop, int(times[op])) for times in (placement.start, placement.end))
            color = f"hsl({routing.job[op] * 137 % 360},55%,62%)"
            parts.append(_bar(left[op], right[op], top, color, f"{_text(routing.name(op))}: {span}"))
        if not is_detailed:
            reach = np.maximum.accumulate(right[ops])
            first = np.flatnonzero(np.append(True, left[ops][1:] > reach[:-1] + 2))  # after a gap that can be seen
            spans = zip(left[ops][first], reach[np.append(first[1:], len(ops)) - 1], strict=True)
            parts += [_bar(*span, top, "#6b93c4", "busy") for span in spans]
    bottom = len(shown) * _ROW
    for fifth in range(5):
        anchor, time = {0: "start", 4: "end"}.get(fifth, "middle"), makespan * fifth // 4
        text = _moment(shop, time, to_the_minute=True)
        parts.append(_label(_MARGIN + _WIDTH * time / max(makespan, 1), bottom, anchor, text))
    box = f'viewBox="0 0 {_MARGIN + _WIDTH + 4} {bottom + _ROW}" style="width:100%;max-width:{_MARGIN + _WIDTH + 4}px"'
    more = (
        f"<p>and {len(used) - len(shown):,} more machines, which write_page shows</p>" if len(used) > len(shown) else ""
    )
    return f'<svg {box} font-size="11" role="img" aria-label="Gantt chart">{"".join(parts)}</svg>{more}'


def _moment(shop: Shop, ticks: int, *, to_the_minute: bool = False) -> str:
    time = from_ticks(ticks, shop.scale)
    if moment := shop.clock.date(time):
        return show_date(moment.replace(second=0, microsecond=0) if to_the_minute else moment)
    return f"{round(time, 3):,}"


def _label(x: float, top: int, anchor: str, text: str) -> str:
    return f'<text x="{x:.1f}" y="{top + _ROW - 6}" text-anchor="{anchor}" fill="currentColor">{text}</text>'


def _bar(left: float, right: float, top: int, color: str, title: str) -> str:
    box = f'x="{left:.1f}" y="{top}" width="{max(right - left - 0.5, 0.5):.1f}" height="{_ROW - 3}"'
    return f'<rect {box} fill="{color}"><title>{title}</title></rect>'
