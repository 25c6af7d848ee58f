"""Small sheets with their right answers, through the command. `refuse` allows a refusal, or alone requires one."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

SHEETS, DAYS, READING, DEFAULTS = map(Path(__file__).with_name, ("sheets", "days", "reading", "defaults"))
MEANING = Path(__file__).with_name("meaning")
MAKESPAN = "--objective", "makespan"  # unless a case's own flags, which come later, name another
CASES = json.loads((SHEETS / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_sheet_is_understood_or_refused(case, command, monkeypatch):
    if case["file"].endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    monkeypatch.chdir(SHEETS)
    status, out, err = command(
        "solve", case["file"], *MAKESPAN, *case.get("flags", "").split(), "--iterations", 5000, "--json"
    )
    if status == 2 and case.get("refuse"):
        assert case["file"] in err and "Traceback" not in err
    else:
        assert json.loads(out)["value"] == case["value"]
        assert case.get("mention", "") in err and all(notice in err for notice in json.loads(out)["notices"])


@pytest.mark.parametrize("case", json.loads((DAYS / "expected.json").read_text()), ids=lambda case: case["file"])
def test_from_one_day_to_the_next(case, command, monkeypatch, tmp_path):
    """`before` is an earlier run, whose plan is old.xlsx. `warn` is part of a warning, and `ends` has completions."""
    pytest.importorskip("openpyxl")
    monkeypatch.chdir(shutil.copytree(DAYS, tmp_path / "days"))
    if "before" in case:
        assert command("solve", *case["before"].split(), "--iterations", 5000, "--output", "old.xlsx")[0] == 0
    status, out, err = command("solve", case["file"], *case.get("flags", "").split(), "--iterations", 5000, "--json")
    answer = json.loads(out)
    assert (status, answer["value"]) == (0, case.get("value", answer["value"]))
    assert case.get("ends", {}).items() <= {(job["job"], job["completion"]) for job in answer["jobs"]}
    assert re.search(f"warning.*{case['warn']}", err) if "warn" in case else "warning" not in err


@pytest.mark.parametrize("case", json.loads((READING / "expected.json").read_text()), ids=lambda case: case["file"])
def test_layouts_and_formats(case, command, monkeypatch):
    """The columns that a refusal suggests must not mislead either."""
    pytest.importorskip("openpyxl")
    monkeypatch.chdir(READING)
    words = "solve", case["file"], *MAKESPAN, *case.get("flags", "").split(), "--iterations", 5000, "--json"
    status, out, err = command(*words)
    if status == 2 and case.get("refuse") and (advice := re.search(r"--columns ('[^']*'|\S+)", err)):
        status, out, err = command(*words, "--columns", advice[1].strip("'"))
    if status == 2 and case.get("refuse"):
        assert err.startswith("fjssp-sa: ") and "usage" not in err
    elif "ends" in case:
        assert case["ends"].items() <= {(job["job"], job["completion"]) for job in json.loads(out)["jobs"]}
    else:
        assert json.loads(out)["value"] == case["value"]


@pytest.mark.parametrize("case", json.loads((MEANING / "expected.json").read_text()), ids=lambda case: case["file"])
def test_a_sheet_is_read_rightly_or_asked_about(case, command, monkeypatch):
    pytest.importorskip("openpyxl")
    monkeypatch.chdir(MEANING)
    objective = () if case.get("defaults") else MAKESPAN
    flags = shlex.split(case.get("flags", ""))
    status, out, err = command("solve", case["file"], *objective, *flags, "--iterations", 5000, "--json")
    if case.get("asks"):
        assert status == 2 and case["asks"] in err
    else:
        assert json.loads(out)["value"] == case["value"] and "warning" not in err


@pytest.mark.parametrize("case", json.loads((DEFAULTS / "expected.json").read_text()), ids=lambda case: case["file"])
def test_what_holds_by_default(case, command, monkeypatch):
    """Without a `value`, a text under `refuse` is what the question must name."""
    pytest.importorskip("xlrd")
    monkeypatch.chdir(DEFAULTS)
    objective = () if case.get("defaults") else MAKESPAN
    status, out, err = command(
        "solve", case["file"], *objective, *case.get("flags", "").split(), "--iterations", 5000, "--json"
    )
    if case.get("refuse") and "value" not in case:
        assert status == 2 and (case["refuse"] is True or case["refuse"] in err)
    else:
        answer = json.loads(out)
        assert answer["value"] == case.get("value", answer["value"])
        assert len(answer["operations"]) == case.get("operations", len(answer["operations"]))
