"""What the page may ask of the board. Each request is checked here, before anything changes."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from fjssp_sa.board.state import REPLAN, Board
from fjssp_sa.board.views import figures_data, places_data, plan_data, state_data
from fjssp_sa.checks import one_of, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.documents.scenarios import read_scenario_document
from fjssp_sa.io.documents.syntax import Document, fields_of
from fjssp_sa.model.values.ticks import check_magnitude
from fjssp_sa.replan.moving.exchanges import ManualMove
from fjssp_sa.report.page.data import timing_data

_LONGEST_NAME = 80


class ConflictError(InputError):
    """The page has not seen the board's last change."""


def answer(board: Board, name: str, given: object) -> Document:
    """A change names the revision that the page shows, and comes back with the new state."""
    one_of("the request", name, [*_QUERIES, *_CHANGES, "stop"])
    if name == "stop":
        fields_of(given, "the request", (), ("revision",))
        board.stop()
        name, given = "state", {}
    with board.lock:
        if name in _QUERIES:
            return _QUERIES[name](board, given)
        request = dict(fields_of(given, "the request", ("revision",)))
        if whole("revision", request.pop("revision"), 0) != board.revision:
            raise ConflictError("the board has changed meanwhile, perhaps in another tab, so this was not done")
        if board.search:
            raise InputError("a search is running; stop it first")
        board.news = []
        more = _CHANGES[name](board, request)
        board.revision += 1
        return state_data(board) | (more or {})


def _index(name: str, value: object, size: int) -> int:
    if (index := whole(name, value, 0)) >= size:
        raise InputError(f"there is no {name} {index}")
    return index


def _scenario(board: Board, value: object) -> int:
    if (number := whole("scenario", value, 0)) not in board.alternatives:
        raise InputError(f"there is no scenario {number}")
    return number


def _scenario_or_none(board: Board, given: object) -> int | None:
    value = fields_of(given, "the request", (), ("scenario",)).get("scenario")
    return None if value is None else _scenario(board, value)


def _places(board: Board, given: object) -> Document:
    op = fields_of(given, "the request", ("op",), ())["op"]
    return places_data(board.draft, _index("operation", op, len(board.draft.plan.start)))


def _pin(board: Board, given: Document) -> Document:
    """The time is a `start` as the form has it, or `ticks`. Operators are numbered after the machines."""
    fields_of(given, "a pin", ("op", "machine"), ("operator", "start", "ticks", "slack"))
    shop, routing = board.draft.plan.shop, board.draft.plan.shop.listed
    op, machine = _index("operation", given["op"], routing.n_operations), given["machine"]
    operator = given.get("operator")
    operator = -1 if operator is None else whole("operator", operator, routing.n_machines, routing.n_resources - 1)
    slack = None if given.get("slack") is None else whole("slack", given["slack"], 0)
    if "ticks" in given:
        start = Fraction(whole("ticks", given["ticks"], 0), shop.scale)
    elif (start := Fraction(shop.clock.time(given.get("start"), "the start", signed=True))) < 0:
        raise InputError(f"{brief(given['start'])} is before the plan's time zero")
    check_magnitude(int(4 * start * shop.scale), shop.scale)
    if start * shop.scale > 10 * shop.horizon + 500 * shop.calendar.week and shop.calendar.week:
        raise InputError("that start is many years after the end of the plan; check its year")
    machine = _index("machine", machine, routing.n_machines)
    board.pin(ManualMove(op, machine, max(operator - routing.n_machines, -1), 0, slack), start)
    return {"timing": timing_data(board.draft.plan)}


def _lift(board: Board, given: Document) -> None:
    kind = one_of("kind", fields_of(given, "the request", ("kind", "number"), ())["kind"], ("pins", "assumptions"))
    board.lift(kind, _index(kind[:-1], given["number"], len(getattr(board.current.decisions, kind))))


def _save(board: Board, given: Document) -> Document:
    fields_of(given, "the request", ("name", "assumptions"), ("scenario",))
    number = _scenario_or_none(board, {"scenario": given.pop("scenario", None)})
    if len((scenario := read_scenario_document(given)).name) > _LONGEST_NAME:
        raise InputError(f"a scenario's name may have {_LONGEST_NAME} characters")
    if number == REPLAN or not scenario.assumptions:
        raise InputError("a scenario needs at least one assumption, and a replan has none")
    pins = () if number is None else board.alternatives[number].scenario.pins
    return {"saved": board.save_scenario(number, scenario._replace(pins=pins))}


def _answer(board: Board, given: Document) -> None:
    fields_of(given, "the request", ("question", "answer"), ())
    question = _index("question", given["question"], len(board.questions))
    board.answer(question, _index("answer", given["answer"], len(board.questions[question].answers)))


def _bare(change: Callable[[Board], None]) -> Callable[[Board, Document], None]:
    def run(board: Board, given: Document) -> None:
        fields_of(given, "the request", (), ())
        change(board)

    return run


_QUERIES: dict[str, Callable[[Board, object], Document]] = {
    "state": lambda board, _: state_data(board),
    "plan": lambda board, given: plan_data(board, _scenario_or_none(board, given)),
    "figures": lambda board, _: figures_data(board),
    "places": _places,
}
_CHANGES: dict[str, Callable[[Board, Document], Document | None]] = {
    "pin": _pin,
    "lift": _lift,
    "undo": _bare(Board.undo),
    "replan": lambda board, given: board.replan(_scenario_or_none(board, given) or REPLAN),
    "save": _save,
    "discard": lambda board, given: board.discard(_scenario(board, given.get("scenario"))),
    "accept": lambda board, given: board.accept(_scenario_or_none(board, given)),
    "answer": _answer,
    "take-in": _bare(Board.take_in),
}
