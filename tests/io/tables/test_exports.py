"""Exports of ERP systems and of spreadsheet programs, in their own words and markup."""

import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

import fjssp_sa as fj

HEAD = "<tr><td>Job<td>Machine<td>Duration (h)"


def test_a_manual_duration_in_odoo_is_per_cycle(workbook):
    steps = "Order,Operation,Work Center,Quantity,Manual Duration\nMO1,Cut,Saw,10,3"
    assert fj.read(workbook(operations=steps)).to_lists() == [[{"Saw": 30}]]
    assert fj.read(workbook(operations=steps, machines="Work Center,Capacity\nSaw,4")).to_lists() == [[{"Saw": 9}]]


@pytest.mark.parametrize(("order", "left"), [("WH/MO/00001", 2), ("4711", 1)])
def test_blocked_is_a_hold_but_in_odoo(file, order, left):
    rows = f"Order,Operation,Machine,Duration,Status\n{order},Cut,Saw,3,Blocked\n4712,Cut,Saw,3,Ready"
    assert fj.read(file(rows)).n_operations == left


def test_erpnext_stops_an_order_and_pauses_a_job_card():
    cards = [
        {"Work Order": f"MFG-WO-{n}", "Operation": "Cut", "Workstation": "Saw", "Expected Time Required (In Mins)": 9}
        | {"Total Time in Mins": 2, "Status": status, "Work Order Status": whole}
        for n, (status, whole) in enumerate([("On Hold", "Stock Reserved"), ("Material Transferred", "Stopped")])
    ]
    assert fj.read(cards).to_lists() == [[{"Saw": 9}]] and fj.read(cards).job_labels == ("MFG-WO-0",)
    with pytest.raises(fj.InputError, match="duration"):
        fj.read([{"Job Card": 1, "Operation": "Cut", "Workstation": "Saw", "Total Time in Mins": 2}], format="table")


@pytest.mark.parametrize(
    ("codes", "left"), [("REL  MSPT PRC", 2), ("CNF DLV PRC REL", 1), ("FREI RÜCK VOKL", 1), ("REL LKD NTUP", 1)]
)
def test_several_codes_of_sap_in_one_cell(file, codes, left):
    assert fj.read(file(f"Order,Machine,Duration,System Status\n1,Saw,3,{codes}\n2,Saw,3,CRTD")).n_operations == left


def test_other_words_in_capitals_are_no_codes(file):
    with pytest.raises(fj.InputError, match="'NOT REL' is not known"):
        fj.read(file("Order,Machine,Duration,Status\n1,Saw,3,NOT REL"))


@pytest.mark.parametrize(
    "cell",
    [
        '<td x:num="1.254">1.25',
        '<td sdval="1.254" sdnum="1031;0;0,00">1,25',
        '<td class=xl24 x:num="75.24">75 min',
        '<td>1.254<a class="comment-indicator"></a><comment>ask 2 people</comment>',
        '<td>1.254<span class=msocomspan1><span><a class=msocomanch href="#_msocom_1">[1]</a></span>!</span>',
    ],
)
@pytest.mark.parametrize("opening", ["", "<h1>Orders</h1>", "<b>Today</b><br>", "<center>"])
def test_html_is_read_by_its_stored_values(file, cell, opening):
    style = '<style>.xl24 {mso-number-format:"0\\0022 min\\0022";}</style>'
    page = f"{opening}<table>{style}{HEAD}<tr><td>A<td>Saw{cell}</table>"
    assert fj.read(file(page, "export.xls"), unit="h").to_lists() == [[{"Saw": 1.254}]]


@pytest.mark.parametrize(
    "due",
    [
        '<td x:num="46392.5" style=\'mso-number-format:"d\\-mmm"\'>5-Jan',
        '<td sdval="46392.5" sdnum="1033;0;MM/DD/YY">01/05/27',
    ],
)
def test_so_are_its_dates(file, due):
    page = f"<table>{HEAD}<td>Due<tr><td>A<td>Saw<td>1{due}</table>"
    assert fj.read(file(page), start=datetime(2027, 1, 4)).constraints["due"] == [36]


def test_a_note_with_a_line_break_can_be_written(file, tmp_path):
    pytest.importorskip("openpyxl")
    shop = fj.read(file('Job,Machine,Duration,Note\r\nA,Saw,2,"one\r\ntwo"\r\n'), keep="Note")
    fj.write(fj.solve(shop), tmp_path / "plan.xlsx"), fj.write(shop, tmp_path / "shop.xlsx")
    fj.write(fj.read(tmp_path / "shop.xlsx", keep="Note"), tmp_path / "shop.json")
    assert '"Note": "one\\r\\ntwo"' in (tmp_path / "shop.json").read_text()


def test_openpyxl_warns_nobody_and_the_filters_stay(workbook, tmp_path):
    with zipfile.ZipFile(workbook(operations="Job,Machine,Duration\nA,Saw,2")) as plain:
        parts = {name: plain.read(name) for name in plain.namelist()}
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    with zipfile.ZipFile(path := tmp_path / "extended.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content.replace(b"</worksheet>", extension))
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(2) as pool:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        assert len(list(pool.map(fj.read, [path] * 20))) == 20 and warnings.filters == before and not caught


def test_repeated_titles_of_an_arrow_table_shift_no_column():
    arrow = pytest.importorskip("pyarrow")
    table = arrow.table([["A"], [None], [None], ["Saw"], [3]], ["Job", "", "", "Machine", "Duration"])
    assert fj.read(table).to_lists() == [[{"Saw": 3}]]


def test_notices_tell_the_time_zero_that_counts_and_what_a_rate_does(workbook):
    book = workbook(
        operations="Job,Machine,Quantity,Rate (pcs/h)\nA,Saw,6,2", settings="setting,value\nstart,2027-01-04"
    )
    notices = fj.read(book, start="2027-01-05T08:00").notices
    assert "times are in h, from time zero at 2027-01-05 08:00" in notices
    assert "an operation takes quantity / Rate (pcs/h)" in notices


def test_too_many_predecessors_are_counted_before_they_are_listed(monkeypatch):
    monkeypatch.setattr("fjssp_sa.io.tables.rows.work.links.MAX_OPTIONS", 99)
    monkeypatch.setattr("fjssp_sa.io.tables.rows.work.links._named", None)
    rows = [
        {"Order": order, "Part": part, "Machine": "Saw", "Duration": 1, "After": after}
        for order, after in (("P", None), ("Q", "P"))
        for part in range(10)
    ]
    with pytest.raises(fj.InputError, match="precedences"):
        fj.read(rows)
