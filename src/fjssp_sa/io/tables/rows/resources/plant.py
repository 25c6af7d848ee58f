"""All of a shop's resources together: its machines, its operators and its tools."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.rows.resources.loads import read_loads, read_volumes
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.owners import Owners, lenient
from fjssp_sa.io.tables.rows.resources.staff import Staff
from fjssp_sa.io.tables.rows.resources.tools import Toolroom
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.table import Sides, Table
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import sheet_answer
from fjssp_sa.model.routing import Routing


class Plant:
    def __init__(self, notices: Notices, sides: Sides, tools: Iterable[str] = ()) -> None:
        """The `tools` are those that are known to be needed."""
        self.notices, self.sides = notices, sides
        self.park, self.staff, self.toolroom = Park(notices), Staff(notices), Toolroom(notices, tools)
        adders = {"tools": self.toolroom.add_counts, "operators": self.staff.add_sheet, "machines": self.park.add_sheet}
        for kind, add in adders.items():
            for table in sides.get(kind, ()):
                add(table)

    def owners(self, routing: Routing) -> Owners:
        people, machines = list(map(str, routing.operator_labels)), self.park.resolver(routing.machine_labels)
        return Owners(machines, self.staff.people.resolver(people), people, self.toolroom.resolve)

    def machine_names(self, routing: Routing) -> list[str]:
        """With the idle ones and the work centers."""
        return [*map(str, routing.machine_labels), *self.park.known, *self.park.pools]

    def centers(self) -> dict[str, str]:
        """By machine, its first."""
        return {machine: center for center, members in reversed(self.park.pools.items()) for machine in members}

    def read(self, rows: StepRows, header: Header, owners: Owners) -> dict[str, object]:
        """Ovens, vessels, suppliers and tools, as keywords of `Instance`. The header is that of the operations."""
        park, sheets, notices = self.park, self.park.sheets, self.notices
        if not rows.routing.n_operators:
            self._ask_about_unused(self.staff.sheets, "an operator")
        unread = [title for c, title in enumerate(header.titles) if c not in header.ranks or "volume" in title.meanings]
        given = read_loads(rows, sheets, owners.machines, unread, notices)
        given |= read_volumes(rows, sheets, owners.machines, notices)
        given["unlimited"] = [
            machine for name in park.unlimited for machine in lenient(owners.machines)(name) if machine
        ]
        if "tool" in rows.table.columns:
            given |= self.toolroom.read(rows, park.pools | self.staff.people.pools)
        if self.toolroom.counts and not self.toolroom.needed:
            self._ask_about_unused(self.sides["tools"], "a tool")
        return given

    def _ask_about_unused(self, tables: Sequence[Table], what: str) -> None:
        for table in filter(len, tables[:1]):
            text = f"it was left out, since no operation needs {what}; name them in a column of the operations"
            self.notices.ask(table.sheet.place(), text, sheet_answer(table.sheet.name, "ignore"))
