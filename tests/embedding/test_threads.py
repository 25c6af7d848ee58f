"""Many threads on the same objects. These tests have most to find on a free-threaded Python."""

import contextlib
import random
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fjssp_sa as fj

THREADS = 4
KINDS = {"plain": {}, "real": {"constraints": True}, "linked": {"constraints": True, "assembly": True, "operators": 3}}


def at_once(work):
    """The results of `work(number)` on threads that start together and are switched between often."""
    barrier, interval = threading.Barrier(THREADS), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(THREADS) as pool:
            return list(pool.map(lambda number: (barrier.wait(), work(number))[1], range(THREADS)))
    finally:
        sys.setswitchinterval(interval)


def shop(kind):
    return fj.generate(jobs=12, machines=5, operations=6, seed=1, **KINDS[kind])


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs a free-threaded Python")
def test_no_module_turns_the_gil_back_on():
    code = (
        "import importlib, pkgutil, sys, fjssp_sa._core as core\n"
        "for module in pkgutil.walk_packages(core.__path__, core.__name__ + '.'):\n"
        "    importlib.import_module(module.name)\n"
        "print(sys._is_gil_enabled())"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


@pytest.mark.parametrize("kind", KINDS)
def test_threads_on_a_fresh_instance_get_what_one_would(kind):
    def work(instance, seed):
        rng = np.random.default_rng(seed)
        sequences = rng.permuted(np.tile(instance.operation_jobs, (20, 1)), axis=1)
        machines = rng.integers(instance.option_counts, size=sequences.shape)
        ends = fj.timetables(instance, sequences=sequences, machines=machines, threads=2).end
        plan = fj.solve(
            instance, objective="flowtime" if seed % 2 else "makespan", iterations=20_000, seed=seed, threads=2
        )
        slower = fj.simulate(plan.schedule, durations=[(plan.schedule.end - plan.schedule.start) * 1.1])
        return ends.tolist(), plan.schedule, slower.value.tolist(), fj.Engine(instance).repair(rule="spt")

    shared = shop(kind)
    assert at_once(lambda seed: work(shared, seed)) == [work(shop(kind), seed) for seed in range(THREADS)]


@pytest.mark.parametrize("kind", KINDS)
def test_threads_take_turns_at_an_engine(kind):
    engine = fj.Engine(instance := shop(kind))

    def work(seed):
        rng = random.Random(seed)
        steps = [
            lambda: engine.place(engine.pick("fifo")),
            lambda: engine.remove([rng.randrange(instance.n_jobs)]),
            *(engine.repair, engine.shift_left, engine.undo, lambda: engine.schedule),
        ]
        for _ in range(300):
            with contextlib.suppress(fj.InputError):  # another thread may have made the step illegal
                rng.choice(steps)()

    at_once(work)
    assert engine.repair() == engine.schedule.makespan


@pytest.mark.parametrize("scheduler", ["partial", "incremental"])
def test_threads_take_turns_at_a_neighborhood(scheduler):
    search = fj.Neighborhood(fj.solve(shop("plain"), iterations=0).schedule, scheduler=scheduler)

    def work(seed):
        rng = random.Random(seed)
        for _ in range(300):
            with contextlib.suppress(fj.InputError):
                rng.choice([search.score, search.apply, lambda _: search.undo()])(rng.choice(search.moves()))

    at_once(work)
    assert search.makespan == search.schedule.makespan
