import json
import signal
import sys

import pytest
from conftest import EXAMPLES

import fjssp_sa as fj
from fjssp_sa.cli import solve as solve_command
from fjssp_sa.search.control.lane import Lane

PAPER, WORKSHOP = EXAMPLES / "paper.fjs", EXAMPLES / "workshop.csv"


def test_the_module_runs_and_imports_no_extras(script):
    assert json.loads(script("-m", "fjssp_sa", "solve", PAPER, "--json"))["makespan"] == 14
    assert (
        script("-c", "import sys, fjssp_sa.cli; print({'matplotlib', 'openpyxl', 'distributed'} & set(sys.modules))")
        == "set()\n"
    )


def test_solve_json(command):
    status, out, err = command("solve", PAPER, "--json", "--seed", 7, "--scheduler", "total", "--iterations", 5000)
    saved = json.loads(out)
    assert (status, err) == (0, "")
    assert [saved[key] for key in ("version", "makespan", "seed", "stop_reason")] == [1, 14, 7, "iterations"]
    assert saved["lower_bound"] <= 14
    assert [list(record) for record in saved["operations"]] == [["job", "operation", "machine", "start", "end"]] * 9
    assert [(record["job"], record["operation"]) for record in saved["operations"]] == [
        divmod(op, 3) for op in range(9)
    ]


@pytest.mark.parametrize("extra", [[], ["--constraints"]])
def test_the_summary_fits_a_screen(command, tmp_path, extra):
    command("generate", "--jobs", 50, "--machines", 40, "--seed", 1, "--output", tmp_path / "shop.json", *extra)
    out = command("solve", tmp_path / "shop.json", "--iterations", 10)[1]
    assert len(out.splitlines()) <= 24 and max(map(len, out.splitlines())) <= 80
    assert all(word in out for word in ("makespan", "lower bound", "stopped", "seed", "utilization"))
    assert ("too weak to judge" if extra else "gap") in out
    assert ("lateness" in out) == bool(extra)


@pytest.mark.parametrize(("reading", "left"), [(2, 8), (60, 0)])
def test_reading_counts_against_the_time_limit(command, monkeypatch, reading, left):
    limits = []

    def solve(instance, time_limit, **options):
        limits.append(time_limit)
        return fj.solve(instance, iterations=0)

    monkeypatch.setattr(solve_command, "perf_counter", lambda: 0)
    monkeypatch.setattr("fjssp_sa.cli.common.searching.perf_counter", lambda: reading)
    monkeypatch.setattr(solve_command, "solve", solve)
    assert command("solve", PAPER, "--time-limit", 10)[0] == 0 and limits == [left]


def test_a_terminal_gets_a_progress_bar(command, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(Lane, "fraction", property(lambda lane: lane.iterations / 10**9))  # only the clock ends it
    assert " left, best " in command("solve", WORKSHOP, "--objective", "flowtime", "--time-limit", 0.5)[2]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_output_check_and_initial(command, tmp_path, suffix):
    pytest.importorskip("openpyxl")
    plan = tmp_path / f"plan.{suffix}"
    makespan = json.loads(command("solve", WORKSHOP, "--iterations", 50_000, "--output", plan, "--json")[1])["makespan"]
    assert command("check", WORKSHOP, plan) == (0, f"valid: makespan {makespan}\n", "")
    assert (
        json.loads(command("solve", WORKSHOP, "--iterations", 0, "--initial", plan, "--json")[1])["makespan"]
        == makespan
    )
    status, _, err = command("solve", PAPER, "--initial", plan)
    assert status == 2 and f"{plan}: the initial schedule has none of the instance's jobs" in err


def test_check_lists_violations(command, file):
    saved = json.loads(command("solve", WORKSHOP, "--iterations", 0, "--json")[1])
    saved["operations"][0]["machine"] = "Furnace"
    del saved["operations"][1]
    saved["makespan"] = 1
    status, out, _ = command("check", WORKSHOP, file(json.dumps(saved)))
    assert status == 1
    assert out.splitlines()[:3] == [
        "invalid: 3 violations",
        "job S01, operation 10 cannot run on machine Furnace",
        "job S01, operation 20 is missing",
    ]


@pytest.mark.parametrize(
    ("flag", "name", "missing", "message"),
    [
        ("--output", "no/folder.json", None, "folder does not exist"),
        ("--output", "plan.doc", None, "suffix"),
        ("--output", WORKSHOP, None, "already an input"),
        ("--gantt", "plan.png", "matplotlib", "'plot' extra"),
        ("--dask", "address", "distributed", "'dask' extra"),
        ("--initial", "nothing.json", None, "cannot be read"),
    ],
)
def test_bad_paths_and_missing_extras_are_reported_before_the_search(
    command, tmp_path, monkeypatch, flag, name, missing, message
):
    monkeypatch.setattr(solve_command, "solve", None)
    monkeypatch.setitem(sys.modules, missing or "nothing", None)
    status, out, err = command("solve", WORKSHOP, flag, tmp_path / name)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_ctrl_c_prints_and_saves_the_best(command, tmp_path, monkeypatch):
    monkeypatch.setattr(Lane, "report", lambda *_: signal.raise_signal(signal.SIGINT))
    status, out, _ = command("solve", WORKSHOP, "--threads", 1, "--output", tmp_path / "plan.json")
    assert status == 130 and "interrupted" in out
    assert fj.check(fj.read(WORKSHOP), fj.read_records(tmp_path / "plan.json")) == []


def test_the_summary_says_why_jobs_are_late_and_how_much_open_time_is_used(command, file):
    shop = file("job,operation,machine,duration,due\nA,1,Saw,4,4\nB,1,Saw,6,4\nB,2,Mill,5,\n")
    down = file("machine,start,end\nSaw,10,99\n", "down.csv")
    out = command("solve", shop, "--downtime", down, "--objective", "tardiness", "--iterations", 1000)[1]
    lines = [line.split() for line in out.splitlines()]
    assert ["Saw", "10", "100%"] in lines and ["Mill", "5", "33%"] in lines
    assert lines[-4:-2] == [["why", "late", "work", "queue", "bottleneck"], ["B", "11", "4", "Saw"]]
    assert out.endswith("the bottleneck is machine Saw, where late jobs queue for 4 in all\n")


def test_a_replan_says_what_moved(command, file, tmp_path):
    shop, plan = file("job,operation,machine,duration\nA,1,x,4\nA,1,y,5\n"), tmp_path / "plan.json"
    command("solve", shop, "-o", plan)
    flags = ["--initial", plan, "--freeze-before", 0, "--downtime", file("machine,start,end\nx,0,2\n", "down.csv")]
    assert "changes      1 to another machine" in command("solve", shop, *flags)[1]
    assert json.loads(command("solve", shop, *flags, "--json")[1])["changes"][0]["old_machine"] == "x"
    assert "changes      none but in time" in command("solve", shop, *flags, "--max-loss", "20%")[1]


def test_sigma(command):
    spread = json.loads(command("sigma", PAPER, "--json", "--sets", 1)[1])
    assert spread["sigma"] == fj.estimate_sigma(fj.read(PAPER), sets=1, seed=1) and 14 < spread["mean"] < 50


def test_speedup(command, file):
    (row,) = json.loads(command("speedup", WORKSHOP, "--json", "--moves", 3000, "--iterations", 3000)[1])
    assert row["instance"] == "workshop" and row["partial_speedup"] > 0 and row["incremental_speedup"] > 0
    assert 1 == row["total"]["share_of_turns"] > row["partial"]["share_of_turns"] > row["incremental"]["share_of_turns"]
    assert "whole-run speed-up" in command("speedup", PAPER, "--moves", 100, "--iterations", 100)[1]
    assert "no moves" in command("speedup", file("1 1 1\n1 1 1 5"))[2]


def test_speedup_ends_with_the_ratios_by_size(command, monkeypatch):
    monkeypatch.setattr("fjssp_sa.cli.speedup._SIZES", [(10, 8), (4, 3)])
    out = command("speedup", PAPER, "--sizes", "--moves", 100, "--iterations", 100)[1]
    rows = [line.split()[-7:] for line in out.split("\n\n")[-2].splitlines()[1:]]
    assert [row[0] for row in rows] == ["9", "12", "80"]
    assert all(float(ratio.rstrip("x")) > 0 for row in rows for ratio in row[1:])


def test_generate_and_convert(command, file):
    shop = file(command("generate", "--jobs", 4, "--machines", 3, "--flexibility", 1.5, "--seed", 2)[1])
    assert command("convert", shop, shop.with_suffix(".csv"))[0] == 0
    assert fj.read(shop.with_suffix(".csv")) == fj.generate(jobs=4, machines=3, flexibility=1.5, seed=2)


def test_bench(command, file):
    bounds = file('[{"instance": "paper", "lower_bound": 7, "upper_bound": 7}]', "bks.json")
    lines = command("bench", PAPER, WORKSHOP, "--runs", 2, "--iterations", 5000, "--bounds", bounds)[1].splitlines()
    assert lines[1].split()[:6] == ["paper", "2", "14", "14.0", "7", "100.00%"]
    assert lines[2].split()[4].startswith("*")


def test_bench_tells_apart_files_of_one_name_by_their_folders(command, file, tmp_path):
    bounds = file(json.dumps([{"instance": f"la01_{kind}data", "upper_bound": 4} for kind in "er"]), "bks.json")
    for kind, duration in (("e", 4), ("r", 5)):
        (tmp_path / f"{kind}data").mkdir()
        file(f"1 1 1\n1 1 1 {duration}", f"{kind}data/la01.txt")
    for extra in ([], ["--schedules", tmp_path / "best"]):
        lines = command("bench", *sorted(tmp_path.glob("*/la01.txt")), "--bounds", bounds, *extra)[1].splitlines()
        assert [line.split()[:6:5] for line in lines[1:3]] == [["la01_edata", "0.00%"], ["la01_rdata", "25.00%"]]
