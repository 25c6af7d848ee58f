import math

from fjssp_sa.experiments.references import gap_above


def test_the_gap_above_a_reference():
    assert [gap_above(*pair) for pair in ((15, 10), (10, 10), (9, 10), (0, 0), (1, 0))] == [0.5, 0, 0, 0, math.inf]
