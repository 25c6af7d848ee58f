"""The settings of a shop, from the options or from their own table."""

from __future__ import annotations

from datetime import datetime, tzinfo
from typing import NamedTuple

from fjssp_sa.checks import one_of
from fjssp_sa.errors import located
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.table import Table, shorten
from fjssp_sa.io.tables.values.timing import moment_of, unit_of
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, meaning
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.zones import in_zone, zone_named

LAST_BOOKING = "last booking"


class Settings(NamedTuple):
    unit: str | None = None
    start: datetime | str | None = None  # the text is "now", which depends on the zone, or LAST_BOOKING
    resumable: bool | None = None
    staffed_setups: bool | None = None
    timezone: tzinfo | None = None

    def over(self, other: Settings) -> Settings:
        """With the other's where these have none."""
        return other._replace(**{key: value for key, value in self._asdict().items() if value is not None})

    @property
    def zone(self) -> tzinfo | None:
        return self.timezone or (self.start.tzinfo if isinstance(self.start, datetime) else None)

    def zero(self, zone: tzinfo | None) -> datetime | None:
        """The start, on the wall clock of a zone."""
        if self.start == LAST_BOOKING:
            return None
        if isinstance(self.start, str):
            return datetime.now(zone).replace(second=0, microsecond=0)
        return self.start and in_zone(self.start, zone)

    def flags(self) -> dict[str, object]:
        """Those that are given, as keywords of `Instance`."""
        return {key: value for key, value in self._asdict().items() if isinstance(value, bool)}


_KEYS = {key_of(name): name for name in Settings._fields}


def stated_settings(shop: Shop) -> dict[str, object]:
    """All of a shop's, as the rows of a sheet."""
    answers = {"resumable": shop.pausing.default, "staffed_setups": shop.setups.staffed}
    clock: dict[str, object] = {**shop.clock.fields(), **({"start": shop.clock.start} if shop.clock.start else {})}
    return clock | {key: "yes" if answer else "no" for key, answer in answers.items()}


def start_of(value: object, what: str) -> datetime | str:
    return value if isinstance(value, str) and value in ("now", LAST_BOOKING) else moment_of(value, what)


def read_settings(table: Table, notices: Notices) -> Settings:
    settings = Settings()
    names, values = (table.columns[role].by_row(table.columns[role].cells) for role in ("setting", "value"))
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        with located(table.sheet.place(int(table.numbers[row]))):
            key, text = _KEYS.get(key_of(text_of(name))), usable(value, "the value")
            if key and not text:
                continue
            if key is None:
                if text:
                    what = f"the setting {shorten(text_of(name))} is not known"
                    notices.confirm(Topic.OTHER_SETTINGS, table.place(), what, subjects=[text_of(name)])
            elif key == "unit":
                settings = settings._replace(unit=unit_of(text))
            elif key == "start":
                settings = settings._replace(start=start_of(value, "the start"))
            elif key == "timezone":
                settings = settings._replace(timezone=zone_named(text))
            else:
                answer = one_of(key, meaning(text, {"yes": vocabulary.YES, "no": vocabulary.NO}) or text, ("yes", "no"))
                settings = (
                    settings._replace(resumable=answer == "yes")
                    if key == "resumable"
                    else settings._replace(staffed_setups=answer == "yes")
                )
    return settings
