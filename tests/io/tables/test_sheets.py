"""Small sheets with their right answers, through the command. `refuse` allows a refusal, or alone requires one."""

import json
from pathlib import Path

import pytest

SHEETS = Path(__file__).with_name("sheets")
CASES = json.loads((SHEETS / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_sheet_is_understood_or_refused(case, command, monkeypatch):
    if case["file"].endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    monkeypatch.chdir(SHEETS)
    status, out, err = command("solve", case["file"], *case.get("flags", "").split(), "--iterations", 5000, "--json")
    if status == 2 and case.get("refuse"):
        assert case["file"] in err and err.count("\n") == 1
    else:
        assert json.loads(out)["value"] == case["value"]
        assert case.get("mention", "") in err and all(notice in err for notice in json.loads(out)["notices"])
