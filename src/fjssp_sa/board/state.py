"""What is on the board, and each change to it. A change is on disk before anything in memory shows it."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from fjssp_sa.api.instance import Instance, instance_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.solve import solve
from fjssp_sa.board.drafts import Draft
from fjssp_sa.board.export import Export
from fjssp_sa.board.folder import Folder
from fjssp_sa.board.questions import MOST_QUESTIONS, question_data
from fjssp_sa.board.searching import Search
from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, ScheduleError, listing
from fjssp_sa.io.reading_plans import read_saved
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.objective import default_objective
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import Records
from fjssp_sa.model.questions import OpenQuestions, Question
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Exact
from fjssp_sa.replan.carrying import carried_over, valid_plan
from fjssp_sa.replan.moving.exchanges import ManualMove
from fjssp_sa.replan.scenario.assumptions import assuming, with_assumptions
from fjssp_sa.replan.scenario.pinning import lasting_pins, pin_row, pinned_operations, with_pins
from fjssp_sa.replan.scenario.rows import Row, Scenario

REPLAN = 0  # the number of the scenario that assumes nothing
_MOST_SCENARIOS, _MOST_UNDOS = 20, 30
_NO_PLAN = "there is no plan yet; settle what the board shows first"
_FIRST_SECONDS = 1.0  # for a shop that has no plan yet


@dataclass(frozen=True, kw_only=True)
class Invocation:
    """What the command line and the settings file say."""

    file: str
    reading: Mapping[str, Any]  # keywords of `read`
    search: Mapping[str, Any]  # keywords of `solve`
    firm_until: Callable[[Instance], object]
    initial: str | None
    outputs: Sequence[str]  # the plan's own file is the first
    hand_over: Callable[[Result], None]  # writes those


class Current(NamedTuple):
    decisions: Scenario  # the pins, and the assumptions that have been accepted
    shop: Shop | None = None  # the export with those assumptions
    draft: Draft | None = None


class Alternative(NamedTuple):
    scenario: Scenario
    draft: Draft | None = None
    basis: Scenario | None = None  # the decisions that it was planned with
    problem: str = ""  # why it has no plan


Accepted = tuple[int, Alternative]  # a scenario that became the current plan, with the number that it had


class Board:
    """A caller holds the lock, except for `stop`, and changes nothing while there is a search."""

    def __init__(self, invocation: Invocation, folder: Folder) -> None:
        self.invocation, self.folder, self.lock = invocation, folder, threading.RLock()
        self.export = Export(invocation.file, invocation.reading, folder.settings)
        self.revision, self.problem, self.news = 0, "", list[str]()
        self.current = Current(folder.scenario(None))
        self.alternatives = {number: Alternative(folder.scenario(number)) for number in folder.numbers()}
        self.questions: Sequence[Question] = ()
        self.shown_questions: list[dict[str, object]] = []
        self.search: Search | None = None
        self.handed_over: Placement | Records | None = None  # the plan that the floor has
        self.accepted: Draft | None = None  # the same, if it is one of the board's
        self.history: deque[tuple[Current, Accepted | None]] = deque(maxlen=_MOST_UNDOS)
        self._exported: Shop | None = None
        self.take_in()

    # The export

    def take_in(self) -> None:
        """Read the export, and carry the plan over to it. Pins and assumptions that it has overtaken are dropped."""
        try:
            exported = self.export.read()
        except OpenQuestions as error:
            self.questions, sheets = error.questions[:MOST_QUESTIONS], self.export.sheets()
            self.shown_questions = [question_data(question, sheets) for question in self.questions]
            return
        old, is_output = self._old_plan()
        if keys := self.export.changed_settings():
            self.news.append(f"the settings have another {listing(keys)}; start the board again to use that")
        self._exported, self.questions, self.shown_questions, self.problem = exported, (), [], ""
        self.history.clear()
        try:
            current = self._carried_over(self.current.decisions, old)
        except InputError as error:  # so that the planner can still lift what is in the way
            self.current, self.problem = Current(self.current.decisions), str(error)
        else:
            self._save(current)
            self.current = current
            self.accepted = current.draft if is_output and self._is_handed_over(current.draft) else None
        self.alternatives = {number: self._restored(number) for number in self.alternatives}

    def answer(self, question: int, answer: int) -> None:
        self.export.answer(self.questions[question].answers[answer])
        try:
            self.take_in()
        except InputError as error:
            self.questions, self.shown_questions, self.problem = (), [], str(error)

    def _old_plan(self) -> tuple[Records | None, bool]:
        """The board's own, unless `solve` has written the output since. Also says whether there is an output."""
        output, own = self.invocation.outputs[0], self.folder.plan_file(None)
        handed = next((path for path in (output, self.invocation.initial) if path and os.path.isfile(path)), None)
        self.handed_over = read_saved(handed)[0] if handed and os.path.getsize(handed) else None
        is_newer = handed is not None and own.exists() and os.path.getmtime(handed) > own.stat().st_mtime
        return (is_newer and self.handed_over) or self.folder.plan(None) or self.handed_over, handed == output

    def _is_handed_over(self, draft: Draft | None) -> bool:
        if not (draft and self.handed_over and (handed := valid_plan(draft.plan.shop, self.handed_over))):
            return False
        return np.array_equal(handed.option, draft.plan.option) and np.array_equal(handed.start, draft.plan.start)

    def _carried_over(self, decisions: Scenario, old: Placement | Records | None) -> Current:
        assert self._exported is not None
        search, notices = self.invocation.search, Notices()
        shop, assumptions = with_assumptions(self._exported, decisions.assumptions, notices)
        pins = lasting_pins(shop, decisions.pins)
        self.news += [notice.text for notice in notices]
        if spent := [f"{pin['job']} · {pin['operation']}" for pin in decisions.pins if pin not in pins]:
            self.news.append(f"pins that have ended, since their work is booked: {listing(spent)}")
        decisions, pinned = Scenario("", pins, assumptions, is_accepted=True), _pinned(shop, pins)
        objective = search.get("objective") or getattr(old, "objective", None) or default_objective(shop)
        objective = self.current.draft.objective if self.current.draft else objective
        try:
            if old is not None:
                plan = carried_over(pinned, old, objective, search.get("freeze_before"))
                return Current(decisions, shop, Draft.of(plan, objective, search.get("freeze_before")))
        except ScheduleError as error:
            self.news.append(f"the old plan was set aside: {error}")
        limits = {"iterations": search["iterations"]} if search.get("iterations") is not None else {}
        limits = limits or {"time_limit": min(search.get("time_limit") or _FIRST_SECONDS, _FIRST_SECONDS)}
        common = {key: search[key] for key in ("seed", "threads")}
        result = solve(instance_of(pinned), objective=objective, **limits, **common)
        return Current(decisions, shop, Draft.found(result, None))

    def _restored(self, number: int) -> Alternative:
        """With its saved plan, if that is still valid."""
        scenario, current = self.alternatives[number].scenario, self.current
        try:
            if (
                current.draft
                and (saved := self.folder.plan(number))
                and (plan := valid_plan(self._shop_for(scenario), saved))
            ):
                draft = Draft.of(plan, saved.objective or current.draft.objective, current.draft.freeze_before)
                return Alternative(scenario, draft, current.decisions)
        except InputError as error:
            return Alternative(scenario, problem=str(error))
        return Alternative(scenario)

    # Pins

    @property
    def draft(self) -> Draft:
        if self.current.draft is None:
            raise InputError(_NO_PLAN)
        return self.current.draft

    def pin(self, move: ManualMove, start: Exact) -> None:
        draft, decisions = self.draft.with_move(move, start, self._firm_until()), self.current.decisions
        ops = pinned_operations(draft.plan.shop, decisions.pins)
        pins = [pin for pin, op in zip(decisions.pins, ops, strict=True) if op != move.op]
        pins.append(pin_row(draft.plan, move.op, with_operator=move.operator >= 0))
        self._change(self.current._replace(decisions=decisions._replace(pins=tuple(pins)), draft=draft))

    def lift(self, kind: str, number: int) -> None:
        """One of the decisions' "pins" or "assumptions". Work keeps its turns, and falls back where it can."""
        decisions, draft = self.current.decisions, self.current.draft
        rows = getattr(decisions, kind)
        decisions = decisions._replace(**{kind: rows[:number] + rows[number + 1 :]})
        if draft is None:
            self.folder.save_scenario(None, decisions)
            self.current = Current(decisions)
            self.take_in()
        else:
            current = self._carried_over(decisions, draft.plan)
            self._change(current._replace(draft=current.draft and current.draft.retimed()))

    def undo(self) -> None:
        if not self.history:
            raise InputError("there is nothing to undo")
        current, accepted = self.history[-1]
        if accepted:
            number, alternative = accepted
            is_taken = number != REPLAN and number in self.alternatives
            self._put(self._free_number() if is_taken else number, alternative)
        self._save(current)
        self.current = current
        self.history.pop()

    # Scenarios

    def save_scenario(self, number: int | None, scenario: Scenario) -> int:
        """And begin to plan it. A new one has no number yet."""
        others = [one.scenario.name for key, one in self.alternatives.items() if key != number]
        if not scenario.name.strip() or scenario.name in others:
            raise InputError("give the scenario a name that no other has")
        check_limit(len(others) + 1, _MOST_SCENARIOS, "scenarios")
        self._start(number := self._free_number() if number is None else number, scenario)
        return number

    def replan(self, number: int) -> None:
        self._start(number, Scenario("Replan") if number == REPLAN else self.alternatives[number].scenario)

    def _start(self, number: int, scenario: Scenario) -> None:
        instance, arguments = instance_of(self._shop_for(scenario)), dict(self.invocation.search)
        arguments |= {"initial": self.draft.schedule, "objective": self.draft.objective}
        arguments["firm_until"] = self._firm_until()
        self._put(number, Alternative(scenario))
        self.search = Search(number, instance, arguments, partial(self._report, number))

    def _report(self, number: int, outcome: Draft | Exception) -> None:
        with self.lock:
            scenario, self.search = self.alternatives[number].scenario, None
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                self._put(number, Alternative(scenario, outcome, self.current.decisions))
            except Exception as error:
                self.alternatives[number] = Alternative(scenario, problem=str(error) or type(error).__name__)
            self.revision, self.news = self.revision + 1, []

    def stop(self) -> None:
        if search := self.search:
            search.stop()

    def discard(self, number: int) -> None:
        self.folder.discard(number)
        del self.alternatives[number]

    def accept(self, number: int | None) -> None:
        """Write the outputs. A scenario's plan becomes the current one, and its assumptions hold from now on."""
        if number is None:
            self._hand_over(self.draft)
            self._save(self.current)  # which also dates the board's plan after the outputs
            return
        alternative, own = self.alternatives[number], self.current.decisions
        if alternative.draft is None or alternative.basis != own:
            raise InputError("this scenario has not been planned with the pins as they are now; plan it again")
        more = alternative.scenario
        decisions = own._replace(pins=own.pins + more.pins, assumptions=own.assumptions + more.assumptions)
        current = Current(decisions, self._assumed(more), alternative.draft)
        self._hand_over(alternative.draft)
        self._change(current, (number, alternative))
        self.discard(number)

    def _hand_over(self, draft: Draft) -> None:
        self.invocation.hand_over(draft.as_result(self.handed_over))
        self.handed_over, self.accepted = draft.plan, draft

    def _assumed(self, scenario: Scenario) -> Shop:
        if (shop := self.current.shop) is None:
            raise InputError(_NO_PLAN)
        return reduce(assuming, scenario.assumptions, shop)

    def _shop_for(self, scenario: Scenario) -> Shop:
        return _pinned(self._assumed(scenario), self.current.decisions.pins + scenario.pins)

    def _firm_until(self) -> object:
        """Only work that the floor has been given can be firm."""
        return None if self.handed_over is None else self.invocation.firm_until(self.draft.schedule.instance)

    def _free_number(self) -> int:
        return max(self.alternatives, default=REPLAN) + 1

    # Saving

    def _put(self, number: int, alternative: Alternative) -> None:
        if alternative.draft:
            self.folder.save_plan(number, alternative.draft.schedule)
        else:
            self.folder.discard_plan(number)
        self.folder.save_scenario(number, alternative.scenario)
        self.alternatives = dict(sorted((self.alternatives | {number: alternative}).items()))

    def _change(self, current: Current, accepted: Accepted | None = None) -> None:
        self._save(current)
        self.history.append((self.current, accepted))
        self.current = current

    def _save(self, current: Current) -> None:
        """The plan goes first. If a kill comes between the two, it is carried over to the old decisions."""
        if current.draft:
            self.folder.save_plan(None, current.draft.schedule)
        if current.decisions != self.current.decisions:
            self.folder.save_scenario(None, current.decisions)


def _pinned(shop: Shop, pins: Sequence[Row]) -> Shop:
    """With any warnings about the pins among the shop's own."""
    return with_pins(shop, pins, notices := Notices()).noting(notices)
