"""The board's own files. Each is replaced as a whole, so a kill leaves the old content or the new."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fjssp_sa.api.schedule import Schedule
from fjssp_sa.errors import InputError, located
from fjssp_sa.extras import require
from fjssp_sa.io.documents.columns import columns_document, read_columns_document
from fjssp_sa.io.documents.scenarios import read_scenario, scenario_document
from fjssp_sa.io.documents.syntax import Document, dump_json, parse_json
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import read_bytes, write_bytes
from fjssp_sa.io.settings.files import board_folder, decisions_file
from fjssp_sa.model.plan.records import SavedRecords
from fjssp_sa.replan.scenario.rows import Scenario


class Folder:
    """A scenario goes by its number, so that no name of the user's becomes a path. None is the current plan."""

    def __init__(self, file: str) -> None:
        self.path, self._decisions = board_folder(file), decisions_file(file)
        self.settings = self.path / "settings.toml"  # for the answers, if the board was not given a settings file

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system lets go of the lock if the process is killed."""
        filelock = require("filelock", "board")
        try:
            self.path.mkdir(exist_ok=True)
            (lock := filelock.FileLock(self.path / "lock")).acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(f"{self.path}: another board is open on this; use that one, or end it first") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()

    def scenario_file(self, number: int | None) -> Path:
        return self._decisions if number is None else self.path / f"scenario-{number}.json"

    def plan_file(self, number: int | None) -> Path:
        return self.path / ("plan.json" if number is None else f"plan-{number}.json")

    def numbers(self) -> list[int]:
        names = (re.fullmatch(r"scenario-(0|[1-9][0-9]{0,5})\.json", path.name) for path in self.path.iterdir())
        return sorted(int(name[1]) for name in names if name)

    def scenario(self, number: int | None) -> Scenario:
        return (
            read_scenario(path)
            if (path := self.scenario_file(number)).exists()
            else Scenario(is_accepted=number is None)
        )

    def plan(self, number: int | None) -> SavedRecords | None:
        if not (path := self.plan_file(number)).exists():
            return None
        with located(path):
            return read_columns_document(parse_json(as_text(read_bytes(path)).whole()))

    def save_scenario(self, number: int | None, scenario: Scenario) -> None:
        _save(self.scenario_file(number), scenario_document(scenario))

    def save_plan(self, number: int | None, schedule: Schedule) -> None:
        _save(self.plan_file(number), columns_document(schedule))

    def discard_plan(self, number: int) -> None:
        _delete(self.plan_file(number))

    def discard(self, number: int) -> None:
        self.discard_plan(number)
        _delete(self.scenario_file(number))


def _delete(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be deleted: {error.strerror}") from None


def _save(path: Path, document: Document) -> None:
    with located(path):
        write_bytes(path, dump_json(document).encode())
