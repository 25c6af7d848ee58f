"""A DEAP genetic algorithm whose process pool polishes each child, against the same algorithm on its own.

python deap_pool.py INSTANCE [SECONDS] [SEED]
"""

import multiprocessing
import random
import sys
import time
from functools import cache, partial
from multiprocessing.pool import Pool

from deap import algorithms, base, creator, tools

import fjssp_sa as fj

creator.create("Fitness", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.Fitness)  # [sequence, machines]
load = cache(fj.read)  # once in each process


def develop(path: str, iterations: int, genes: list[list[int]], seed: int) -> tuple[list[list[int]], float]:
    """Runs in a worker. Returns the genes, improved if there are iterations to spend, and their makespan."""
    schedule = fj.decode(load(path), sequence=genes[0], machines=genes[1])
    if iterations:
        schedule = fj.solve(
            load(path), objective="makespan", initial=schedule, iterations=iterations, seed=seed
        ).schedule
        genes = [part.tolist() for part in schedule.encode()]
    return genes, schedule.makespan


def mate(one: list, other: list) -> tuple[list, list]:
    """Some jobs keep their places, and the rest take the other parent's order. Machines cross uniformly."""
    kept = {job for job in set(one[0]) if random.random() < 0.5}
    donors = [iter([job for job in parent[0] if job not in kept]) for parent in (other, one)]
    for child, donor in zip((one, other), donors, strict=True):
        child[0] = [job if job in kept else next(donor) for job in child[0]]
    tools.cxUniform(one[1], other[1], 0.5)
    return one, other


def mutate(counts: list[int], child: list) -> tuple[list]:
    tools.mutShuffleIndexes(child[0], 2 / len(counts))
    tools.mutUniformInt(child[1], 0, [count - 1 for count in counts], 2 / len(counts))
    return (child,)


def evolve(pool: Pool, path: str, iterations: int, size: int, seconds: float) -> float:
    jobs, counts = load(path).operation_jobs.tolist(), load(path).option_counts.tolist()
    toolbox = base.Toolbox()
    toolbox.register("clone", lambda parent: creator.Individual(part[:] for part in parent))
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate, counts)
    children = [
        creator.Individual([random.sample(jobs, len(jobs)), [*map(random.randrange, counts)]]) for _ in range(size)
    ]
    population, deadline = [], time.perf_counter() + seconds
    while not population or time.perf_counter() < deadline:
        tasks = [(list(child), random.getrandbits(32)) for child in children]
        for child, (genes, makespan) in zip(
            children, pool.starmap(partial(develop, path, iterations), tasks), strict=True
        ):
            child[:], child.fitness.values = genes, (makespan,)
        population = tools.selBest(children + population, size)
        children = algorithms.varAnd(tools.selTournament(population, size, 2), toolbox, cxpb=0.9, mutpb=0.5)
    return population[0].fitness.values[0]


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    random.seed(int(seed))
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        print(f"alone: {evolve(pool, path, 0, 100, float(seconds)):g}")
        print(f"with fjssp-sa: {evolve(pool, path, 30_000, 20, float(seconds)):g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
