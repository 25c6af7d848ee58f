"""The settings file: its keys, its formula, its draft, and the commands that take it."""

import io
import json
import random

import numpy as np
import pytest
from conftest import LABELS, SAVED
from spreadsheets import questions

import fjssp_sa as fj
from fjssp_sa.cli.commands import build_parser
from fjssp_sa.io.settings.keys import KEYS
from fjssp_sa.io.tables.values.formula import Formula

WORK = "Job,Op,Machine,Hours,Due\nA,10,Saw,4,9\nB,10,Saw,1,9"


@pytest.fixture
def plant(file):
    def write(lines, work=WORK):
        file(work, "work.csv")
        return file(f'input = "work.csv"\n{lines}', "plant.toml")

    return write


def test_version_1_still_opens():
    shop = fj.read(SAVED / "settings-1" / "plant.toml")
    assert shop.to_lists() == [[{"Band": 3}], [{"Band": 1}]] and shop.unit == "h"


def test_every_long_flag_of_solve_is_a_key():
    names = vars(build_parser().parse_args(["solve", "x"])).keys() - {"file", "command", "parser"}
    assert {name.replace("_", "-") for name in names} <= set(KEYS)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('objectve = "makespan"', "'objectve' is not known; the nearest is 'objective'"),
        ('[columns]\nHours = "durration"', "the nearest is 'duration'"),
        ('[sheets]\nA = "shift"', "the nearest is 'shifts'"),
        ('[confirmed]\n"a dash takes no tme" = true', "the nearest is 'a dash takes no time'"),
        ("version = 2", "of version 1, and not 2"),
        ('resumable = "no"', "true or false"),
        ("unit = 5", "a text in quotation marks"),
        ('rows = "both"', "one of steps, alternatives"),
        ("columns = 3", "must be a section"),
        ("[only]\nRev = []", "the list is empty"),
        ('[only]\nRev = ["B"]', "names 'Rev', which is no column"),
        ('[only]\nJob = ["Z"]', "leaves no rows; Job has 'A' and 'B'"),
        ('[columns]\nSoll = "duration"', "names 'Soll'"),
        ('[sheets]\nPlan = "shifts"', "no such sheet"),
        ('duration = "Hours * Crew"', "the formula names 'Crew'"),
        ('duration = "Hours / (Due - 9)"', "line 2: the formula divides by zero"),
        ('duration = "Hours - 2"', "line 3: the formula gives less than zero"),
        ("duration = \"__import__('os').getcwd()\"", "the formula is not understood"),
        ('orders = "C:\\data\\orders.csv"', "not valid TOML"),
        ("time-limit = 1\ntime_limit = 2", "given twice"),
        ("x = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_a_fault_is_named(plant, lines, message):
    with pytest.raises(fj.InputError) as refusal:
        fj.read(plant(lines))
    assert message in str(refusal.value)


def test_a_line_at_the_end_counts_in_any_section(plant):
    shop = fj.read(plant('[columns]\nDue = "ignore"\nunit = "min"\nonly.Job = ["A"]'))
    assert shop.to_lists() == [[{"Saw": 240}]] and "due" not in shop.constraints


def test_a_column_that_is_ignored_may_be_gone_tomorrow(plant):
    assert fj.read(plant('columns.Gone = "ignore"\nsheets.Old = "ignore"')).n_jobs == 2


def test_a_role_for_one_sheet(file):
    file("Job,Op,Machine,Time\nA,10,Saw,4", "work.csv")
    file("Job;Time\nA;3", "orders.csv")
    shop = fj.read(file('input = ["work.csv", "orders.csv"]\n[columns.orders]\nTime = "due"', "plant.toml"))
    assert shop.to_lists() == [[{"Saw": 4}]] and shop.constraints["due"] == [3]


def test_a_join_by_unlike_titles_and_a_formula_over_both_tables(file):
    file("Part,Op,Machine,Rate,Crew size\nLid,10,Band,100,2", "work.csv")
    file("Order,Thing,Qty\n7,Lid,600", "orders.csv")
    lines = 'input = ["work.csv", "orders.csv"]\njoin = { Thing = "Part" }\nduration = "Qty / (Rate * [Crew size])"'
    shop = fj.read(file(lines, "plant.toml"))
    assert shop.to_lists() == [[{"Band": 3}]] and shop.job_labels == ("7",)


def test_keywords_and_flags_override_the_file(plant, command):
    path = plant('unit = "min"\nobjective = "flowtime"\niterations = 500\njson = true')
    assert (fj.read(path).unit, fj.read(path, unit="h").unit) == ("min", "h")
    values = [json.loads(command("solve", path, *flags)[1])["value"] for flags in ((), ("--objective", "makespan"))]
    assert values == [360, 300]


def test_other_commands_leave_the_outputs_of_solve_alone(plant, command, tmp_path):
    path = plant('output = "plan.json"\niterations = 100')
    assert command("solve", path)[0] == 0
    saved = (tmp_path / "plan.json").read_bytes()
    assert command("check", path, tmp_path / "plan.json")[:2] == (0, "valid: makespan 5\n")
    assert command("convert", path, tmp_path / "shop.json")[0] == 0 and (tmp_path / "plan.json").read_bytes() == saved


@pytest.mark.parametrize(
    ("lines", "message"),
    [('output = "work.csv"\nforce = true', "already an input"), ('threads = "x"', "threads: 'x' is not valid")],
)
def test_a_bad_flag_in_the_file(plant, command, lines, message):
    status, _, err = command("solve", plant(lines))
    assert status == 2 and message in err


def test_an_upload_is_no_settings_file(plant):
    upload = io.BytesIO(plant("").read_bytes())
    upload.name = str(plant(""))
    with pytest.raises(fj.InputError):
        fj.read(upload)


def test_the_draft_decides_nothing_and_its_lines_answer(file, command, tmp_path):
    source, path = file("Job,Machine,Hours,On hold\nA,Saw,1,Y\nB,Saw,2,N", "work.csv"), tmp_path / "deep" / "plant.toml"
    path.parent.mkdir()
    assert command("init", source, "--output", path, "--unit", "min")[0] == 0
    assert len(questions(path)) == 1 and 'input = "../work.csv"' in path.read_text()
    assert command("init", source, "--output", path)[0] == 2
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line.removeprefix("# ") if line.endswith("proposed") else line for line in lines))
    assert fj.read(path).to_lists() == [[{"Saw": 120}]]
    assert command("init", path, "--output", path, "--force")[0] == 0 and fj.read(path).to_lists() == [[{"Saw": 120}]]


@pytest.mark.parametrize("word", [*LABELS, 'x"\noutput = "y', "\x7f\x1b[2J", "a\\b"])
def test_a_cell_stays_text_in_the_draft(file, command, tmp_path, word):
    quoted = '"Z' + word.replace('"', '""') + 'Z"'
    path, source = (
        tmp_path / "plant.toml",
        file(f"Job,Machine,Hours,Status\nA,Saw,1,{quoted}\nB,Saw,1,", "work.csv"),
    )
    assert command("init", source, "--output", path)[0] == 0
    (question,) = questions(path)
    path.write_text(path.read_text("utf-8") + question.answers[-1].line, "utf-8")
    assert fj.read(path).job_labels == ("B",)


def expression(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(["a", "b", "2.0", "0.5"])
    shape = rng.choice(["{} + {}", "{} - {}", "{}*{}", "{} / {}", "({})", "-{}"])
    return shape.format(expression(rng, depth - 1), expression(rng, depth - 1))


@pytest.mark.parametrize("seed", range(3))
def test_a_formula_is_worked_out_as_python_would(seed):
    rng, columns = random.Random(seed), {"a": np.array([3.0]), "b": np.array([7.0])}
    for _ in range(200):
        text = f"a * ({expression(rng, 4)})"
        try:
            expected = eval(text, {"a": 3.0, "b": 7.0})
        except ZeroDivisionError:
            assert not np.isfinite(Formula.parse(text).of(columns))
        else:
            assert Formula.parse(text).of(columns) == expected


@pytest.mark.parametrize(
    "text", ["", "a +", "(a", "a)", "a b", "2 ** a", "a (b)", "[a", "1e3 * a", "3", "()", "a" * 1001]
)
def test_what_is_no_formula(text):
    with pytest.raises(fj.InputError, match="formula"):
        Formula.parse(text)
