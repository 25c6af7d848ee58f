"""What each format stores, and that all of them give one instance."""

import random
from datetime import date, datetime, timedelta, timezone
from functools import partial

import numpy as np
import pytest
from spreadsheets import confirmed, excel_xml, flat_ods, ods, xls, xlsx

import fjssp_sa as fj

WRITERS = [xlsx, partial(xlsx, is_1904=True), xls, partial(xls, is_1904=True), ods, flat_ods, excel_xml]
START = datetime(2027, 1, 4, 6)
H = ["job", "operation", "machine", "duration"]
SAW = fj.Instance({"A": {1: {"Saw": 5}}})


def random_shop(rng):
    """Its rows, and the instance that they stand for."""
    rows, jobs, dues = [[*H, "due"]], {}, []
    for number in range(1, 6):
        job, name = rng.choice([((number, "0000"), f"{number:04}"), (number, number), (f"Tür & {number}",) * 2])
        day = START.replace(hour=0) + timedelta(rng.randint(1, 400))
        due = rng.choice([day.date(), day, day + timedelta(minutes=rng.randrange(1440))]) if number > 1 else START
        dues.append(due)
        shown = due, "yyyy-mm-dd hh:mm" if isinstance(due, datetime) else rng.choice(["dd.mm.yy", 'yyyy"年"m"月"d"日"'])
        for step in (10, 20):
            minutes, machines = 15 * rng.randint(1, 200), rng.sample(["M1", "M2", "M3"], rng.randint(1, 2))
            times = [minutes, (minutes, '0" min"'), (minutes / 60, '0.00" h"'), (timedelta(minutes=minutes), "[h]:mm")]
            rows.append([job, step, "\n".join(machines), rng.choice(times), shown])
            jobs.setdefault(name, {})[step] = dict.fromkeys(machines, minutes)
    return rows, fj.Instance(jobs, due=dues, unit="min", start=START)


@pytest.mark.parametrize("seed", range(15))
def test_a_workbook_gives_one_instance_however_it_is_saved(file, seed):
    rows, expected = random_shop(random.Random(seed))
    for write in WRITERS:
        assert confirmed(file(write(rows)), unit="min", start=START) == expected, write


@pytest.mark.parametrize("write", WRITERS)
def test_false_is_no_duration(file, write):
    with pytest.raises(fj.InputError, match="'False', is not a number"):
        fj.read(file(write([H, ["A", 1, "Saw", False]])))


def test_a_hidden_column_in_ods_is_noted(file):
    columns = '<table:table-column table:number-columns-repeated="3"/><table:table-column table:visibility="collapse"/>'
    shop = fj.read(file(ods([H, ["A", 1, "Saw", 5]], columns)))
    assert shop == SAW and "hidden column duration" in str(shop.notices)


def test_a_formula_without_a_result_is_to_be_recalculated(file):
    with pytest.raises(fj.InputError, match="recalculate"):
        fj.read(file(xlsx([H, ["A", 1, "Saw", "=2+3"]])))


@pytest.mark.parametrize(
    "page",
    [
        "<table><tr><th>job<th>operation<th>machine<th>duration<tr><td>A<td>1<td>Saw<td>5</table>",
        "<html><style>td {}</style><table><tr><td colspan=4>Plan</td></tr><tr><td>job<td>operation<td>machine"
        "<td>duration<tr><td> <b>A</b>&nbsp;<td>1<td>Saw<td>5<tr style='display:none'><td>B<td>1<td>Saw<td>5</html>",
        "MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
        "<table><tr><td>job<td>operation<td>mach=\nine<td>duration<tr><td>A<td>1<td>Saw<td>5</table>",
    ],
)
def test_a_web_page_that_is_named_xls(file, page):
    assert confirmed(file(page, "export.xls")) == SAW


def test_a_cell_that_spans_rows_of_a_web_page(file):
    page = "<table><tr><td>job<td>machine<td>duration<tr><td rowspan=2>A<td>a<br>b<td>5<tr><td>c<td>1</table>"
    assert fj.read(file(page)) == fj.Instance({"A": {1: {"a": 5, "b": 5}, 2: {"c": 1}}})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<html><p>Please log in</p></html>", "no table"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]>', "entities"),
    ],
)
def test_other_markup_is_refused(file, text, cause):
    with pytest.raises(fj.InputError, match=cause):
        fj.read(file(text, "export.xls"))


def test_csv_may_have_text_formulas_and_notes_of_two_lines(file):
    text = 'job,operation,machine,duration,note\n="0042",1,Saw,5,"deburr, oil\nthen wrap, label, ship"\n'
    assert fj.read(file(text)) == fj.Instance({"0042": {1: {"Saw": 5}}})


def test_a_plan_matches_after_a_spreadsheet_has_dropped_its_zeros(file):
    plan = file("job,operation,machine,start,end\n42,10,7,0,5\n", "plan.csv")
    assert fj.read_schedule(plan, fj.Instance({"0042": {"0010": {"007": 5}}})).makespan == 5


def test_a_date_with_a_time_zone_goes_to_that_of_the_start():
    rows = [dict(zip([*H, "due"], ["A", 1, "Saw", 5, datetime(2027, 1, 4, 9, tzinfo=timezone.utc)], strict=True))]
    start = START.replace(tzinfo=timezone(timedelta(hours=1)))
    assert fj.read(rows, unit="h", start=start).constraints["due"] == [4]
    assert confirmed(rows, unit="h", start=START, about="time zones").constraints["due"] == [3]


def test_the_types_of_frames(tmp_path):
    pd, _ = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
    columns = {"job": ["A", "B"], "machine": [["a", "b"], ["a"]], "duration": np.array([0.1, 2], np.float32)}
    pd.DataFrame(columns | {"due": [pd.Timestamp.max, pd.Timestamp("2027-01-04 08:00")]}).to_parquet(tmp_path / "f")
    expected = fj.Instance({"A": {1: {"a": 0.1, "b": 0.1}}, "B": {1: {"a": 2}}}, due=[None, 2], unit="h", start=START)
    assert fj.read(pd.read_parquet(tmp_path / "f"), unit="h", start=START) == expected
    assert fj.read([dict(zip(H, ["A", 1, "Saw", np.timedelta64(5, "m")], strict=True))]) == SAW
    with pytest.raises(fj.InputError, match="no fixed length"):
        fj.read([dict(zip(H, ["A", 1, "Saw", np.timedelta64(5, "M")], strict=True))])


def test_a_day_is_a_whole_day_in_every_format(file):
    rows = [[*H, "due"], ["A", 1, "Saw", 5, (date(2027, 1, 4), "dd.mm.yyyy")]]
    assert {fj.read(file(write(rows)), unit="h", start=START).constraints["due"][0] for write in WRITERS} == {18}
