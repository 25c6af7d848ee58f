"""Moving one operation of a plan, under every mix of rules."""

import random
from datetime import datetime
from zoneinfo import ZoneInfo

import naive_choices
import naive_rules
import pytest
from boards import Client

import fjssp_sa as fj
from fjssp_sa.cli.common.inputs import InputOptions

MIXES = [(naive_rules.random_instance, mix) for mix in naive_rules.MIXES]
MIXES += [(naive_choices.random_instance, mix) for mix in naive_choices.MIXES]
LINE = {"A": {"cut": {"saw": 2}, "bend": {"b1": 3, "b2": 4}}, "B": {"cut": {"saw": 3}}, "C": {"bend": {"b1": 2}}}


@pytest.fixture
def board(tmp_path):
    def open_board(instance, *flags):
        fj.write(instance, tmp_path / "shop.json")
        return Client(tmp_path / "shop.json", *flags)

    return open_board


def as_the_command_reads(path):
    return InputOptions(**dict.fromkeys(InputOptions.__annotations__)).read(str(path))


@pytest.mark.parametrize("number", range(len(MIXES)))
@pytest.mark.one_in(3)
def test_a_move_is_made_as_asked_or_changes_nothing(board, tmp_path, number):
    (make, mix), rng = MIXES[number], random.Random(number)
    objective = ("makespan", "tardiness", "tardiness+earliness")[number % 3]
    client, made = board(make(number, *mix, jobs=(3, 6), durations=(2, 3, 5, 8)), "--objective", objective), {}
    for _ in range(8):
        before, op = client.plan, rng.randrange(client.plan.instance.n_operations)
        machine = rng.choice(client.get("places", op=op)["options"])["machine"]
        start = rng.randint(0, int(before.makespan) + 3)
        try:
            client.do("pin", op=op, machine=machine, start=start)
        except fj.InputError:
            assert client.plan is before
            continue
        made[client.steps[op]] = before.instance.machine_labels[machine], start
        assert client.places.items() >= made.items()
        assert naive_choices.Shop(client.plan.instance).is_feasible(naive_rules.plan_of(client.plan))
    assert fj.check(as_the_command_reads(tmp_path / "shop.json"), client.plan) == []
    assert Client(tmp_path / "shop.json").places == client.places
    client.do("replan")
    client.do("accept", scenario=0)
    assert client.places.items() >= made.items()
    while client.get("state")["pins"]:
        client.do("lift", kind="pins", number=0)
    assert fj.check(fj.read(tmp_path / "shop.json"), client.plan) == []


def test_work_in_the_way_goes_behind_and_other_work_falls_back(board):
    client = board(fj.Instance(LINE, due={"A": 5, "B": 9, "C": 2}))
    client.pin("B", "cut", "saw", 1)
    assert client.places == {
        ("A", "cut"): ("saw", 4),
        ("A", "bend"): ("b1", 6),
        ("B", "cut"): ("saw", 1),
        ("C", "bend"): ("b1", 0),
    }
    client.pin("B", "cut", "saw", 20)
    assert client.places["A", "bend"] == ("b1", 2)


def test_work_steps_aside_where_a_push_would_make_more_orders_late(board):
    jobs = {name: {"cut": {"saw": 2}} for name in "ABCD"} | {"X": {"cut": {"spare": 2, "saw": 2}}}
    client = board(fj.Instance(jobs, due={"A": 2, "B": 4, "C": 6, "D": 8}, weight={"C": 2, "D": 2}))
    client.pin("X", "cut", "saw", 2)
    assert [start for _, start in client.places.values()] == [0, 8, 4, 6, 2]


def test_earlier_steps_are_pulled_along(board):
    client = board(fj.Instance(LINE, due={"B": 3}))
    assert client.places["A", "cut"] == ("saw", 3)
    client.pin("A", "bend", "b2", 2)
    assert (client.places["A", "cut"], client.places["B", "cut"]) == (("saw", 0), ("saw", 2))


@pytest.mark.parametrize(
    ("rules", "move", "why", "earliest"),
    [
        ({}, ("A", "bend", "saw", 9), "machine saw cannot run job A, operation bend; only b1 and b2 can", None),
        ({}, ("A", "bend", "b1", 1), "the steps before it are not done by then", 2),
        ({"release": {"B": 7}}, ("B", "cut", "saw", 5), "it is released only by 7", 7),
        ({"downtime": [("saw", 10, 15)]}, ("B", "cut", "saw", 8), "too near a closing", 15),
        ({"running": {("A", "cut"): "saw"}}, ("A", "cut", "saw", 8), "has begun", None),
        ({"running": {("A", "cut"): "saw"}}, ("B", "cut", "saw", 1), "operation cut, which is running", 2),
        ({"deadline": {"A": 9}}, ("A", "cut", "saw", 8), "operation bend would miss its deadline", None),
        ({"pins": [("A", "cut", "saw", None, None, 4)]}, ("B", "cut", "saw", 5), "which is pinned", 6),
        (
            {"consumes": {"B": {"steel": 1}}, "receipts": [("steel", 9, 1)]},
            ("B", "cut", "saw", 5),
            "it has its material only by 9",
            9,
        ),
    ],
)
def test_a_move_that_cannot_be_made_says_why(board, rules, move, why, earliest):
    with pytest.raises(fj.InputError, match=why) as refusal:
        board(fj.Instance(LINE, **rules)).pin(*move)
    assert refusal.value.earliest == earliest


def test_a_drop_slips_past_a_changeover_and_a_closing(board):
    client = board(fj.Instance(LINE, setups=[("b1", "C", "A", 5)], downtime=[("saw", 30, 40)], due={"C": 2}))
    client.pin("A", "bend", "b1", 2, slack=0)
    client.pin("B", "cut", "saw", 29, slack=0)
    assert [pin["start"] for pin in client.get("state")["pins"]] == [7, 40]


def test_a_bar_that_is_dropped_on_a_load_joins_it(board):
    oven = fj.Instance({name: {"bake": {"oven": 4}} for name in "ABC"}, batches={"oven": 3}, family=["x"] * 3)
    client = board(oven)
    client.pin("A", "bake", "oven", 10)
    client.pin("B", "bake", "oven", 10)
    assert [start for _, start in client.places.values()] == [10, 10, 0]


def test_a_person_is_pinned_only_if_one_is_named(board):
    client = board(fj.Instance({"A": {"weld": {("cell", "P1"): 2, ("cell", "P2"): 3}}}))
    assert "operator" not in client.pin("A", "weld", "cell", 1)["pins"][0]
    assert client.pin("A", "weld", "cell", 1, operator=2)["pins"][0]["operator"] == "P2" == client.plan.operator[0]


def test_a_time_between_the_shops_ticks_and_across_a_change_of_the_clocks(board, tmp_path):
    client = board(fj.Instance(LINE, unit="h", start=datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Berlin"))))
    assert client.pin("C", "bend", "b1", "2027-03-28T12:20")["pins"][0]["start"] == "2027-03-28T12:20:00+02:00"
    assert Client(tmp_path / "shop.json").places["C", "bend"] == ("b1", pytest.approx(23 + 1 / 3))


def test_frozen_work_stays(board, tmp_path):
    fj.write(fj.decode(fj.Instance(LINE), sequence=[0, 1, 0, 2], machines=[0] * 4), tmp_path / "old.json")
    client = board(fj.Instance(LINE), "--initial", str(tmp_path / "old.json"), "--freeze-before", "1")
    with pytest.raises(fj.InputError, match="has begun"):
        client.pin("A", "cut", "saw", 9)
    client.pin("A", "bend", "b2", 9)
    assert (client.places["A", "cut"], client.places["C", "bend"]) == (("saw", 0), ("b1", 1))
