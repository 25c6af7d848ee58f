"""Signals, failing disks and failing workers."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import pytest
from conftest import EXAMPLES

import fjssp_sa as fj
from fjssp_sa import cli
from fjssp_sa.cli import bench as bench_command
from fjssp_sa.cli import commands
from fjssp_sa.cli import solve as solve_command
from fjssp_sa.cli.common import outputs, resources
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.executors import watch as waiting

WORKSHOP = EXAMPLES / "workshop.csv"
posix = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")


def is_valid(path):
    return fj.check(fj.read(WORKSHOP), fj.read_records(path)) == []


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_saves_the_best_and_another_does_not_stop_that(command, tmp_path, monkeypatch, name):
    number, write = getattr(signal, name), outputs.write
    before = signal.signal(number, signal.SIG_DFL)
    monkeypatch.setattr(Lane, "report", lambda *_: signal.raise_signal(number))
    monkeypatch.setattr(outputs, "write", lambda *given, **more: (signal.raise_signal(number), write(*given, **more)))
    status, out, _ = command("solve", WORKSHOP, "--threads", 1, "-o", tmp_path / "plan.json")
    assert status == 128 + number and "interrupted" in out and is_valid(tmp_path / "plan.json")
    assert signal.signal(number, before) == signal.SIG_DFL


@posix
def test_a_hangup_that_is_ignored_stays_so(command, monkeypatch):
    before, report = signal.signal(signal.SIGHUP, signal.SIG_IGN), Lane.report
    monkeypatch.setattr(Lane, "report", lambda *given: (signal.raise_signal(signal.SIGHUP), report(*given)))
    assert command("solve", WORKSHOP, "--threads", 1, "--iterations", 5000)[0] == 0
    signal.signal(signal.SIGHUP, before)


def test_a_folder_that_has_gone(command, tmp_path, monkeypatch):
    (folder := tmp_path / "out").mkdir()
    solve = solve_command.solve
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        solve_command, "solve", lambda *given, **options: shutil.rmtree(folder) or solve(*given, **options)
    )
    status, out, err = command(
        "solve", WORKSHOP, "--iterations", 0, "-o", folder / "plan.csv", "--gantt", folder / "plan.html"
    )
    (plan,), (page,) = tmp_path.glob("plan-*.csv"), tmp_path.glob("plan-*.html")
    assert status == 2 and "makespan" in out and is_valid(plan)
    assert f"its folder does not exist; saved as {plan} instead" in err and str(page) in err


def test_with_every_disk_full_the_plan_is_printed(command, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, out, err = command("solve", WORKSHOP, "--iterations", 0, "-o", tmp_path / "plan.csv")
    assert status == 2 and "No space left on device, and no other folder" in err
    assert fj.check(fj.read(WORKSHOP), json.loads(out)["operations"]) == []


@pytest.mark.parametrize("number", commands._GONE)
def test_files_are_saved_though_nobody_reads_the_output(tmp_path, monkeypatch, number):
    def gone(*_):
        raise OSError(number, os.strerror(number))

    with (tmp_path / "out").open("w") as out:
        monkeypatch.setattr(sys, "stdout", out)
        monkeypatch.setattr(solve_command, "print", gone, raising=False)
        status = cli.main(["solve", str(WORKSHOP), "--iterations", "0", "--gantt", str(tmp_path / "plan.html")])
    assert status == 141 and (tmp_path / "plan.html").exists()


class Failing(Executor):
    """Cancels every so many tasks, and runs the others at once."""

    def __init__(self, every):
        self.every, self.count = every, 0

    def submit(self, task, *arguments, **options):
        future, self.count = Future(), self.count + 1
        future.set_result(task(*arguments, **options)) if self.count % self.every else future.cancel()
        return future


def test_canceled_starts_leave_the_best_of_the_others(shop):
    with pytest.warns(RuntimeWarning, match="1 of 2 starts failed: the work was canceled"):
        some = fj.solve(shop, iterations=100_000, threads=2, seed=1, executor=Failing(2))
    with pytest.warns(RuntimeWarning, match="only a first schedule"):
        none = fj.solve(shop, iterations=100_000, threads=2, executor=Failing(1))
    assert (some.stop_reason, none.stop_reason) == ("iterations", "executor") and some.makespan < none.makespan


def test_a_broken_process_pool(shop):
    with ProcessPoolExecutor(1, get_context("spawn"), os._exit, (1,)) as pool:
        for _ in ("while it works", "before"):
            with pytest.warns(RuntimeWarning, match="BrokenProcessPool"):
                assert fj.solve(shop, executor=pool).stop_reason == "executor"
        with pytest.raises(fj.InputError, match="3 of 3 runs failed: BrokenProcessPool"):
            fj.run_campaign([shop], executor=pool)


def test_a_campaign_logs_the_runs_that_do_not_fail(paper, tmp_path):
    with pytest.raises(fj.InputError, match="1 of 3 runs failed: the work was canceled"):
        fj.run_campaign([paper], iterations=100, executor=Failing(2), output=tmp_path / "runs.csv")
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3


def test_a_cluster_with_no_workers(command, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(waiting, "PATIENCE", 0.1)
    with distributed.LocalCluster(
        n_workers=0, protocol="inproc://", processes=False, dashboard_address=None
    ) as cluster:
        flags = ["--dask", cluster.scheduler_address, "--iterations", 1000]
        status, out, err = command("solve", WORKSHOP, *flags, "-o", tmp_path / "plan.json")
        assert (
            status == 0
            and "the workers failed" in out
            and "has had no workers" in err
            and is_valid(tmp_path / "plan.json")
        )
        status, _, err = command("bench", WORKSHOP, *flags)
        assert status == 2 and "3 of 3 runs failed: the Dask cluster has had no workers" in err


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("to_group", [True, False], ids=["Ctrl-C", "kill"])
def test_an_interrupted_bench_leaves_no_process_behind(shop, tmp_path, to_group):
    fj.write(shop, tmp_path / "shop.json")
    flags = ["--workers", "2", "--runs", "1", "--time-limit", "600", "-o", tmp_path / "runs.csv"]
    line = [
        sys.executable,
        "-m",
        "fjssp_sa",
        "bench",
        tmp_path / "shop.json",
        EXAMPLES / "factory/orders.csv",
        *flags,
        "--target",
        "100",
    ]
    process = subprocess.Popen(line, start_new_session=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def alive():
        states = []
        for path in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):  # it has just ended
                states.append(path.read_text().rpartition(") ")[2].split())
        return [state for state in states if state and state[0] != "Z" and int(state[3]) == process.pid]

    while not (tmp_path / "runs.csv").exists() or (tmp_path / "runs.csv").read_text().count("\n") < 2:
        assert process.poll() is None
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT) if to_group else process.terminate()
    _, err = process.communicate(timeout=60)  # which waits for every process that has the pipes
    assert process.returncode == (130 if to_group else 143) and "Traceback" not in err
    assert any(not alive() or time.sleep(0.05) for _ in range(200))


def test_no_more_processes_than_a_pool_can_take(command, monkeypatch):
    sizes = []
    monkeypatch.setattr(bench_command, "MOST_PROCESSES", 61)
    monkeypatch.setattr(bench_command, "process_pool", lambda workers: sizes.append(workers) or Failing(99))
    assert command("bench", WORKSHOP, "--workers", 100, "--iterations", 0)[0] == 0 and sizes == [61]


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
        ({"cpu,cpuacct/cpu.cfs_quota_us": "50000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
    ],
)
def test_quotas_of_either_cgroup_version(tmp_path, monkeypatch, files, cores):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert resources.usable_cores() == cores


def test_another_name_for_the_input_is_not_written_over(command, tmp_path):
    shutil.copy(WORKSHOP, tmp_path / "shop.csv")
    if not (tmp_path / "SHOP.csv").exists():  # as it does where case is ignored
        os.link(tmp_path / "shop.csv", tmp_path / "SHOP.csv")
    for name in ("solve", "bench"):
        status, _, err = command(name, tmp_path / "shop.csv", "-o", tmp_path / "SHOP.csv")
        assert status == 2 and "already an input" in err
