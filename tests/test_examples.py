"""The examples and the documentation, run as a reader would run them."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import EXAMPLES

import fjssp_sa as fj
from fjssp_sa.model.description import FIELDS

ROOT = EXAMPLES.parent


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "package"), [("pymoo_memetic", "pymoo"), ("deap_pool", "deap"), ("pyjobshop_warm_start", "pyjobshop")]
)
def test_clients(script, name, package):
    pytest.importorskip(package)
    seconds = 3 if package == "pyjobshop" else 0.3  # CP-SAT reports nothing until it has loaded its model
    lines = script(EXAMPLES / f"{name}.py", EXAMPLES / "paper.fjs", seconds).splitlines()
    assert lines[-2].startswith("alone: ") and lines[-1] == "with fjssp-sa: 14"


@pytest.mark.parametrize(("name", "package"), [("alns_destroy_repair", "alns"), ("gymnasium_dispatching", "gymnasium")])
def test_clients_of_the_engine(script, name, package):
    """The second also passes Gymnasium's checker."""
    pytest.importorskip(package)
    lines = script(EXAMPLES / f"{name}.py", EXAMPLES / "workshop.csv", 0.3).splitlines()
    by_a_rule, searched = (float(line.partition(": ")[2]) for line in lines)
    assert fj.solve(fj.read(EXAMPLES / "workshop.csv"), iterations=0).lower_bound <= searched <= by_a_rule


def test_the_workshop_is_what_its_script_makes(checkout, script):
    script("examples/make_workshop.py")
    assert fj.read("examples/workshop.csv") == fj.read(EXAMPLES / "workshop.csv")


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in ("api", "days", "embedding", "plans", "reproduction", "rules", "settings", "sheets")
        ),
    ],
)
def test_python_in_the_docs(checkout, page):
    pytest.importorskip("matplotlib").use("Agg")
    if "embedding" in page:
        pytest.importorskip("pyjobshop")
    text = (ROOT / page).read_text("utf-8").replace("```", "\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page, page, 0))
    assert outcome.attempted and not outcome.failed


def test_the_reference_names_everything_public():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    classes = (fj.Instance, fj.Schedule, fj.Result, fj.Neighborhood, fj.Engine, fj.Engines)
    members = [name for owner in classes for name in vars(owner) if not name.startswith("_")]
    assert [name for name in (*fj.__all__, *members) if not re.search(rf"`(\w+\.)?{name}\b", text)] == []


def test_the_planners_tutorial(checkout, command):
    pytest.importorskip("matplotlib"), pytest.importorskip("openpyxl")
    text = (ROOT / "docs/planning.md").read_text("utf-8").replace("\\\n", "")
    template, *commands = re.findall(r"^fjssp-sa (.*)", text, re.MULTILINE)
    assert command(*shlex.split(template))[0] == 0
    for line, expected in zip(commands, (0, 0, 0, 1, 0, 0, 0, 0), strict=True):
        status, out, err = command(*shlex.split(line))
        assert "pumps" not in line or all(notice in err for notice in re.findall(r"^  \w.*", text, re.MULTILINE))
        assert status == expected and "\n".join(out.splitlines()[:2]) in text


def test_the_reference_has_the_shape_of_every_rule_and_the_rules_their_meaning():
    shapes = (ROOT / "docs/api.md").read_text("utf-8").partition("### Shapes")[2].partition("\n## ")[0]
    rules = (ROOT / "docs/rules.md").read_text("utf-8")
    assert [name for name in FIELDS if f"`{name}`" not in shapes or f"`{name}=" not in rules] == []


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
            anchors = ["", *(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)]
            broken += [] if target.exists() and anchor in anchors else [(page.name, path, anchor)]
    assert broken == []


def test_the_map_names_only_files_that_exist():
    paths = [path.as_posix() for folder in ("src/fjssp_sa", "tests") for path in (ROOT / folder).rglob("*")]
    named = re.findall(r"`([\w/]+(?:\.py|\.pyx|\.pxd|/))`", (ROOT / "docs/code.md").read_text("utf-8"))
    found = [any(f"/{name.rstrip('/')}/" in f"{path}/" for path in paths) for name in named]
    assert named and [name for name, is_there in zip(named, found, strict=True) if not is_there] == []


def test_the_week(checkout, command):
    """Each block of output must be part of what the command before it prints."""
    pytest.importorskip("openpyxl")
    text, out = (ROOT / "docs/days.md").read_text("utf-8").replace("\\\n", ""), ""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        for line in block.splitlines() if language == "sh" else ():
            status, out, err = command(*shlex.split(line)[1:])
            assert status == 0 and "warning" not in err
        assert language or block in out


def test_an_export_is_settled_once_and_planned_on_two_days(checkout, command):
    """A block of TOML is the settings file, or is added to it. A block of output is part of the last questions."""
    pytest.importorskip("openpyxl")
    text, settings, runs = (ROOT / "docs/settings.md").read_text("utf-8").replace("\\\n", ""), Path("plant.toml"), []
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        for program, *words in map(shlex.split, block.splitlines() if language == "sh" else ()):
            if program == "cp":
                shutil.copy(*words)
            else:
                runs.append(command(*words))
        if language == "toml":
            settings.write_text(block if "input" in block else settings.read_text() + block)
        assert language or block in runs[-1][2]
    assert [status for status, _, _ in runs] == [0, 2, 0, 2, 0]
    assert runs[2][2] == runs[4][2] == "" and "changes" in runs[4][1] and "changes" not in runs[2][1]


def test_the_readme_leads_from_the_template_to_a_page_and_to_the_paper(checkout, tmp_path, command):
    pytest.importorskip("openpyxl")
    lines = re.findall(r"^fjssp-sa ((?!board).*)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert [command(*shlex.split(line.replace("500000", "500")))[0] for line in lines] == [0, 0, 0, 0]
    assert '"Machinist 1"' in (tmp_path / "plan.html").read_text("utf-8")


def test_the_commands_on_their_page(checkout, command):
    pytest.importorskip("matplotlib"), pytest.importorskip("openpyxl")
    lines = re.findall(r"^fjssp-sa (.*)", (ROOT / "docs/command.md").read_text("utf-8"), re.MULTILINE)
    quick = [re.sub(r"--time-limit \d+", "--time-limit 0.05", line).replace("500000", "500") for line in lines]
    assert {command(*shlex.split(line))[0] for line in quick} == {0}


def test_the_files_on_their_pages(file):
    pages = "".join((ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("sheets", "formats"))
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", pages, re.MULTILINE | re.DOTALL)
    long, wide, grid, setups, document = (block for language, block in blocks if language != "python")
    assert [fj.read(file(grid), format=name).n_operations for name in ("flow", "wide")] == [4, 2]
    paints = fj.read(
        file("Job,Machine,Minutes,Family\nA,Booth,5,white\nB,Booth,5,black"), setups=file(setups, "to.csv")
    )
    assert (None, "black", "white", 90) in paints.constraints["setups"]
    long, wide, document = (fj.read(file(block)) for block in (long, wide, document))
    assert long == wide.replace(due=[480]) and document.constraints["setups"] == [(None, "pine", "oak", 0.25)]


def test_the_workbooks_are_what_their_script_makes(checkout, script):
    pytest.importorskip("openpyxl")
    script("examples/make_workbook.py")
    for name in ("pumps.xlsx", "cabinets.xlsx", "gears.xlsx", "trolleys.xlsx"):
        assert fj.read(f"examples/{name}") == fj.read(EXAMPLES / name)


def test_the_scenario_on_the_boards_page(file):
    pytest.importorskip("openpyxl")
    (text,) = re.findall(r"^```json\n(.*?)^```", (ROOT / "docs/board.md").read_text("utf-8"), re.MULTILINE | re.DOTALL)
    shop = fj.read(EXAMPLES / "pumps.xlsx", start="2027-01-04T06:00", resumable=True, scenario=file(text))
    assert len(shop.constraints["pins"]) == len(shop.constraints["overtime"]) == 1
