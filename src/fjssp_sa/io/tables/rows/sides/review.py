"""What the side tables leave open about a shop: families that the changeovers lack, and shifts that replace others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.values.table import grouped, shorten
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic
from fjssp_sa.model.rules.hours.review import dropping_hours
from fjssp_sa.model.rules.setups import NO_FAMILY, UNKNOWN
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label

_MOST_PAIRS = 6  # of names that may be the same


def review_families(shop: Shop, rows: Sequence[tuple[object, ...]], notices: Notices) -> None:
    """A family that no row of a machine's changeovers names would need none there, as a misspelled one would."""
    setups, routing = shop.setups, shop.listed
    named: defaultdict[object, set[str]] = defaultdict(set)
    for owner, before, after, _ in rows:
        for machine in owner if isinstance(owner, tuple) else [owner]:
            named[machine].update(map(str, (before, after)))
    present: defaultdict[int, list[Label | None]] = defaultdict(list)
    family = setups.family[routing.operation]
    for option in grouped(routing.machine, family)[1].tolist():
        present[int(routing.machine[option])].append(setups.family_labels[family[option]])
    lacking: dict[str, None] = {}
    for machine, families in present.items():
        own, shared = named[str(routing.machine_labels[machine])], named[None]
        if families[1:] and (own or shared):
            lacking |= dict.fromkeys(
                name for one in families if one and (name := str(one)) not in own and name not in shared
            )
    ask_about_families(list(lacking), set().union(*named.values()) - {*map(str, setups.family_labels), "None"}, notices)


def ask_about_families(lacking: Sequence[str], spare: Collection[str], notices: Notices) -> None:
    """`spare` are the names in the changeovers that no operation has."""
    if lacking:
        pairs = product(sorted(spare), lacking) if len(spare) * len(lacking) <= _MOST_PAIRS else ()
        notices.confirm(
            Topic.NO_CHANGEOVER,
            "",
            f"the changeovers do not name {listing([shorten(name) for name in lacking], 8)}, which would need none",
            *(Answer(("words", name), family, "they are the same") for name, family in pairs),
            subjects=lacking,
        )


def review_state(shop: Shop, notices: Notices) -> None:
    """A current family that nothing else names is probably misspelled, and would spare a changeover."""
    setups = shop.setups
    known = {*map(str, setups.family_labels), *(str(name) for row in setups.spare for name in row[1:3])}
    if odd := [name for name in setups.current.values() if str(name) not in {*known, UNKNOWN, NO_FAMILY}]:
        text = f"no setup is from {listing(odd)}, so a machine with that current family would need none"
        notices.confirm(Topic.NO_CHANGEOVER, "", text, subjects=odd)


def review_own_shifts(shop: Shop, notices: Notices) -> None:
    if dropping := dropping_hours(shop.listed, shop.calendar):
        notices.ask(
            "",
            f"the own shifts of {listing(dropping)} would replace those for all, and drop most of their hours",
            Answer(("own-shifts",), "add", "a machine also works the shifts for all"),
            Answer(("own-shifts",), "replace", "it works only its own"),
        )
