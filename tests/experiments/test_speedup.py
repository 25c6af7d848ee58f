"""The paper's experiments from Python."""

import itertools

import numpy as np
import pytest

import fjssp_sa as fj


def test_each_scheduler_is_charged_the_cpu_time_of_its_own_batches(monkeypatch):
    """With a clock that ticks once for each reading, all three take equally long in every group of batches."""
    monkeypatch.setattr("fjssp_sa.experiments.speedup.thread_time", itertools.count().__next__)
    found = fj.speedup(fj.generate(jobs=6, machines=4, seed=1), moves=5000, iterations=20_000, seed=1)
    assert found.generating["total"].seconds == 10
    for timings in (found.scoring, found.generating, found.annealing):
        assert [timing[1:] for timing in timings.values()] == [(1, 1, 1)] * 3
    assert found.share_of_turns["total"] == 1 > found.share_of_turns["partial"] > found.share_of_turns["incremental"]


@pytest.mark.parametrize("sampling", ["independent", "walk"])
def test_sigma_is_the_deviation_of_its_sample(paper, sampling):
    sample = fj.sample_makespans(paper, samples=500, sampling=sampling, seed=3)
    sigma = fj.estimate_sigma(paper, samples=500, sets=1, sampling=sampling, seed=3)
    assert sample.shape == (500,) and sample.min() >= fj.solve(paper).value
    assert sigma == pytest.approx(np.std(sample), rel=2e-3)
