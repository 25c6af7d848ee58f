"""Speed under pytest-benchmark: `pytest bench`. It runs on mk10 if FJSSP_INSTANCES is set, or on a shop of its size."""

import os
from pathlib import Path

import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa._core.paper.neighborhood import Scorer
from fjssp_sa._core.paper.paper_chain import PaperChain
from fjssp_sa._core.paper.sampler import Sampler
from fjssp_sa.api.instance import shop_of
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.paper.annealing import SCHEDULERS


@pytest.fixture(scope="module")
def instance():
    if root := os.environ.get("FJSSP_INSTANCES"):
        return fj.read(next(Path(root).rglob("mk10.*")))
    return fj.generate(jobs=20, machines=11, operations=12, max_duration=19, seed=1)


@pytest.mark.benchmark(group="scoring 100 of the paper's moves")
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_scoring(benchmark, instance, scheduler):
    chain = PaperChain(flat_shop(shop_of(instance)), 1, Scorer.INCREMENTAL, False, keep_turns=True)
    chain.load(*Sampler(flat_shop(shop_of(instance)), 1).schedule())
    scores = []

    def next_moves():
        chain.walk(100)
        scores[:] = [chain.draw_sample(100)]
        return (int(SCHEDULERS[scheduler]),), {}

    benchmark.pedantic(chain.score_sample, setup=next_moves, rounds=650)
    last = scores[0].tolist()
    chain.score_sample(Scorer.TOTAL)
    assert scores[0].tolist() == last


@pytest.mark.benchmark(group="the paper's annealing, 300,000 moves")
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_annealing(benchmark, instance, scheduler):
    method = fj.PaperAnnealing(scheduler=scheduler, sigma=50)
    assert benchmark(fj.solve, instance, method=method, iterations=300_000, seed=1).iterations == 300_000


def python_evaluate(jobs, n_machines, sequences, machines):
    """The decoder that a genetic algorithm usually has, on lists that were prepared beforehand."""
    first = np.cumsum([0, *map(len, jobs)]).tolist()
    options = [operation for job in jobs for operation in job]
    makespans = []
    for sequence, genes in zip(sequences, machines, strict=True):
        upcoming, job_ready, machine_ready = first[:], [0] * len(jobs), [0] * (n_machines + 1)
        for job in sequence:
            op = upcoming[job]
            upcoming[job] += 1
            machine, duration = options[op][genes[op]]
            job_ready[job] = machine_ready[machine] = max(job_ready[job], machine_ready[machine]) + duration
        makespans.append(max(job_ready))
    return makespans


@pytest.mark.benchmark(group="evaluating 1,000 chromosomes")
@pytest.mark.parametrize("decoder", ["python", "compiled"])
def test_evaluate(benchmark, instance, decoder):
    rng = np.random.default_rng(1)
    sequences = rng.permuted(np.tile(instance.operation_jobs.astype(np.int64), (1000, 1)), axis=1)
    machines = rng.integers(instance.option_counts, size=sequences.shape)
    jobs = [[list(options.items()) for options in job] for job in instance.to_lists()]
    as_lists = jobs, instance.n_machines, sequences.tolist(), machines.tolist()
    if decoder == "python":
        values = benchmark(python_evaluate, *as_lists)
    else:
        values = benchmark(fj.evaluate, instance, sequences=sequences, machines=machines)
    assert list(values) == python_evaluate(*as_lists)


@pytest.mark.benchmark(group="the default method, from a start")
@pytest.mark.parametrize("iterations", [1, 1_000_000])
def test_local_search(benchmark, instance, iterations):
    start = fj.solve(instance, iterations=0).schedule
    assert benchmark(fj.solve, instance, initial=start, iterations=iterations, seed=1).makespan <= start.makespan


@pytest.mark.benchmark(group="evaluating 1,000 chromosomes")
def test_timetables(benchmark, instance):
    rng = np.random.default_rng(1)
    genes = {"sequences": rng.permuted(np.tile(instance.operation_jobs.astype(np.int64), (1000, 1)), axis=1)}
    genes["machines"] = rng.integers(instance.option_counts, size=genes["sequences"].shape)
    assert (benchmark(fj.timetables, instance, **genes).end.max(axis=1) == fj.evaluate(instance, **genes)).all()


@pytest.mark.benchmark(group="evaluating 1,000 chromosomes")
def test_simulate(benchmark, instance):
    plan = fj.solve(instance, iterations=0).schedule
    durations = (plan.end - plan.start) * np.random.default_rng(1).uniform(1, 1.5, (1000, instance.n_operations))
    assert (benchmark(fj.simulate, plan, durations=durations).value >= plan.makespan).all()


@pytest.mark.benchmark(group="the engine from Python, once for each operation")
@pytest.mark.parametrize("step", ["place", "ready, score and place", "pick and place"])
def test_steps(benchmark, instance, step):
    def build(engine):
        for op in range(instance.n_operations):
            if step == "pick and place":
                op = engine.pick("mwkr")
            elif step != "place":
                engine.score(engine.ready()[0])
            engine.place(op)
        return engine

    assert not benchmark.pedantic(build, setup=lambda: ((fj.Engine(instance),), {}), rounds=200).ready()
