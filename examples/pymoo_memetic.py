"""A memetic algorithm in pymoo, against the same genetic algorithm on its own.

python pymoo_memetic.py INSTANCE [SECONDS] [SEED]
"""

import sys

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import fjssp_sa as fj


class Shop(Problem):
    """Random keys: the first half orders the operations, and the second half picks their machines."""

    def __init__(self, instance: fj.Instance) -> None:
        super().__init__(n_var=2 * instance.n_operations, n_obj=1, xl=0.0, xu=0.9999)
        self.instance = instance

    def genes(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        order, choice = np.split(keys, 2, axis=-1)
        return self.instance.operation_jobs[order.argsort()], (choice * self.instance.option_counts).astype(int)

    def keys(self, schedule: fj.Schedule) -> np.ndarray:
        sequence, machines = schedule.encode()
        order = sequence.argsort(kind="stable") / len(sequence)
        return np.concatenate((order, (machines + 0.5) / self.instance.option_counts))

    def _evaluate(self, keys: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        sequences, machines = self.genes(keys)
        out["F"] = fj.evaluate(self.instance, sequences=sequences, machines=machines)


class LocalSearch(Repair):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self.rng = np.random.default_rng(seed)

    def _do(self, problem: Shop, population: np.ndarray, **kwargs: object) -> np.ndarray:
        for row, (sequence, machines) in enumerate(zip(*problem.genes(population), strict=True)):
            start = fj.decode(problem.instance, sequence=sequence, machines=machines)
            result = fj.solve(problem.instance, objective="makespan", initial=start, iterations=30_000, seed=self.rng)
            population[row] = problem.keys(result.schedule)
        return population


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    problem = Shop(fj.read(path))
    for name, algorithm in (("alone", GA()), ("with fjssp-sa", GA(pop_size=20, repair=LocalSearch(int(seed))))):
        result = minimize(problem, algorithm, TimeBasedTermination(float(seconds)), seed=int(seed))
        print(f"{name}: {result.F[0]:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
