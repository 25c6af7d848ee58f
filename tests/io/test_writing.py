"""Writing instances and schedules."""

import os
import random
import sys
from datetime import datetime

import naive
import pytest
from conftest import AWKWARD, SAVED

import fjssp_sa as fj


@pytest.fixture(params=["json", "csv", "xlsx"])
def path(request, tmp_path):
    if request.param == "xlsx":
        pytest.importorskip("openpyxl")
    return tmp_path / f"file.{request.param}"


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_round_trips(path, features):
    for seed in naive.some_seeds(features, 1):
        instance = naive.random_instance(seed, features, jobs=(4, 6), machines=(2, 2))
        result = fj.solve(instance, iterations=200, seed=seed)
        fj.write(result, path)
        assert fj.read_schedule(path, instance) == result.schedule
        cannot_hold = {
            ".json": set(),
            ".xlsx": set(),
            ".csv": {"pausing", "resumable", "setups", "downtime", "shifts", "transport"},
        }
        if cannot_hold[path.suffix] & set(features):
            with pytest.raises(fj.InputError, match="write JSON"):
                fj.write(instance, path)
        else:
            fj.write(instance, path)
            assert fj.read(path) == instance


@pytest.mark.parametrize(
    "instance", [AWKWARD, fj.Instance([[{"a": 10**17 + 1}]]), fj.Instance([[{"a": 1e-7}, {"a": 1.125}]])]
)
def test_labels_and_numbers_survive(path, instance):
    fj.write(instance, path)
    assert fj.read(path) == instance
    schedule = fj.solve(instance, iterations=0).schedule
    fj.write(schedule, path)
    assert fj.read_schedule(path, instance) == schedule


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.one_in(3)
def test_any_label_comes_back_or_is_refused(path, seed):
    pieces = [*"'\",;|/&#=- \t\n\r\0\x1a\ufeff.0é", "1", "OP2", "Total", "N/A", " or ", "x" * 140_000, "job", "a"]
    rng = random.Random(seed)

    def names(count):
        drawn = (
            "".join(rng.choices(pieces, [1] * (len(pieces) - 3) + [0.05, 1, 20], k=rng.randint(1, 4)))
            for _ in range(count)
        )
        return list(dict.fromkeys(name for name in drawn if name.strip())) or ["b"]

    machines = names(3)
    jobs = {
        job: {op: dict.fromkeys(rng.choices(machines, k=rng.randint(1, 2)), 1) for op in names(3)} for job in names(2)
    }
    instance = fj.Instance(jobs, unit=rng.choice([None, "h"]), family=[rng.choice(machines) for _ in jobs])
    if seed % 2:
        people, steps = names(2), [(job, op) for job in jobs for op in jobs[job]]
        after = {step: rng.sample(steps[:place], rng.randint(0, min(place, 2))) for place, step in enumerate(steps)}
        for job, op in steps:
            jobs[job][op] = {(machine, rng.choice([None, *people])): 1 for machine in jobs[job][op]}
        instance = fj.Instance(jobs, after=after)
    schedule = fj.solve(instance, iterations=0).schedule
    for item, read in ((instance, fj.read), (schedule, lambda path: fj.read_schedule(path, instance))):
        try:
            fj.write(item, path)
        except fj.InputError as error:
            assert path.suffix != ".json" and "write JSON" in str(error)
        else:
            assert read(path) == item


def test_a_label_that_a_data_frame_has_made_a_float_still_matches(file):
    instance = fj.Instance([[{0: 2}]])
    assert fj.read_schedule(file("job,operation,machine,start,end\n0.0,0.0,0.0,0.0,2.0\n"), instance).makespan == 2


def test_no_label_becomes_a_formula(tmp_path):
    result = fj.solve(AWKWARD, iterations=0)
    fj.write(result, tmp_path / "plan.csv")
    assert "\n'=1+1,'=1+1!," in (tmp_path / "plan.csv").read_text("utf-8")
    openpyxl = pytest.importorskip("openpyxl")
    fj.write(result, tmp_path / "plan.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"} and "=1+1" in [cell.value for cell in cells]


def test_a_workbook_has_dispatch_lists_dates_and_units(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    jobs = {"A": [{("Saw", "P1"): 2}, {"Kiln": 3}], "B": [{("Saw", "P1"): 1.5}]}
    instance = fj.Instance(jobs, due={"B": 1}, unit="h", start="2027-01-04T06:00")
    fj.write(fj.solve(instance, objective="tardiness", seed=1), tmp_path / "plan.xlsx")
    book, hour = openpyxl.load_workbook(tmp_path / "plan.xlsx"), lambda *time: datetime(2027, 1, 4, *time)
    assert list(book["by machine"].values) == [
        ("Machine", "No.", "Start", "End", "Job", "Operation", "Operator", "Work (h)", "Due"),
        ("Saw", 1, hour(6), hour(7, 30), "B", 0, "P1", 1.5, hour(7)),
        ("Saw", 2, hour(7, 30), hour(9, 30), "A", 0, "P1", 2, None),
        ("Kiln", 1, hour(9, 30), hour(12, 30), "A", 1, None, 3, None),
    ]
    assert [row[:2] for row in book["by operator"].values] == [("Operator", "No."), ("P1", 1), ("P1", 2)]
    assert [page.id for page in book["by machine"].row_breaks.brk] == [3]
    assert dict(book["summary"].values)["start"] == hour(6)
    assert [cell.number_format for cell in book["schedule"][2][4:7]] == ['General" h"'] * 2 + ["yyyy-mm-dd hh:mm"]
    assert dict(zip(*list(book["delays"].values)[:2], strict=True))["queue"] == 1.5


def test_fjs_round_trip(tmp_path):
    for instance in (fj.generate(seed=1), fj.Instance([[{0: 1.5, 1: 1e-7}]])):
        fj.write(instance, tmp_path / "shop.fjs")
        assert fj.read(tmp_path / "shop.fjs") == instance
    with pytest.raises(fj.InputError, match="cannot hold release"):
        fj.write(instance.replace(release=[1]), tmp_path / "shop.fjs")


def test_a_failed_write_keeps_the_old_file(paper, file, monkeypatch):
    path = file("old", "plan.json")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(fj.InputError, match="No space"):
        fj.write(paper, path)
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX links and modes")
def test_a_write_follows_links_and_keeps_the_mode(paper, file):
    path = file("old", "shop.json")
    path.chmod(0o600)
    path.with_name("link.json").symlink_to(path)
    fj.write(paper, path.with_name("link.json"))
    assert fj.read(path) == paper and path.stat().st_mode & 0o777 == 0o600


def test_files_of_format_version_1_open():
    """The files in saved/ stand for what users have on disk. Never regenerate them."""
    instance = fj.read(SAVED / "instance-v1.json")
    assert set(instance.constraints) == {
        "release",
        "due",
        "weight",
        "family",
        "setups",
        "downtime",
        "resumable",
        "staffed_setups",
    }
    assert instance.constraints["staffed_setups"] is False  # as was the default then
    assert fj.read_schedule(SAVED / "schedule-v1.json", instance) == fj.read_schedule(
        SAVED / "schedule-v1.csv", instance
    )


def test_files_with_assembly_and_operators_open():
    instance = fj.read(SAVED / "instance-v2-links.json")
    assert {"after", "wait", "transport", "shifts"} <= set(instance.constraints)
    assert "staffed_setups" not in instance.constraints
    schedule = fj.read_schedule(SAVED / "schedule-v1-operators.json", instance)
    assert schedule == fj.read_schedule(SAVED / "schedule-v1-operators.csv", instance)
    assert (schedule.makespan, schedule.operator.tolist()) == (14, ["P1", None, "P1", None, None, "P2"])


def test_the_sample_of_version_3():
    instance = fj.read(SAVED / "instance-v3.json")
    assert instance.constraints == {
        "staffed_setups": False,
        "unit": "h",
        "start": datetime(2027, 1, 11, 6),
        "step_release": {("A", 20): 5},
        "hold": [24, 0],
        "family": [["black", "black"], ["white"]],
        "setups": [(None, "black", "white", 3), (None, "red", "white", 8)],
        "current_family": {"press": "red"},
        "overtime": [("mill", 120, 126)],
        "shifts": [(None, "Mon-Fri", "06:00", "14:00"), (None, "Sat", "06:00", "10:00", "2027-01-23", None)],
        "resumable_machines": {"mill": True},
        "resumable_operations": {("B", 10): False},
        "pins": [("B", 10, "press", 1)],
        "running": {("A", 10): "mill"},
    }
    assert fj.solve(instance, seed=1).makespan == 30


def test_the_sample_of_version_3_with_ovens_and_ties():
    assert fj.read(SAVED / "instance-v3-extended.json").constraints == {
        "due": [20, 9],
        "downtime": [("Jig", 0, 1)],
        "earliness": [2, 0],
        "cost": {("B", 20): {"oven": 0, "plater": 7.5}},
        "resources": {"Jig": 2},
        "needs": {("A", 10): {"Jig": 2}},
        "unlimited": ["plater"],
        "batches": {"oven": 2.5},
        "size": {("A", 20): 1.5},
        "max_wait": {("A", 10): 1},
        "latest_start": {("B", 10): 6},
        "blocking": {("B", 10): True},
        "transfer": {("A", 10): 0.25},
    }
