"""Two plans side by side, from Python and from their files."""

import json
from datetime import date, datetime

import pytest

import fjssp_sa as fj

MONDAY = fj.Instance(
    {name: [{"saw": 4}] for name in "ABCD"}, unit="h", start="2027-01-11T06:00", due=[4, 8, date(2027, 1, 11), None]
)
OLD = fj.decode(MONDAY, sequence=range(4), machines=[0] * 4)
RUSH = fj.Instance({"R": [{"saw": 3}]}, due=[3], weight=[9])
LATER = MONDAY.advance(4, progress=OLD, add=RUSH)
NEW = fj.solve(LATER, objective="tardiness", initial=OLD, seed=1)
VERDICTS = [("B", "newly late", 3), ("R", "new", None), ("C", "later", 3), ("D", "later", 3), ("A", "gone", None)]


def test_the_newly_late_come_first():
    comparison = fj.compare(OLD, NEW)
    assert [(job["job"], job["verdict"], job["delay"]) for job in comparison.jobs] == VERDICTS
    sums = {"tardiness": (0, 3), "flowtime": (24, 60), "late": (0, 1), "earliness": (6, 3)}
    assert comparison.terms == {"makespan": (12, 15), **sums}
    assert (comparison.jobs[0]["old_date"], comparison.jobs[0]["lateness"]) == (datetime(2027, 1, 11, 14), 3)
    assert fj.compare(OLD.records(), NEW.schedule.records(), instance=LATER) == comparison
    with pytest.raises(fj.InputError, match="give the instance too"):
        fj.compare(OLD, NEW.schedule.records())


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_the_command_with_and_without_the_instance(command, tmp_path, monkeypatch, suffix):
    pytest.importorskip("openpyxl")
    monkeypatch.chdir(tmp_path)
    for item, name in ((OLD, f"old.{suffix}"), (NEW, f"new.{suffix}"), (LATER, "shop.json")):
        fj.write(item, name)
    for given in [["shop.json"], []][: 1 + (suffix != "csv")]:
        answer = json.loads(command("compare", *given, f"old.{suffix}", f"new.{suffix}", "--json")[1])
        assert [(job["job"], job["verdict"], job["delay"]) for job in answer["jobs"]] == VERDICTS
        assert answer["terms"]["tardiness"] == {"old": 0, "new": 3}
    status, out, err = command("compare", f"old.{suffix}", f"new.{suffix}")
    assert (status, "give the instance" in err) == (0, suffix == "csv")
    assert "B    2027-01-11 14:00  2027-01-11 17:00" in out and "2027-01-12 00:00" not in out


def test_a_replans_workbook_has_the_same_and_its_lists_keep_to_a_period(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    fj.write(NEW, tmp_path / "plan.xlsx", period=(datetime(2027, 1, 11, 14), datetime(2027, 1, 11, 18)))
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    assert [row[:2] for row in sheets["deliveries"][1:]] == [row[:2] for row in VERDICTS]
    assert ("old tardiness", 0) in sheets["summary"] and len(sheets["schedule"]) == 5
    assert [(row[1], row[4], row[-1].day) for row in sheets["by machine"][1:]] == [(2, "B", 11), (3, "C", 11)]


def test_a_warning_is_in_the_workbook_and_the_summary(command, file, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    shop = file(
        "Order,Part,Op,Machine,Qty,Run (h/pc),Status,Customer\n7,Hub,10,Saw,2,1,,Harbor\n8,Hub,10,Saw,2,1,on hold,\n"
    )
    out = command("solve", shop, "--keep", "Customer", "--output", tmp_path / "plan.xlsx")[1]
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "warnings     1" in out and "on hold" in dict(workbook["summary"].values)["warning"]
    titles, row = workbook["by machine"].values
    assert dict(zip(titles[-4:], row[-4:], strict=True)) == {
        "Order": "7",
        "Part": "Hub",
        "Quantity": 2,
        "Customer": "Harbor",
    }


@pytest.mark.parametrize(
    ("text", "rows"), [("2027-01-11", 4), ("2027-01-11T06:00/10:00", 1), ("4/5", 1), ("2027-01-12", 0)]
)
def test_the_ways_to_write_a_period(command, tmp_path, monkeypatch, text, rows):
    openpyxl = pytest.importorskip("openpyxl")
    monkeypatch.chdir(tmp_path)
    fj.write(MONDAY, "shop.json"), fj.write(OLD, "plan.json")
    assert command("check", "shop.json", "plan.json", "--period", text, "--output", "lists.xlsx")[0] == 0
    assert openpyxl.load_workbook("lists.xlsx")["by machine"].max_row == 1 + rows
