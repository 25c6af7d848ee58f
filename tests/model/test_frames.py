"""Data frames, NumPy's dates and long floats, as a notebook has them."""

from datetime import date, datetime

import numpy as np
import pytest

import fjssp_sa as fj

CLOCK = {"unit": "h", "start": datetime(2027, 1, 4, 8)}
JOBS = {"A": {10: {"Saw": 2}, 20: {"Saw": 4, "Mill": 3}}, "B": {10: {"Mill": 1.5}}}
SHOP = fj.Instance(JOBS, **CLOCK)


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


def test_a_frame_is_a_schedule_an_old_plan_and_progress(pd):
    shop = fj.Instance({**JOBS, "C": [{("Saw", 7): 1}]}, **CLOCK)  # the operators' column has blanks, and so floats
    plan = fj.solve(shop, seed=1).schedule
    frame = pd.DataFrame(plan.records())
    assert fj.Schedule(shop, frame) == fj.Schedule(shop, frame.set_index(["job", "operation"])) == plan
    assert fj.check(shop, frame[1:]) == ["job A, operation 10 is missing"]
    assert fj.solve(shop, initial=frame, freeze_before=99).schedule == plan
    booked = pd.DataFrame({"job": ["A", "B"], "operation": 10, "start": 0, "end": [2, None]})
    assert shop.advance(2, progress=booked).n_operations == 3


@pytest.mark.parametrize("index", [None, ["job", "operation"], "job"])
def test_a_frame_is_a_matrix(pd, index):
    frame = pd.DataFrame({"job": list("AAB"), "operation": [10, 20, 10], "Saw": [2, 4, None], "Mill": [None, 3, 1.5]})
    frame = frame.set_index(index) if index else frame
    assert fj.Instance.from_matrix(frame, **CLOCK) == SHOP
    assert not index or fj.Instance.from_matrix(frame.rename_axis([None] * frame.index.nlevels), **CLOCK) == SHOP


def test_a_frame_that_does_not_name_its_jobs(pd):
    frame = pd.DataFrame({"Saw": pd.array([2, None], "Int64"), "Mill": [1, 3]})
    assert fj.Instance.from_matrix(frame, jobs=["A", "A"]).to_lists() == [[{"Saw": 2, "Mill": 1}, {"Mill": 3}]]
    with pytest.raises(fj.InputError, match="needs each row's job"):
        fj.Instance.from_matrix(frame)


def test_frames_are_side_tables(pd):
    rows = {
        "setups": [("Saw", "A", "B", 1), (None, "B", "A", 0.5)],
        "downtime": [("Mill", datetime(2027, 1, 4, 9), datetime(2027, 1, 4, 10))],
        "shifts": [(None, "Mon-Fri", "08:00", "16:00")],
        "transport": [("Saw", "Mill", 1)],
        "pins": [("A", 20, "Mill", None), ("B", 10, "Mill", 1)],
    }
    frames = {
        "setups": pd.DataFrame(rows["setups"], columns=["Machine", "From", "To", "Duration"]).iloc[:, ::-1],
        "downtime": pd.DataFrame(rows["downtime"], columns=["machine", "start", "end"]).set_index("machine"),
        "shifts": pd.DataFrame({"days": ["Mon-Fri"], "start": "08:00", "end": "16:00"}),
        "transport": pd.DataFrame(rows["transport"]),
        "pins": pd.DataFrame(rows["pins"], columns=["job", "operation", "machine", "position"]),
    }
    assert SHOP.replace(**frames) == SHOP.replace(**frames, decimals=1) == SHOP.replace(**rows)
    with pytest.raises(fj.InputError, match="must have the columns from, to, duration, and has Saw, Mill and Oven"):
        SHOP.replace(transport=pd.DataFrame(np.ones((3, 3)), columns=["Saw", "Mill", "Oven"]))


@pytest.mark.parametrize("form", [str, np.datetime64, lambda text: np.datetime64(text, "ns" if "T" in text else "D")])
def test_dates_are_taken_in_any_form(form):
    noon, day = form("2027-01-04T12:00"), form("2027-01-05")
    given = fj.Instance(JOBS, unit="h", start=form("2027-01-04T08:00"), release={"B": noon}, due=[day, noon])
    assert given == SHOP.replace(release={"B": 4}, due=[date(2027, 1, 5), 4]) and given.constraints["due"] == [40, 4]
    assert SHOP.replace(downtime=[("Saw", noon, day)], step_release={("A", 20): day}) == SHOP.replace(
        downtime=[("Saw", 4, 40)], step_release={("A", 20): 16}
    )
    plan = fj.solve(SHOP, seed=1).schedule
    assert fj.solve(SHOP, initial=plan, freeze_before=noon).freeze_before == 4
    assert SHOP.advance(noon, progress=plan) == SHOP.advance(4, progress=plan)


@pytest.mark.parametrize("text", ["5", "20270105", "05.01.2027", "2027-13-01", np.datetime64("12027-01-01")])
def test_other_text_is_no_date(text):
    with pytest.raises(fj.InputError, match=r"due of job A must be .*a date such as 2027-01-04T06:00"):
        SHOP.replace(due={"A": text})


def test_nan_and_nat_are_no_due_date(pd):
    dates = pd.Series(pd.to_datetime([None, "2027-01-04 12:00"]), index=["A", "B"])
    for due in (dates, dates.to_numpy(), np.array([np.nan, 4]), [pd.NA, 4]):
        assert SHOP.replace(due=due).constraints["due"] == [None, 4]
    with pytest.raises(fj.InputError, match="weight of job A must be finite"):
        SHOP.replace(weight=[np.nan, 1])


def test_other_durations_keep_the_names_and_the_constraints():
    shop = SHOP.replace(name="week", due={"A": 9.25}, wait={("A", 10): 1})
    slower = shop.replace(durations=shop.option_durations * 2)
    doubled = {"A": {10: {"Saw": 4}, 20: {"Saw": 8, "Mill": 6}}, "B": {10: {"Mill": 3}}}
    assert slower == fj.Instance(doubled, **shop.constraints) and slower.name == "week"
    with pytest.raises(fj.InputError, match="job A, operation 20, on machine Mill: the duration is negative"):
        shop.replace(durations=[1, 1, -1, 1])
    with pytest.raises(fj.InputError, match="an entry per option, must have 4 entries, not 3"):
        shop.replace(durations=[1, 1, 1])


def test_long_floats_are_rounded_if_asked():
    pi = np.pi
    with pytest.raises(fj.InputError, match="more than 9 decimals"):
        fj.Instance([[{"Saw": pi}]])
    given = {"due": np.array([pi]), "weight": [0.125], "downtime": {"Saw": [(0, pi)]}, "wait": {(0, 0): pi}}
    rounded = fj.Instance([[[(("Saw", "P1"), pi)], {"Saw": np.float32(pi)}]], **given, decimals=2)
    expected = {"due": [3.14], "weight": [0.125], "downtime": [("Saw", 0, 3.14)], "wait": {(0, 0): 3.14}}
    assert rounded == fj.Instance([[{("Saw", "P1"): 3.14}, {"Saw": 3.14}]], **expected)
    assert fj.Instance.from_matrix([[[pi, np.nan]]], decimals=0).to_lists() == [[{0: 3}]]
    assert SHOP.replace(durations=SHOP.option_durations * pi, decimals=1).option_durations.tolist()[0] == 6.3
