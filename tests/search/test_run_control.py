"""Callbacks, Ctrl-C, threads, processes and executors."""

import gc
import io
import multiprocessing
import random
import signal
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from plants import plant

import fjssp_sa as fj
from fjssp_sa.search.control.lane import Lane

METHODS = ["fast", fj.PaperAnnealing(samples=1000, sets=1)]


@pytest.fixture(autouse=True)
def threads_end():
    yield
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("fjssp-sa")]


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_sees_each_best_in_the_calling_thread(shop, method):
    seen = []

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        assert progress.schedule.makespan == progress.value >= progress.lower_bound and 0 <= progress.fraction <= 1
        seen.append(progress)

    result = fj.solve(shop, iterations=200_000, seed=1, threads=2, callback=watch, method=method)
    bests = [progress.value for progress in seen if progress.improved]
    assert len(bests) > 1 and bests == sorted(set(bests), reverse=True) and bests[-1] == result.makespan
    assert result == fj.solve(shop, iterations=200_000, seed=1, threads=2, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_stops_the_run(shop, method):
    result = fj.solve(shop, time_limit=600, threads=2, method=method, callback=lambda progress: progress.iterations > 0)
    assert result.stop_reason == "callback"


def test_a_callbacks_exception_propagates(shop):
    def fail(progress):
        if progress.iterations:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        fj.solve(shop, time_limit=600, threads=3, callback=fail)


def test_an_exception_in_a_worker_propagates(shop, monkeypatch):
    report = Lane.report

    def fail_in_worker(lane, *arguments):
        if lane.index:
            raise MemoryError
        report(lane, *arguments)

    monkeypatch.setattr(Lane, "report", fail_in_worker)
    with pytest.raises(MemoryError):
        fj.solve(shop, time_limit=600, threads=2)


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_stops_the_callers_loop_and_carries_the_best(shop, method):
    def press(progress):
        if progress.iterations:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        fj.solve(shop, time_limit=600, threads=2, callback=press, method=method)
    assert not isinstance(caught.value, Exception)
    assert caught.value.result.stop_reason == "interrupted"
    assert fj.check(shop, caught.value.result.schedule) == []


@pytest.mark.parametrize(
    "options",
    [
        {"iterations": 300_000},
        {"iterations": 6_000_000},
        {"iterations": 10**8, "target": "within reach"},
        {"iterations": 50_000, "objective": "flowtime"},
        {"iterations": 50_000, "method": "paper"},
        {"iterations": 300_000, "time_limit": 1000},
    ],
    ids=str,
)
def test_the_schedule_does_not_depend_on_how_threads_are_timed(shop, monkeypatch, options):
    if "target" in options:
        options = options | {"target": fj.solve(shop, iterations=100_000, seed=1).makespan}
    expected = fj.solve(shop, seed=3, threads=3, **options).schedule
    report = Lane.report
    for slow in range(3):

        def stall(lane, *arguments, slow=slow):
            time.sleep(0.003 * (lane.index == slow and random.random() < 0.2))
            report(lane, *arguments)

        monkeypatch.setattr(Lane, "report", stall)
        assert fj.solve(shop, seed=3, threads=3, **options).schedule == expected


def test_nor_does_it_where_a_rank_ends_at_its_bound_and_leaves_its_budget_to_the_next(monkeypatch):
    instance, grant, results = plant("laboratory", 600, 7), Lane.grant, []
    for slow in range(2):

        def stall(lane, iterations, slow=slow):
            time.sleep(0.004 * (lane.index == slow))
            return grant(lane, iterations)

        monkeypatch.setattr(Lane, "grant", stall)
        result = fj.solve(instance, objective="tardiness", iterations=1_000_000, seed=1, threads=2)
        results.append((result.schedule, result.iterations))
    assert results[0] == results[1]


def test_threads_and_spawned_processes_give_what_one_caller_gets():
    shop = fj.generate(jobs=12, machines=8, seed=2)  # a new one, so that its caches are filled in a race
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(4) as threads, ProcessPoolExecutor(2, spawn) as processes:
        calls = [
            [pool.submit(fj.solve, shop, iterations=30_000, seed=seed) for seed in range(6)]
            for pool in (threads, processes)
        ]
        expected = [fj.solve(shop, iterations=30_000, seed=seed) for seed in range(6)]
        assert [[call.result() for call in row] for row in calls] == [expected, expected]
        starts = [fj.solve(shop, iterations=90_000, seed=1, threads=3, executor=pool) for pool in (threads, processes)]
    assert starts[0] == starts[1] and starts[0].iterations == 90_000


def test_a_busy_executor_does_not_hold_up_the_result(shop):
    release = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(release.wait)
        with pytest.warns(RuntimeWarning, match="no worker reported within the time limit"):
            result = fj.solve(shop, time_limit=0.01, threads=2, executor=pool)
        release.set()
    assert (result.stop_reason, result.iterations) == ("time_limit", 0)


def test_many_solves_keep_no_objects_alive():
    shop = fj.generate(jobs=6, machines=4, seed=3)
    start = fj.solve(shop, iterations=0).schedule

    def live_blocks(calls):
        for seed in range(calls):
            fj.solve(shop, initial=start, iterations=50, seed=seed, objective=("makespan", "flowtime")[seed % 2])
        gc.collect()
        return len(tracemalloc.take_snapshot().traces)

    tracemalloc.start()
    try:
        before, after = live_blocks(200), live_blocks(1000)
    finally:
        tracemalloc.stop()
    assert after - before < 700  # the interpreter's caches take a few hundred, and a leak one a call or more


@pytest.mark.parametrize("options", [{"threads": 2}, {"method": "paper"}, {"objective": "flowtime"}])
def test_another_thread_stops_a_run(shop, options):
    stop, has_begun = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(fj.solve, shop, iterations=10**15, stop=stop, callback=lambda _: has_begun.set(), **options)
        has_begun.wait()
        stop.set()
    assert call.result().stop_reason == "stopped"


def test_a_run_that_is_stopped_beforehand_gives_a_first_schedule_and_a_replan_its_old_one(shop):
    (stop := threading.Event()).set()
    first = fj.solve(shop, iterations=10**15, stop=stop)
    again = fj.solve(shop, initial=first.schedule, freeze_before=10, max_loss=0.1, iterations=10**15, stop=stop)
    assert (first.stop_reason, first.iterations, again.stop_reason, again.iterations) == ("stopped", 0, "stopped", 0)
    with pytest.raises(fj.InputError, match="stop must be an event"):
        fj.solve(shop, stop=True)


def test_an_async_callback_is_refused(shop):
    async def report(_):
        pass

    for callback in (report, lambda progress: report(progress)):
        with pytest.raises(fj.InputError, match="nothing would await it"):
            fj.solve(shop, callback=callback)
    with pytest.raises(fj.InputError, match="nothing would await it"):
        fj.run_campaign([shop], seeds=[1], callback=report)


def test_a_callback_that_stops_a_run_by_accident_is_warned_of(shop):
    with pytest.warns(RuntimeWarning, match="stopped the run by returning 4"):
        assert fj.solve(shop, callback=lambda _: io.StringIO().write("best")).stop_reason == "callback"
    assert fj.solve(shop, callback=lambda progress: progress.schedule.end.max() > 0).stop_reason == "callback"


def test_starts_get_a_length_of_time_and_share_it_if_they_must_queue(shop):
    lengths = []

    class Watched(ThreadPoolExecutor):
        def submit(self, start, task):
            lengths.append(task.limits.seconds)
            return super().submit(start, task)

    with Watched(2) as pool:
        fj.solve(shop, time_limit=600, iterations=600, threads=6, executor=pool)
    assert lengths == pytest.approx([200] * 6, rel=0.2)
