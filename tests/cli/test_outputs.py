"""Which files the command replaces, and what it does without its standard streams."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fjssp_sa.cli import main

SHOP = "job,operation,machine,duration,Customer\nA,10,Saw,2,Harbor\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text(SHOP)


@pytest.mark.parametrize(
    "words",
    [
        *(f"solve shop.csv --output out.{suffix}" for suffix in ("json", "csv", "xlsx")),
        *(f"solve shop.csv --gantt out.{suffix}" for suffix in ("html", "png", "svg", "pdf")),
        "convert shop.csv out.csv",
        "generate --output out.json",
    ],
)
def test_a_file_replaces_only_its_own_kind(command, words):
    pytest.importorskip("matplotlib"), pytest.importorskip("openpyxl")
    words, path = words.split(), Path(words.split()[-1])
    path.write_text("my notes")
    status, _, err = command(*words)
    assert (status, path.read_text()) == (2, "my notes") and "--force" in err
    assert command(*words, "--force")[0] == command(*words)[0] == 0


def test_a_plan_is_no_instance_and_no_table_of_bookings(command):
    pytest.importorskip("openpyxl")
    command("template", "orders.xlsx"), command("solve", "shop.csv", "--output", "plan.json")
    Path("bookings.csv").write_text("job,operation,machine,start,end,status\nA,10,Saw,0,2,finished")
    assert {command("solve", "shop.csv", "--output", name)[0] for name in ("orders.xlsx", "bookings.csv")} == {2}
    assert (
        command("convert", "shop.csv", "plan.json")[0]
        == command("check", "shop.csv", "plan.json", "-o", "orders.xlsx")[0]
        == 2
    )


def test_convert_keeps_the_kept_columns(command):
    assert command("convert", "shop.csv", "copy.csv", "--keep", "Customer")[0] == 0
    assert Path("copy.csv").read_text() == SHOP


def test_refusals_print_names_as_text(command):
    Path("shop.json").write_text(json.dumps({"jobs": [{"job": "\x1b[31mA", "operations": []}]}))
    status, _, err = command("solve", "shop.json")
    assert status == 2 and "?[31mA" in err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", ">&-", ">&- 2>&-"])
def test_the_plan_is_saved_without_the_standard_streams(redirection):
    line = f'"$0" -m fjssp_sa solve shop.csv --output plan.json {redirection}'
    done = subprocess.run(["sh", "-c", line, sys.executable], capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr and os.path.exists("plan.json")


def test_nothing_slow_is_imported_before_ctrl_c_is_handled(script, monkeypatch, capsys):
    assert script("-c", "import sys, fjssp_sa.cli; print('numpy' in sys.modules)") == "False\n"

    class Interrupting:
        def __getattr__(self, name):
            if name == "run":
                signal.raise_signal(signal.SIGINT)
            return None

    monkeypatch.setitem(sys.modules, "fjssp_sa.cli.commands", Interrupting())
    assert main(["--version"]) == 130 and capsys.readouterr().err == "fjssp-sa: interrupted\n"
