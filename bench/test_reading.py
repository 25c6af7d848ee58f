"""What reading a table costs beside a bare pass of `csv.reader`, and writing one: `pytest bench/test_reading.py`."""

import csv
import random
from datetime import datetime, timedelta

import pytest

import fjssp_sa as fj


def plain_rows(count, rng):
    """Ten operations a job, with two machines each."""
    yield "job", "operation", "machine", "duration"
    for row in range(count):
        yield f"J{row // 20}", row // 2 % 10 * 10, f"M{row % 2 * 25 + rng.randrange(25)}", rng.randint(1, 99)


def erp_rows(count, rng):
    """Eight operations an order, with quantities, decimal times per piece, families and dates."""
    yield "Order", "Part", "Step", "Work center", "Qty", "Setup (min)", "Run (min/pc)", "Due", "Family", "Customer"
    for row in range(count):
        if row % 8 == 0:
            part, quantity = rng.randrange(5000), rng.randint(1, 500)
            due = f"{datetime(2027, 1, 4) + timedelta(hours=rng.randrange(5000)):%d.%m.%Y %H:%M}"
        times = rng.randrange(0, 60, 5), rng.randint(1, 2000) / 100
        center = f"WC{rng.randrange(60)}"
        yield 10**6 + row // 8, f"P{part}", f"OP{row % 8 + 1}0", center, quantity, *times, due, f"F{part % 9}", "Acme"


def varied_rows(count, rng):
    """A new job and a new date on nearly every row."""
    yield "job", "machine", "duration", "due"
    for row in range(count):
        due = datetime(2027, 1, 4) + timedelta(minutes=rng.randrange(2 * count))
        yield f"J{row}", f"M{rng.randrange(50)}", rng.randint(1, 99), f"{due:%d.%m.%Y %H:%M}"


def dense_rows(count, rng):
    """The worst case: short rows, with three new numbers on each."""
    yield "job", "machine", "duration", "release", "due"
    for row in range(count):
        yield row, f"M{rng.randrange(50)}", rng.randint(1, 99), rng.randrange(count), count + rng.randrange(count)


def bare_pass(path):
    with path.open(newline="") as file:
        return sum(1 for _ in csv.reader(file)) - 1


@pytest.mark.parametrize("reader", ["csv.reader", "fj.read"])
@pytest.mark.parametrize("rows", [plain_rows, erp_rows, varied_rows, dense_rows])
@pytest.mark.parametrize("count", [100_000, 1_000_000])
def test_reading(benchmark, tmp_path, count, rows, reader):
    path, benchmark.group = tmp_path / "table.csv", f"reading {count:,} {rows.__name__}"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows(count, random.Random(1)))
    if reader == "csv.reader":
        assert benchmark(bare_pass, path) == count
    else:
        assert benchmark(fj.read, path, unit="min", start="2027-01-04").option_counts.sum() == count


def test_writing_a_workbook(benchmark, tmp_path):
    instance = fj.generate(jobs=2000, machines=50, operations=10, seed=1)
    benchmark(fj.write, fj.solve(instance, iterations=1).schedule, tmp_path / "plan.xlsx")
