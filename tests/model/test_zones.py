"""Time zones. Berlin's clocks go forward on 28 March 2027, and back on 31 October."""

import io
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from conftest import SAVED

import fjssp_sa as fj

BERLIN = ZoneInfo("Europe/Berlin")
SPRING, FALL = datetime(2027, 3, 27, 22, tzinfo=BERLIN), datetime(2027, 10, 30, 22, tzinfo=BERLIN)


def plan(shop):
    return fj.solve(shop, iterations=1000, seed=1).schedule


@pytest.mark.parametrize(("start", "end", "day"), [(SPRING, "07:00", 25), (FALL, "05:00", 27)])
def test_lengths_are_real_time(start, end, day):
    shop = fj.Instance({"A": [{"oven": 8}]}, unit="h", start=start, due=[start.date() + timedelta(1)])
    assert f"{plan(shop).records()[0]['end_date']:%H:%M}" == end and shop.constraints["due"] == [day]
    rows = [{"Job": "A", "Machine": "oven", "Duration (h)": 8, "Due": str(start.date() + timedelta(1))}]
    assert fj.read(rows, start=start.replace(tzinfo=None), timezone="Europe/Berlin").constraints["due"] == [day]


@pytest.mark.parametrize("start", [SPRING, FALL])
def test_shifts_follow_the_wall_clock(start):
    shop = fj.Instance([[{"saw": 8}] * 400], unit="h", start=start, shifts=[(None, "Mon-Fri", "06:00", "14:00")])
    assert {f"{one['start_date']:%H:%M} {one['end_date']:%H:%M}" for one in plan(shop).records()} == {"06:00 14:00"}


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("start", [FALL, FALL.astimezone(timezone(timedelta(hours=-5)))])
def test_saved_files_keep_the_zone(format, start):
    pytest.importorskip("openpyxl")
    shop = fj.Instance({"A": [{"oven": 1.5}] * 6}, unit="h", start=start, due=[start + timedelta(hours=9)])

    def saved(item):
        fj.write(item, file := io.BytesIO(), format=format)
        return io.BytesIO(file.getvalue())

    assert format == "csv" or fj.read(saved(shop)) == shop
    assert fj.read_schedule(saved(plan(shop)), shop) == plan(shop)
    assert fj.read_records(saved(plan(shop)))[-1]["end_date"] == plan(shop).records()[-1]["end_date"]


def test_a_later_start_keeps_the_zone_of_the_file():
    shop = fj.read(SAVED / "instance-v4.json")
    assert shop.start == SPRING and shop.start.tzinfo is BERLIN and "staffed_setups" not in shop.constraints
    assert shop.constraints["due"] == [31, None]
    assert fj.read(SAVED / "instance-v4.json", start="2027-03-28T12:00").constraints["due"] == [18, None]
    assert shop.advance(date(2027, 3, 29)).constraints["due"] == [6, None]


@pytest.mark.parametrize(
    "due", ["2027-10-31T01:30Z", "2027-10-31 02:30+01:00", datetime(2027, 10, 31, 1, 30, tzinfo=timezone.utc)]
)
def test_dates_in_other_zones_are_converted(due):
    """This is the second time that Berlin's clocks show 2:30."""
    rows = [{"Job": "A", "Machine": "saw", "Duration (h)": 1, "Due": due}]
    for start in ({"start": FALL}, {"start": "2027-10-30T20:00Z"}, {"start": "2027-10-30T20:00Z", "timezone": BERLIN}):
        assert fj.read(rows, **start).constraints["due"] == [5.5]


def test_an_added_order_may_be_in_another_zone():
    rush = fj.Instance({"R": [{"saw": 1}]}, unit="h", start=SPRING.astimezone(timezone.utc), due=[7])
    assert fj.Instance([[{"saw": 1}]], unit="h", start=SPRING).advance(0, add=rush).constraints["due"] == [None, 7]


def test_an_unknown_zone_is_refused():
    with pytest.raises(fj.InputError, match="a name such as Europe/Berlin"):
        fj.read([{"Job": "A", "Machine": "saw", "Duration (h)": 1}], timezone="../Berlin")
