"""Damaged files give an instance or an `InputError`, and nothing else."""

import random
from pathlib import Path

import naive
import pytest
from conftest import EXAMPLES, SAVED

import fjssp_sa as fj

SHEETS = Path(__file__).parent / "tables/sheets"
PIECES = [b"", b"-", b"0", b"1e99", b".", b",", b'"', b"\n", b" ", b"[]", b"{}", b"null", b"\xff", b"\0", b"9" * 30]
PIECES += [b":", b"/", b" h", b"/pc", b"Total", b"2027-01-04", b",,", b"'", b"(min)", b"31.12.9999"]
BENCHMARKS = [
    b"2 3 1.33\n2  2 1 5 3 4  1 2 3\n1  1 3 2\n",
    b"3 1 3\n0 1\n2 1 5 3 4\n1 2 3\n1 3 2\n",
    b"3 2 2\n0 2\n1 2\n1 1 5\n1 2 3\n1 1 2\n",
    b"1 2 3\n2  1 1 2 1 5 3 6  2 1 1 2 4 2 1 2 3\n",
    b"2 2\nTimes\n5 4\n3 2\nMachines\n1 2\n2 1\n",
    b'{"operations": [{"operation": 0, "machine": 1, "duration": 2}], "precedences": []}',
    b'{"machines": 1, "jobs": [[[{"machine": 1, "processing": 2}]]]}',
    b'{"data": [{"job": 0, "operation": 0, "machine": 1, "duration": 2}]}',
]


def outcomes(samples, read, path, count):
    rng, found = random.Random(1), set()
    for _ in range(count):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(data))
            data[place : place + rng.randint(0, 3)] = rng.choice(PIECES)
        path.write_bytes(data)
        try:
            found.add(type(read(path)))
        except fj.InputError:
            found.add(fj.InputError)
    return found


def contents(*paths):
    return [path.read_bytes() for path in paths]


@pytest.mark.parametrize("options", [{}, {"start": "2027-01-04", "unit": "h"}])
def test_instances(tmp_path, options):
    samples = BENCHMARKS * 3 + contents(*sorted(SHEETS.glob("*.csv")), *sorted(SAVED.glob("instance*")) * 3)
    assert outcomes(samples, lambda path: fj.read(path, **options), tmp_path / "a", 1200) == {
        fj.Instance,
        fj.InputError,
    }


@pytest.mark.parametrize("kind", ["setups", "downtime", "shifts"])
def test_side_tables(tmp_path, kind):
    sample = SHEETS / "week.csv" if kind == "shifts" else EXAMPLES / f"factory/{kind}.csv"

    def read(path):
        return fj.read(EXAMPLES / "factory/orders.csv", unit="h", start="2027-01-04", **{kind: path})

    assert outcomes(contents(sample), read, tmp_path / "a", 200) == {fj.Instance, fj.InputError}


def test_schedules(tmp_path):
    instance = naive.random_instance(3, naive.FEATURES + naive.LINKS)
    for name in ("plan.json", "plan.csv"):
        fj.write(fj.solve(instance, iterations=0), tmp_path / name)
    samples = contents(*sorted(tmp_path.iterdir()))
    assert outcomes(samples, lambda path: fj.check(instance, fj.read_records(path)), tmp_path / "a", 600) == {
        list,
        fj.InputError,
    }


@pytest.mark.parametrize("layout", [None, "flow"])
def test_other_layouts_and_markup(tmp_path, layout):
    folder = SHEETS.with_name("reading")
    samples = contents(*sorted(folder.glob("*.csv")), *sorted(folder.glob("*-export.xls")))
    assert outcomes(samples, lambda path: fj.read(path, format=layout), tmp_path / "input", 400) == {
        fj.Instance,
        fj.InputError,
    }
