"""Several tables together: workbooks, orders and routings, data frames, and the template."""

import struct
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

PLAN = "job,operation,machine,duration\nA,10,Saw,2\nB,10,Mill,3\n"
ROUTINGS = "Teil,AG,Arbeitsplatz,Rüstzeit (min),Stückzeit (min)\nWelle,10,CNC,5,2\nWelle,20,Säge,0,1\nRad,10,Ofen,1,1\n"


def said(instance):
    return "\n".join(instance.notices)


def test_orders_routings_pools_and_side_sheets_by_their_headers(workbook):
    path = workbook(
        Info="Stand,Montag",
        Blatt1="Auftrag,Artikel,Menge,Termin (h),Rüstgruppe\n7,Welle,10,2,Stahl\n8,welle,1,,Alu\nSumme,,11,,",
        Blatt2=ROUTINGS,
        Blatt3="Arbeitsplatz,Anzahl\nCNC,2\nSäge,1\nFräse,1",
        Blatt4="Arbeitsplatz,Von,Nach,Rüstzeit (h)\nCNC,Stahl,Alu,1\nOfen,Stahl,Alu,2",
        Blatt5="Maschine,Von,Bis\nCNC 2,0,30\nFräse,0,10",
    )
    instance = fj.read(path, answers={"sheets": {"Blatt5": "downtime"}})
    jobs = {job: {10: {"CNC 1": cnc, "CNC 2": cnc}, 20: {"Säge": saw}} for job, cnc, saw in ((7, 25, 10), (8, 7, 1))}
    setups = [(machine, "Stahl", "Alu", 60) for machine in ("CNC 1", "CNC 2")]
    assert instance == fj.Instance(
        jobs, due=[120, None], family=["Stahl", "Alu"], setups=setups, downtime=[("CNC 2", 0, 30)]
    )
    assert all(
        text in said(instance) for text in ("left out: sheet Info", "sheet Blatt2, row 4, routings that no order needs")
    )


def test_orders_in_a_file_of_their_own(file):
    routings = file(ROUTINGS)
    instance = fj.read(routings, orders=file("Part,Qty\nRad,2\nRad,3\n", "orders.csv"))
    assert (instance.job_labels, instance.to_lists()) == (("Rad", "Rad/2"), [[{"Ofen": 3}], [{"Ofen": 4}]])
    with pytest.raises(fj.InputError, match=r"orders\.csv: line 3: the part 'Rat' has no routing"):
        fj.read(routings, orders=file("Order,Part,Qty\n1,Rad,2\n2,Rat,3\n", "orders.csv"))
    with pytest.raises(fj.InputError, match=r"orders\.csv: line 2: the quantity, 'x'"):
        fj.read(routings, orders=file("Order,Part,Qty\n1,Rad,x\n2,Rad,1\n", "orders.csv"))


def test_a_sheet_of_jobs_adds_their_dates(workbook):
    instance = confirmed(workbook(Jobs="Job,Due,Weight\nB,4,2\nC,1,1", Steps=PLAN))
    assert instance.constraints == {"due": [None, 4], "weight": [1, 2]} and "such as 'C'" in said(instance)


def test_a_sheet_that_lists_each_centers_machines(workbook):
    path = workbook(Plan=PLAN, Machines="Work center,Machine\nSaw,S1\n,S2")
    assert fj.read(path).to_lists() == [[{"S1": 2, "S2": 2}], [{"Mill": 3}]]


def test_sheets_that_must_not_be_taken_for_downtime(workbook):
    path = workbook(
        Plan=PLAN, Availability="machine,start,end\nSaw,0,8", Last="job,operation,machine,start,end\nA,10,Saw,0,2"
    )
    instance = confirmed(path, about="sheet Availability")
    assert instance.constraints == {}
    with pytest.raises(fj.InputError, match=r"sheet Shifts, row 1: the header has no"):
        fj.read(workbook(Plan=PLAN, Shifts="Machine,Mon,Tue\nSaw,8-17,8-17"))


def test_choosing_a_sheet(workbook):
    path = workbook(one=PLAN, two=PLAN.replace("B,", "C,"))
    assert fj.read(path, sheet="two").job_labels == ("A", "C")
    with pytest.raises(fj.InputError, match="--sheet must be one of one, two"):
        fj.read(path, sheet="three")


def test_hidden_rows_and_merged_cells(workbook):
    def edit(book):
        book["Plan"].row_dimensions[4].hidden = True
        for cells in ("A1:D1", "C5:C6", "A7:D7"):
            book["Plan"].merge_cells(cells)

    path = workbook(
        edit, Plan="Week 1\njob,operation,machine,duration\nA,10,Saw,2\nB,10,Saw,9\n,20,Mill,3\n,30,,4\nPrinted today"
    )
    assert confirmed(path, about="row 4: hidden") == fj.Instance(
        {"A": {10: {"Saw": 2}}, "B": {20: {"Mill": 3}, 30: {"Mill": 4}}}
    )


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsx"])
def test_what_a_spreadsheet_program_saves(suffix):
    """Each has merged cells, a hidden row, a hidden sheet, a formula, an error, a time and two dates."""
    pytest.importorskip("xlrd" if suffix == "xls" else "openpyxl")
    path = Path(__file__).with_name("saved-by-calc") / f"plan.{suffix}"
    instance = confirmed(path, about="(?s)sheet old: it is hidden.*row 4: hidden", start="2027-01-04T06:00")
    assert instance.to_lists() == [[{"Säge": 90}, {"Mill": 1800}], [{"Säge": 20}]]
    assert instance.constraints["due"] == [1080, 1560]
    with pytest.raises(fj.InputError, match="sheet old, row 2: the duration is the error #DIV/0!"):
        fj.read(path, sheet="old")


def test_a_small_ods_file_cannot_claim_billions_of_cells(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        row = '<table-row number-rows-repeated="999999999"><table-cell><p>x</p></table-cell></table-row>'
        archive.writestr("content.xml", f'<table name="a">{row}</table>')
    with pytest.raises(fj.InputError, match="more than the limit"):
        fj.read(tmp_path / "a.ods")


ROWS = [
    {"Order": 7, "Step": 10, "Machine": ["Saw", "Mill"], "Hours": np.float32(0.1), "Due": date(2027, 1, 4)},
    {"Order": None, "Step": np.int64(20), "Machine": "Saw", "Hours": 2},
]
EXPECTED = fj.Instance({7: {10: {"Saw": 0.1, "Mill": 0.1}, 20: {"Saw": 2}}}, unit="h", start="2027-01-04", due=[24])


def test_lists_of_dicts():
    assert fj.read(ROWS, start="2027-01-04") == EXPECTED
    stops = [{"machine": "Saw", "start": datetime(2027, 1, 4, 1), "duration": timedelta(minutes=30)}]
    assert fj.read({"plan": ROWS, "downtime": stops}, start="2027-01-04") == EXPECTED.replace(
        downtime=[("Saw", 1, 1.5)]
    )
    with pytest.raises(fj.InputError, match=r"^downtime: row 1: the instance has no machine"):
        fj.read(ROWS, start="2027-01-04", downtime=[stops[0] | {"machine": "Oven"}])
    for bad in (5, None, [], [1, 2], {"a": 1}, b"x"):
        with pytest.raises(fj.InputError, match="no header row" if bad == [] else "expected the path of a file"):
            fj.read(bad)


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ROWS).astype({"Hours": float}).round({"Hours": 3})
    frame["Due"] = pandas.to_datetime(frame["Due"])
    for variant in (frame, frame.convert_dtypes(), frame.set_index(["Order", "Step"])):
        assert fj.read(variant, start="2027-01-04") == EXPECTED


def test_the_template_solves_as_it_stands_and_explains_every_column(command, tmp_path):
    openpyxl, path = pytest.importorskip("openpyxl"), tmp_path / "shop.xlsx"
    assert command("template", path)[0] == 0
    status, out, err = command("solve", path, "--objective", "tardiness", "--iterations", 20_000, "--seed", 1)
    assert status == 0 and "0 of 5 jobs are late" in out and "warning" not in err
    assert [line.strip() for line in err.splitlines() if "left out" in line] == ["left out: sheet Guide"]
    guide, *sheets = openpyxl.load_workbook(path)
    explained = {row[:2] for row in guide.values if row[2]}
    assert {(sheet.title, title) for sheet in sheets for title in (None, *next(sheet.values))} <= explained
    assert command("template", path)[0] == 2


def test_an_xls_whose_sectors_form_a_circle_is_refused(tmp_path):
    compdoc = pytest.importorskip("xlrd.compdoc")
    data = bytearray((Path(__file__).parent / "saved-by-calc" / "plan.xls").read_bytes())
    directory, table = (512 + 512 * int.from_bytes(data[at : at + 4], "little") for at in (48, 60))
    book = next(entry for entry in compdoc.CompDoc(bytes(data)).dirlist if entry.name == "Workbook")
    struct.pack_into("<ii", data, directory + 128 * book.DID + 116, 0, 100)  # it is small, and begins at sector 0
    struct.pack_into("<i", data, table, 0)  # which follows itself
    (tmp_path / "plan.xls").write_bytes(data)
    with pytest.raises(fj.InputError, match="its sectors form a circle"):
        fj.read(tmp_path / "plan.xls")


def test_a_list_prints_with_its_title(tmp_path):
    shop = fj.Instance({"A": [{"saw": 1}]}, name="R&D &P", unit="h", start="2027-01-04T06:00")
    fj.write(fj.solve(shop), tmp_path / "plan.xlsx")
    sheet = pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")["by machine"]
    assert "Work by machine · R&&D &&P · planned from 2027-01-04 06:00" in sheet.oddHeader.left.text
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
