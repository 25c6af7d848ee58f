"""mypy accepts a user's valid script, and finds each mistake in another."""

import re
from pathlib import Path
from typing import get_args

import pytest

from fjssp_sa.embedding.rules import RULES, RuleName
from fjssp_sa.io.reading import FORMATS, Format
from fjssp_sa.model.description import FIELDS
from fjssp_sa.model.plan.objective_text import Term
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.rules import rows

SCRIPT = Path(__file__).with_name("user_script.txt").read_text()


def test_mypy_finds_the_mistakes_and_nothing_else(tmp_path):
    api = pytest.importorskip("mypy.api")
    (script := tmp_path / "script.py").write_text(SCRIPT)
    output = api.run([str(script), "--config-file=", "--cache-dir", str(tmp_path), "--follow-imports=silent"])[0]
    wrong = {number for number, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script\.py:(\d+): error", output))) == wrong, output


def test_the_types_list_what_the_code_takes():
    assert (get_args(RuleName), get_args(Format), get_args(Term)) == (RULES, FORMATS, Terms._fields)
    named = {"setups": rows.SetupRow, "transport": rows.TransportRow, "shifts": rows.ShiftRow, "pins": rows.PinRow}
    named |= {"downtime": rows.PeriodRow, "overtime": rows.PeriodRow}
    named |= {"materials": rows.MaterialRow, "receipts": rows.ReceiptRow}
    columns = {keyword: list(field.columns) for keyword, field in FIELDS.items() if field.columns}
    assert {keyword: list(row.__annotations__) for keyword, row in named.items()} == columns
