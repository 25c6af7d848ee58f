"""A Gymnasium environment in which an agent dispatches a shop, one operation a step.

python gymnasium_dispatching.py INSTANCE [SECONDS] [SEED]
"""

import sys
import time

import gymnasium
import numpy as np
from gymnasium.utils.env_checker import check_env

import fjssp_sa as fj

RULES = ("mwkr", "mopnr", "fifo", "spt", "lpt", "lwkr")


class Dispatching(gymnasium.Env):
    """An action names the rule that picks the next operation, so every action is legal in every state.

    The agent sees what share of each job is placed, and when each job is free as a share of the makespan so far.
    The reward is minus the growth of the makespan, so an episode's return is minus its makespan.
    """

    def __init__(self, instance: fj.Instance) -> None:
        self.instance, self.job = instance, instance.operation_jobs
        self.length = np.bincount(self.job)
        self.action_space = gymnasium.spaces.Discrete(len(RULES))
        self.observation_space = gymnasium.spaces.Box(0.0, 1.0, (2 * instance.n_jobs,), np.float64)

    def reset(self, *, seed: int | None = None, options: dict | None = None) -> tuple[np.ndarray, dict]:
        super().reset(seed=seed)
        self.engine = fj.Engine(self.instance)
        return self.observation(), {}

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict]:
        before = self.engine.value
        choice = self.engine.place(self.engine.pick(RULES[action]))
        return self.observation(), float(before - choice.value), not self.engine.ready(), False, choice._asdict()

    def observation(self) -> np.ndarray:
        end, free = self.engine.end, np.zeros(self.instance.n_jobs)
        np.fmax.at(free, self.job, end)  # which skips the NaN of what is not placed
        return np.concatenate((np.bincount(self.job, ~np.isnan(end)) / self.length, free / (free.max() or 1)))


def episode(env: Dispatching, odds: np.ndarray, rng: np.random.Generator) -> float:
    """The makespan of a policy that draws its rules with these odds. A learned policy would go here."""
    env.reset()
    total, is_over = 0.0, False
    while not is_over:
        _, reward, is_over, _, _ = env.step(rng.choice(len(RULES), p=odds))
        total += reward
    return -total


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    env, rng = Dispatching(fj.read(path)), np.random.default_rng(int(seed))
    check_env(env, skip_render_check=True)
    best = min(episode(env, odds, rng) for odds in np.eye(len(RULES)))
    print(f"by a rule: {best:g}")
    deadline = time.monotonic() + float(seconds)
    while time.monotonic() < deadline:
        best = min(best, episode(env, rng.dirichlet(np.full(len(RULES), 0.2)), rng))
    print(f"by random policies: {best:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
