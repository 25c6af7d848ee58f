"""What could change the plan is asked about, each answer settles its question, and harmless columns get none."""

import json
import pickle
import shlex
from pathlib import Path

import pytest
from spreadsheets import questions

import fjssp_sa as fj

WORK = "Job,Operation,Machine,Hours\nA,10,Saw,1\nB,10,Mill,2"
FOLDERS = [Path(__file__).with_name(name) for name in ("meaning", "reading", "sheets", "defaults")]
CASES = [(folder, case) for folder in FOLDERS for case in json.loads((folder / "expected.json").read_text())]


def with_column(title, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(WORK.splitlines(), (title, *cells), strict=True))


def asked(source, **options):
    return "\n".join(map(str, questions(source, **options)))


def keywords(flags):
    words, given = shlex.split(flags), {}
    while words:
        name = words.pop(0).removeprefix("--").replace("-", "_")
        is_switch = not words or words[0].startswith("--")
        given[name.removeprefix("no_")] = not name.startswith("no_") if is_switch else words.pop(0)
    return given


@pytest.mark.parametrize(("folder", "case"), CASES, ids=[f"{folder.name}/{case['file']}" for folder, case in CASES])
def test_the_proposed_answers_give_the_right_shop_or_another_question(folder, case, monkeypatch):
    pytest.importorskip("openpyxl"), pytest.importorskip("xlrd")
    monkeypatch.chdir(folder)
    given = keywords(case.get("flags", ""))
    objective = given.pop("objective", "makespan")
    try:
        first = questions(case["file"], **given)
    except (fj.InputError, TypeError):  # it is refused, or its flags are those of a replan
        first = []
    answers = case.get("answers") or [question.proposal for question in first if question.proposal]
    if not answers:
        return
    if left := questions(case["file"], answers=answers, **given):
        assert not {*map(str, left)} & {str(question) for question in first if question.proposal}
        assert "asks" not in case
    else:
        shop = fj.read(case["file"], answers=answers, **given)
        assert fj.solve(shop, objective=objective, iterations=5000, seed=1).value == case["value"]


@pytest.mark.parametrize(("folder", "case"), CASES, ids=[f"{folder.name}/{case['file']}" for folder, case in CASES])
def test_no_answer_leads_back_to_its_question(folder, case, monkeypatch):
    pytest.importorskip("openpyxl"), pytest.importorskip("xlrd")
    monkeypatch.chdir(folder)
    given = {key: value for key, value in keywords(case.get("flags", "")).items() if key != "objective"}

    def open_after(*answers):
        try:
            return questions(case["file"], answers=answers, **given)
        except (fj.InputError, TypeError):
            return []

    for question in open_after():
        assert not any(question in open_after(answer) for answer in question.answers)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Cancel?", ("x", "")),
        ("Frei", ("J", "N")),
        ("Flag", ("1", "0")),
        ("Situation", ("", "cancelled")),
        ("Move time", ("30", "30")),
        ("Soak", ("2 h", "3 h")),
        ("Yield", ("90", "95")),
        ("Takt", ("12", "7")),
        ("Priority", ("1", "2")),
        ("Wanted", ("2027-01-04", "2027-01-05")),
        ("Else on", ("Mill", "Saw; Mill")),
        ("Needs", ("", "A")),
    ],
)
def test_a_column_that_could_matter(file, title, cells):
    source = file(with_column(title, *cells))
    (question,) = questions(source)
    assert title in question.text and max(cells) in question.samples and question.place.endswith("line 1")
    assert fj.read(source, answers={"columns": {title: "ignore"}}) == fj.read(file(WORK, "plain.csv"))


HARMLESS = {
    "Customer": ("Harbor", "Quarry"),
    "Customer no": (1042, 77),
    "Customer PO": ("4500012", "PO-7"),
    "Description": ("Cut", "Face"),
    "Drawing": ("D-17", "D-20"),
    "Drawing rev": ("A", "C"),
    "Unit price": (12.5, 8),
    "Total cost (EUR)": (120, 90),
    "Sales value": (900, 70),
    "Discount %": (5, 0),
    "Tax rate": (19, 7),
    "Currency": ("EUR", "USD"),
    "Cost center": (4711, 4712),
    "Plant": (1000, 1000),
    "Mandant": (100, 100),
    "Company code": (10, 20),
    "Warehouse": (1, 2),
    "Bin": ("A-01", "B-12"),
    "Planner": ("North", "South"),
    "Sales rep": ("East", "West"),
    "Created by": ("ERP", "WEB"),
    "Created on": ("2027-01-02", "2027-01-03"),
    "Last changed": ("2027-01-02", "2027-01-03"),
    "Order date": ("2026-12-01", "2026-12-08"),
    "Printed": ("Y", "N"),
    "Invoiced": ("no", "yes"),
    "Weight (kg)": (40, 2.5),
    "Length (mm)": (1200, 300),
    "Width": (40, 55),
    "Color": ("red", "blue"),
    "Country": ("DE", "FR"),
    "ZIP": (10115, 75001),
    "Phone": ("555 0100", "555 0199"),
    "EAN": (4006381333931, 4006381333948),
    "NC program": (8801, 8802),
    "Actual hours": (0.5, 1.5),
    "Remarks": ("done", ""),
    "Line no": (1, 2),
    "Archived": ("N", "N"),
    "Spare 1": ("", ""),
}


def test_forty_harmless_columns_get_no_question(file):
    rows = zip(WORK.splitlines(), [HARMLESS, *zip(*HARMLESS.values(), strict=True)], strict=True)
    source = file("\n".join(",".join([row, *map(str, cells)]) for row, cells in rows))
    assert len(HARMLESS) == 40 and asked(source) == ""
    assert fj.read(source) == fj.read(file(WORK, "plain.csv"))


def test_one_canceled_order_far_down_is_seen(file):
    rows = [f"J{job},10,Saw,1,{'Y' if job == 900 else 'N'}" for job in range(1000)]
    source = file("\n".join(["Job,Op,Machine,Hours,Canceled", *rows]))
    (question,) = questions(source)
    assert fj.read(source, answers=[question.proposal]).n_jobs == 999


@pytest.mark.parametrize("title", ["Flag", "Not active", "Active hold"])
def test_nothing_is_proposed_for_a_flag_that_could_go_either_way(file, title):
    (question,) = questions(file(with_column(title, "Y", "N")))
    assert question.proposal is None and len(question.answers) == 3


def test_the_rows_that_go_on_a_job_go_with_it(file):
    source = file("Job,Op,Machine,Hours,Hold\nA,10,Saw,1,Y\n,20,Mill,1,\nB,10,Saw,2,\n,20,Mill,3,")
    assert fj.read(source, answers={"only": {"Hold": ["N"]}}).to_lists() == [[{"Saw": 2}, {"Mill": 3}]]


def test_a_second_revision_without_orders(file):
    source = file("Part,Rev,Op,Machine,Hours\nLid,A,10,Saw,1\nLid,B,10,Laser,2")
    (question,) = questions(source)
    assert [fj.read(source, answers=[one]).to_lists() for one in question.answers[:2]] == [
        [[{"Saw": 1}]],
        [[{"Laser": 2}]],
    ]


def test_a_machine_out_of_service_gets_no_work(workbook):
    source = workbook(Operations='Job,Machine,Hours\nA,"G1, G2",1', Machines="Machine,Condition\nG1,ok\nG2,down")
    (question,) = questions(source)
    assert fj.read(source, answers=question.answers[:1]).to_lists() == [[{"G1": 1}]]
    with pytest.raises(fj.InputError, match="leaves out all the machines"):
        fj.read(source, answers={"only": {"Condition": ["new"]}})


@pytest.mark.parametrize(
    ("rows", "matters"),
    [
        ("Occasion,When\nNew Year,2027-01-01", True),
        ("Job,Operation,Tool\nA,10,T7", True),
        ("Which,Speed\nSaw,80", True),
        ("This,Before\nA,B", True),
        ("Customer,Phone\nAcme,555", False),
        ("Exported by,Exported on\nERP,2027-01-02", False),
        ("Ask the foreman first", False),
    ],
)
def test_a_sheet(workbook, rows, matters):
    source = workbook(Operations=WORK, Extra=rows)
    assert ("sheet Extra" in asked(source)) == matters
    assert fj.read(source, answers={"sheets": {"Extra": "ignore"}}).n_operations == 2


def test_holidays_under_any_name(workbook):
    source, given = workbook(Operations=WORK, Extra="Occasion,When\nNew Year,2027-01-01"), {"start": "2026-12-31"}
    (question,) = questions(source, **given)
    assert fj.read(source, answers=question.answers[:1], **given).constraints["downtime"] == [
        ("Saw", 24, 48),
        ("Mill", 24, 48),
    ]


def test_a_column_that_may_hold_the_missing_steps(file):
    source = file("Job,Was,Machine,Hours\nA,Cut,Saw,1\nA,Cut,Mill,2\nA,Bend,Press,1")
    assert fj.read(source, answers=questions(source)[0].answers[:1]).to_lists() == [
        [{"Saw": 1, "Mill": 2}, {"Press": 1}]
    ]


@pytest.mark.parametrize(
    ("rows", "shop"), [("steps", [[{"Saw": 1}, {"Mill": 2}]]), ("alternatives", [[{"Saw": 1, "Mill": 2}]])]
)
def test_rows_are_steps_or_alternatives(file, rows, shop):
    source = file("Part,Machine,Hours\nLid,Saw,1\nLid,Mill,2")
    assert questions(source) and fj.read(source, answers={"rows": rows}).to_lists() == shop


@pytest.mark.parametrize(("answer", "count"), [("read", 2), ("leave out", 1)])
def test_hidden_rows(workbook, answer, count):
    source = workbook(lambda book: setattr(book["Work"].row_dimensions[3], "hidden", True), Work=WORK)
    assert "hidden" in asked(source) and fj.read(source, answers={"hidden-rows": answer}).n_jobs == count


@pytest.mark.parametrize(("answer", "count"), [("plan", 2), ("leave out", 1)])
def test_jobs_without_an_order(workbook, answer, count):
    source = workbook(Operations=WORK, Orders="Job,Due\nA,10")
    assert "no order names" in asked(source) and fj.read(source, answers={"jobs-without-order": answer}).n_jobs == count


@pytest.mark.parametrize("hours", ["6,14.5", "6.00,14.50", '"6,0","14,5"', "06:00,14:30"])
def test_shifts_without_days_and_in_decimal_hours(file, hours):
    given = {"shifts": file(f"Start,End\n{hours}", "shifts.csv"), "start": "2027-01-04"}
    assert "name no days" in asked(file(WORK), **given)
    shop = fj.read(file(WORK), answers={"shift-days": "Mon-Fri"}, **given)
    assert [row[1:4] for row in shop.constraints["shifts"]] == [("Mon-Fri", "06:00", "14:30")]


def test_a_confirmation_holds_only_for_the_names_that_it_has(file):
    work = "Job,Machine,Hours,Family\nA,Booth,1,white\nB,Booth,1,black\nC,Booth,1,red"
    given = {"setups": file("From,To,Hours\nwhite,black,5", "setups.csv")}
    given["answers"] = questions(file(work), **given)[0].answers[:1]
    assert not questions(file(work), **given) and "blue" in asked(file(work + "\nD,Booth,1,blue"), **given)


def test_all_questions_come_at_once_and_can_be_sent_to_another_process(file):
    source = file("Job,Machine,Hours,Status,Hold,Move time\nA,Saw,1,ZZ1,Y,5\nB,Saw,2,ZZ2,N,5")
    with pytest.raises(fj.OpenQuestions) as refusal:
        fj.read(source)
    assert len(refusal.value.questions) == 4
    assert pickle.loads(pickle.dumps(refusal.value)).questions == refusal.value.questions


def test_an_error_names_a_further_file_once(file):
    with pytest.raises(fj.InputError) as refusal:
        fj.read(file(WORK), pins=file("job,operation,machine\n,10,Saw", "pins.csv"))
    assert str(refusal.value).count("pins.csv") == 1


def test_orders_of_which_none_has_operations(workbook):
    assert "for want of operations" in asked(workbook(Operations=WORK, Orders="Job,Qty\nZ,10"))


def test_an_order_that_is_left_out_takes_its_operations_along(workbook):
    source = workbook(Operations=WORK, Orders="Job,Due,Cancelled\nA,9,\nB,9,x")
    assert fj.read(source, answers=[questions(source)[0].proposal]).job_labels == ("A",)


def test_orders_name_one_of_an_items_bills_of_materials(workbook):
    routings = "BOM No,Item,Operation,Workstation,Run (min/pc)\nB-1,Fan,Cut,Saw,2\nB-2,Fan,Cut,Laser,1"
    assert fj.read(workbook(Orders="Order,BOM No,Qty\n1,B-1,10", Routings=routings)).to_lists() == [[{"Saw": 20}]]


@pytest.mark.parametrize(
    "rows",
    [
        "Production Order Number,Assigned Work Center,Total Processing Time (min)\n1,Saw,20",
        "job_id,machine_required,est_duration_min\n1,Saw,20",
        "Order ID,Capable Machines,Nominal Cycle Time (min),Order Qty Pcs\n1,Saw,2,10",
        "Order,Welding machine,Qty,Bottles per minute\n1,Saw,10,0.5",
        "Order,Machine,Qty,Fixed time (min),Variable time (min/pc)\n1,Saw,10,10,1",
    ],
)
def test_a_known_title_with_one_more_word(file, rows):
    assert fj.read(file(rows)).to_lists() == [[{"Saw": 20}]]


def test_a_lone_column_of_times_is_not_taken_for_a_machine_in_silence(file):
    assert questions(file("Job,Operation,Machine Used,Soak (min)\n1,1,Saw,5"))
