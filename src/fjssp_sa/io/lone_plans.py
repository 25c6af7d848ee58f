"""What a saved plan says about its instance and its values, for a reader who has only the plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjssp_sa.api.instance import Instance, instance_of, shop_of
from fjssp_sa.errors import located
from fjssp_sa.io.files import PathLike, as_path, read_bytes
from fjssp_sa.io.reading_plans import parse_saved
from fjssp_sa.io.tables.cells.workbooks import is_workbook, workbook_sheets
from fjssp_sa.model.details import NAMING, Details, as_cells
from fjssp_sa.model.plan.entries import clock_in
from fjssp_sa.model.plan.records import OperationRecord
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Number, exact


class LonePlan(NamedTuple):
    records: list[OperationRecord]
    facts: Mapping[str, object]  # of the run
    jobs: Sequence[Mapping[str, object]]

    @classmethod
    def read(cls, path: PathLike, encoding: str | None = None) -> LonePlan:
        """A CSV file has only the records."""
        with located(path):
            data = read_bytes(as_path(path))
            records, facts = parse_saved(data, encoding)
            jobs, terms = facts.get("jobs"), facts.get("terms")
            if is_workbook(data):
                sheets = (sheet for sheet in workbook_sheets(data) if sheet.name == "jobs")
                titles, *rows = [row for sheet in sheets for _, row in sheet.rows()] or [[]]
                jobs = [dict(zip(map(str, titles), row, strict=False)) for row in rows]
        listed = [job for job in jobs if isinstance(job, dict)] if isinstance(jobs, list) else []
        return cls(records, {**facts, **(terms if isinstance(terms, dict) else {})}, listed)

    @property
    def terms(self) -> dict[str, Number]:
        """As they were saved. Earlier releases saved only the objective's value."""
        saved = {str(self.facts.get("objective")): self.facts.get("value"), **self.facts}
        return {name: value for name in Terms._fields if isinstance(value := saved.get(name), int | float)}

    def stand_in(self) -> Instance:
        """With its jobs, steps, due dates and clock, and no work."""
        steps: dict[str, dict[str, OperationRecord]] = {}
        for record in self.records:
            steps.setdefault(str(record["job"]), {})[str(record["operation"])] = record
        due, hold = dict[str, object](), dict[str, object]()
        for job in self.jobs:
            if (name := str(job.get("job"))) in steps and isinstance(completion := job.get("completion"), int | float):
                last_end = max(exact(record["end"], "an end", signed=True) for record in steps[name].values())
                due[name] = job.get("due") if isinstance(job.get("due"), int | float) else None
                hold[name] = max(exact(completion, "a completion", signed=True), last_end) - last_end
        clock = clock_in(self.records)
        clock = clock if clock.start else Clock.parse(self.facts.get("unit"), None)
        jobs = {job: {name: {str(record["machine"]): 0} for name, record in ops.items()} for job, ops in steps.items()}
        instance = Instance(jobs, unit=clock.unit, start=clock.start, due=due, hold=hold)  # type: ignore[arg-type]
        rows: list[Mapping[str, object]] = [record for ops in steps.values() for record in ops.values()]
        known = {role: as_cells([row.get(role) for row in rows]) for role in (*NAMING, "step") if role in rows[0]}
        return instance_of(replace(shop_of(instance), details=Details(known)))
