"""What the board keeps, and how it follows the export from day to day."""

import json
import os
import shutil

import pytest
from boards import Client
from conftest import EXAMPLES, SAVED

import fjssp_sa as fj
from fjssp_sa.io.settings.answering import add_answer
from fjssp_sa.io.settings.files import read_settings_file
from fjssp_sa.model.questions import Answer

pytest.importorskip("tomlkit")

HEADER = "Order,Op,Machine,Hours,Due,Status\n"
EXPORT = HEADER + "A,10,Saw,4,2027-01-04,\nA,20,Mill,4,2027-01-04,\nB,10,Saw,4,2027-01-05,\nB,20,Mill,2,2027-01-05,\n"
SETTINGS = 'input = "export.csv"\nstart = "2027-01-04T06:00"\noutput = "plan.json"\ngantt = "plan.html"\n'
BREAKDOWN = {"kind": "breakdown", "machine": "Saw", "start": "2027-01-04T06:00", "end": "2027-01-05T06:00"}
SHOP = fj.Instance(
    {"A": {"cut": {("Saw", "P1"): 8}}, "B": {"cut": {("Saw", "P1"): 8}}, "Leg": {"turn": {"Lathe": 1}}},
    after={"B": ["Leg"]},
    due={"A": "2027-01-08", "B": "2027-01-09"},
    consumes={"A": {"steel": 1}},
    materials=[("steel", 1)],
    receipts=[("steel", "2027-01-11T06:00", 5, "PO-1"), ("steel", "2027-01-12T06:00", 5, None)],
    setups=[("Saw", "B", "A", 0.5)],
    shifts=[(None, "Mon-Fri", "06:00", "14:00")],
    unit="h",
    start="2027-01-08T06:00",
)


@pytest.fixture
def settings(file):
    file(EXPORT, "export.csv")
    return file(SETTINGS, "plant.toml")


@pytest.fixture
def supposing(tmp_path):
    def plan(*assumptions):
        fj.write(SHOP, tmp_path / "shop.json")
        client = Client(tmp_path / "shop.json")
        client.do("save", name="what if", assumptions=list(assumptions))
        schedule = client.board.alternatives[1].draft.schedule
        assert fj.check(fj.read(tmp_path / "shop.json", scenario=client.folder.scenario_file(1)), schedule) == []
        return client.get("figures")["1"], {one["job"]: f"{one['start_date']:%a %H:%M}" for one in schedule.records()}

    return plan


def test_each_kind_of_assumption(supposing, tmp_path):
    def starts(*assumptions):
        shutil.rmtree(tmp_path / "shop.json.board", ignore_errors=True)
        return supposing(*assumptions)[1]

    figures, saturday = supposing({"kind": "overtime", "start": "2027-01-09T06:00", "end": "2027-01-09T15:00"})
    assert (figures["late"], figures["overtime"], saturday["B"]) == (0, 8, "Sat 06:00")
    away = {"start": "2027-01-08", "end": "2027-01-08"}
    assert "Fri 06:00" not in [starts({"kind": "absence", "operator": "P1", **away})[job] for job in "AB"]
    assert starts({"kind": "breakdown", "machine": "Lathe", **away})["Leg"] == "Mon 06:00"
    assert starts({"kind": "order", "job": "A", "release": "2027-01-13"})["A"] == "Wed 06:00"
    rush = {"kind": "rush order", "job": "R", "like": "A", "due": "2027-01-08", "weight": 9}
    assert [starts(rush)[job] for job in "RBA"] in (
        ["Fri 06:00", "Mon 06:00", "Wed 06:00"],
        ["Fri 06:00", "Tue 06:00", "Mon 06:00"],
    )
    late = {"kind": "delivery", "material": "steel", "arrives": "2027-01-14T06:00"}
    assert starts(rush, late | {"receipt": "PO-1"}, late | {"expected": "2027-01-12T06:00"})["A"] == "Thu 06:00"
    assert "R/Leg" in starts({"kind": "rush order", "job": "R", "like": "B"})


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (BREAKDOWN | {"machine": "Sew"}, "no machine 'Sew'"),
        (BREAKDOWN | {"end": "2027-01-03"}, "must end after it starts"),
        (BREAKDOWN | {"start": "soon"}, "a date such as"),
        (BREAKDOWN | {"until": 1}, "unknown field 'until'"),
        (BREAKDOWN | {"machine": ["Saw"]}, "a text or a number"),
        (BREAKDOWN | {"kind": "overtime"}, "no shifts"),
        ({"kind": "strike"}, "must be one of overtime"),
        ({"kind": "order", "job": "A"}, "say what changes"),
        ({"kind": "order", "job": "A", "weight": -1}, "weight"),
        ({"kind": "rush order", "job": "A", "like": "B"}, "already"),
        ({"kind": "delivery", "material": "steel", "arrives": 5}, "no such delivery"),
    ],
)
def test_a_wrong_assumption_is_refused_and_saves_nothing(settings, row, why):
    client = Client(settings)
    with pytest.raises(fj.InputError, match=why):
        client.do("save", name="x", assumptions=[row])
    assert client.folder.numbers() == [] and client.get("state")["revision"] == 0


def test_accepting_writes_the_outputs_and_the_commands_follow(settings, command, tmp_path):
    client = Client(settings)
    client.pin("B", "20", "Mill", "2027-01-06T10:00")
    client.do("save", name="Saw down", assumptions=[BREAKDOWN])
    assert not (tmp_path / "plan.json").exists()
    assert client.do("accept", scenario=1)["isAccepted"] and client.places["A", "10"][1] >= 24
    assert (tmp_path / "plan.html").exists() and Client(settings).get("state")["isAccepted"]
    status, _, said = command("check", settings, tmp_path / "plan.json")
    assert status == 0 and "1 pin and 1 assumption" in said
    starts = [
        one["start"] for one in json.loads(command("solve", settings, "--json", "--iterations", 9)[1])["operations"]
    ]
    assert min(starts) == 24 and starts[3] == 52
    assert (tmp_path / "export.csv").read_text() == EXPORT and settings.read_text() == SETTINGS
    state = client.do("undo")
    assert (state["assumptions"], state["isAccepted"], state["scenarios"][0]["name"]) == ((), False, "Saw down")


def test_a_scenario_that_is_older_than_a_pin_cannot_be_accepted(settings):
    client = Client(settings)
    client.do("replan")
    assert client.pin("B", "20", "Mill", "2027-01-06T10:00")["scenarios"][0]["isOutdated"]
    with pytest.raises(fj.InputError, match="plan it again"):
        client.do("accept", scenario=0)
    assert Client(settings).get("state")["scenarios"][0]["stamp"] is None
    assert not client.do("undo")["scenarios"][0]["isOutdated"]


def test_pins_last_until_their_work_is_booked(settings, file):
    client = Client(settings)
    client.pin("A", "10", "Saw", "2027-01-04T07:00")
    client.pin("B", "20", "Mill", "2027-01-06T10:00")
    assert not client.get("state")["hasNewExport"]
    file(EXPORT.replace("2027-01-04,\nA,20", "2027-01-04,finished\nA,20") + "C,10,Saw,1,2027-01-04,\n", "export.csv")
    file(SETTINGS.replace("04T06", "05T06"), "plant.toml")
    assert client.get("state")["hasNewExport"]
    state = client.do("take-in")
    assert [pin["job"] for pin in state["pins"]] == ["B"] and "A · 10" in state["news"][0]
    assert client.places["B", "20"] == ("Mill", 28) and ("C", "10") in client.places
    file(EXPORT.replace("2027-01-05,\n", "2027-01-05,on hold\n"), "export.csv")
    assert client.do("take-in")["pinned"] == [-1]
    file(EXPORT, "export.csv")
    client.do("take-in")
    assert client.places["B", "20"] == ("Mill", 28)


def test_an_export_that_cannot_be_read_leaves_the_plan(settings, file):
    client = Client(settings)
    plan = client.plan
    file(EXPORT.replace("Saw,4", "Saw,-4"), "export.csv")
    with pytest.raises(fj.InputError, match="line 2"):
        client.do("take-in")
    assert client.plan is plan


def test_a_decision_that_leaves_no_plan_can_be_lifted(settings, file):
    Client(settings).pin("B", "20", "Mill", "2027-01-06T10:00")
    file("Order,Op,Machine,Hours,Must end by\nB,10,Saw,4,2027-01-05\nB,20,Mill,2,2027-01-05\n", "export.csv")
    client = Client(settings)
    assert "deadline" in client.get("state")["problem"] and client.get("state")["stamp"] is None
    assert client.do("lift", kind="pins", number=0)["problem"] == "" and client.places["B", "20"] == ("Mill", 4)


def test_a_plan_that_solve_has_written_since_takes_over(settings, tmp_path):
    Client(settings).do("accept")
    other = fj.decode(fj.read(settings), sequence=[1, 1, 0, 0], machines=[0] * 4)
    fj.write(other, tmp_path / "plan.json")
    os.utime(tmp_path / "plan.json", (2**31 - 1, 2**31 - 1))
    assert Client(settings).plan == other


def test_an_output_never_replaces_the_export_or_a_strangers_file(settings, file):
    with pytest.raises(fj.InputError, match="already an input"):
        Client(settings, "--output", str(settings.with_name("export.csv")))
    client, page = Client(settings), file("mine", "plan.html")
    with pytest.raises(fj.InputError, match="is not a page"):
        client.do("accept")
    assert page.read_text() == "mine" and not settings.with_name("plan.json").exists()


def test_every_question_of_an_export_is_answered_with_its_cells_in_view(tmp_path, command):
    shutil.copytree(EXAMPLES / "export", tmp_path, dirs_exist_ok=True)
    names = [tmp_path / f"{name}.csv" for name in ("routings", "orders", "shifts", "bookings")]
    command("init", *names, "--start", "last booking", "-o", tmp_path / "plant.toml")
    draft, client = (tmp_path / "plant.toml").read_text(), Client(tmp_path / "plant.toml")
    while questions := client.get("state")["questions"]:
        cells = {cell for _, row in questions[0]["rows"] for cell in row}
        assert cells >= set(client.board.questions[0].samples[:1]) and len(cells) > 3
        proposed = [one["isProposed"] for one in questions[0]["answers"]]
        client.do("answer", question=0, answer=proposed.index(any(proposed)))
    assert client.plan.instance == fj.read(tmp_path / "plant.toml")
    assert (tmp_path / "plant.toml").read_text().startswith(draft)


def test_an_export_without_a_settings_file_gets_one(file):
    export = file("Order,Machine,Hours,Canceled\n1,Saw,2,no\n2,Saw,3,yes\n", "export.csv")
    client = Client(export)
    client.do("answer", question=0, answer=0)
    assert Client(export).plan.instance == fj.read(client.folder.settings) and client.plan.instance.n_jobs == 1


@pytest.mark.parametrize(
    "text",
    [
        '# mine\ninput = "a.csv"\nconfirmed."single machines" = ["A"]\ncolumns.X = "ignore"\n',
        '# mine\ninput = "a.csv"\n[confirmed]\n"single machines" = ["A"]\n[columns]\nX = "ignore"\n',
    ],
)
def test_answers_go_with_what_the_file_has(file, text):
    path = file(text, "plant.toml")
    for key, value in [
        (("confirmed", "single machines"), ["B"]),
        (("columns", "X"), "due"),
        (("columns", 'a"\n'), "job"),
    ]:
        add_answer(path, Answer(key, value), "")
    entries = read_settings_file(path)
    assert entries["confirmed"] == {"single machines": ["A", "B"]} and entries["columns"] == {"X": "due", 'a"\n': "job"}
    assert path.read_text().startswith("# mine")


def test_the_files_of_version_1_open(tmp_path):
    shutil.copytree(SAVED / "board-1", tmp_path, dirs_exist_ok=True)
    client = Client(tmp_path / "shop.json")
    state = client.get("state")
    assert client.places["Leg", "turn"] == ("Lathe", 2) and state["assumptions"][0]["kind"] == "overtime"
    assert [(one["name"], len(one["assumptions"]), bool(one["stamp"])) for one in state["scenarios"]] == [
        ("A bad week", 5, True)
    ]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ('{"version": 2}', "upgrade"),
        ('{"format": "fjssp-sa schedule"}', "the format"),
        (json.dumps({"assumptions": [BREAKDOWN | {"machine": "saw."}]}), "no machine"),
        (json.dumps({"pins": [{"job": "A", "operation": 11, "machine": "Saw"}]}), "lacks"),
        (json.dumps({"pins": [{"job": "A", "operation": 10, "machine": "Mill"}]}), "cannot run on Mill"),
        ("[]", "an object"),
        ("{", "JSON"),
    ],
)
def test_a_scenario_file_that_is_none(settings, file, text, why):
    with pytest.raises(fj.InputError, match=f"scenario.json.*{why}"):
        fj.read(settings, scenario=file(text, "scenario.json"))


def test_a_setting_that_needs_a_restart_is_named(settings):
    client = Client(settings)
    settings.write_text(SETTINGS + "time-limit = 5\n")
    assert "another time-limit" in client.do("take-in")["news"][0]


def test_nothing_is_changed_while_a_search_runs(file):
    fj.write(fj.generate(jobs=40, machines=8, constraints=True, seed=1), path := file("", "shop.json"))
    client = Client(path)
    client.board.invocation.search["iterations"] = 10**15
    client.get("replan", revision=0)
    try:
        for name in ("pin", "lift", "undo", "replan", "save", "discard", "accept", "answer", "take-in"):
            with pytest.raises(fj.InputError, match="stop it first"):
                client.get(name, revision=1)
    finally:
        assert client.get("stop")["scenarios"][0]["stamp"]
