import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

import fjssp_sa as fj
from fjssp_sa.cli import main

EXAMPLES = Path(__file__).parent.parent / "examples"
SAVED = Path(__file__).parent / "saved"
LABELS = [
    "=1+1",
    "+x",
    "-3",
    "@a",
    "'=b",
    "'",
    " padded ",
    "' a'",
    "007",
    "1e3",
    'a,"b";c',
    "two\nlines",
    "<b>&",
    "$x^$",
    "旋盤",
    "#N/A",
]
AWKWARD = fj.Instance({job: {f"{job}!": {job: 1.5, "M": 2}} for job in LABELS}, name="=$\\oops$")


class Public:
    """The public benchmark instances, by name. A test that needs one that is not there is skipped.

    The root is a clone of ScheduleOpt/benchmarks, or a folder with `bks.json` and a subfolder per family.
    """

    def __init__(self, root):
        clone = root / "flexible-jobshop"
        self.root, bounds = (clone / "instances", clone / "solutions") if clone.is_dir() else (root, root)
        self.bounds = {entry["instance"]: entry for entry in json.loads((bounds / "bks.json").read_text())}

    def files(self, pattern):
        return sorted(self.root.glob(pattern)) or pytest.skip(f"the public instances have no {pattern}")

    def path(self, name):
        return min(self.files(f"*/{name}.*"), key=lambda path: path.suffix != ".json")

    def __call__(self, name):
        return fj.read(self.path(name))


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run every case of the slow property tests")


def pytest_collection_modifyitems(config, items):
    """A test that is marked `one_in(n)` runs one in n of its cases. Which ones differs from test to test."""

    def is_kept(item):
        mark = item.get_closest_marker("one_in")
        return not mark or zlib.crc32(item.name.encode()) % mark.args[0] == 0

    if not config.getoption("thorough"):
        config.hook.pytest_deselected(items=[item for item in items if not is_kept(item)])
        items[:] = filter(is_kept, items)


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell's background job inherits an ignored SIGINT, and the tests of Ctrl-C would then never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def public():
    root = os.environ.get("FJSSP_INSTANCES")
    if not root:
        pytest.skip("set FJSSP_INSTANCES to the folder of public instances")
    return Public(Path(root))


@pytest.fixture(scope="session")
def paper():
    return fj.read(EXAMPLES / "paper.fjs")


@pytest.fixture(scope="session")
def shop():
    """Hard enough that no short run reaches its lower bound."""
    return fj.generate(jobs=12, machines=8, flexibility=1.5, seed=5)


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except api.Error:
            pytest.skip("there is no Chromium")
        yield browser
        browser.close()


@pytest.fixture
def tuned(monkeypatch):
    """Change fields of a record of parameters, for one test."""

    def change(record, **values):
        for name, value in values.items():
            assert hasattr(record, name)
            monkeypatch.setitem(vars(record), name, value)

    return change


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write sheets, given as CSV text or as rows. `edit` gets the workbook before it is saved."""

    def typed(text):
        return None if text == "" else float(text) if re.fullmatch(r"[0-9.]+", text) else text

    def write(edit=None, **sheets):
        book = pytest.importorskip("openpyxl").Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in (map(typed, line) for line in csv.reader(rows.splitlines())) if isinstance(rows, str) else rows:
                sheet.append(list(row))
        if edit:
            edit(book)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.fixture
def command(capsys):
    """Run the command in this process, and return its status, output and errors."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def script(tmp_path):
    def run(*arguments):
        done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
