import math
from pathlib import Path

import pytest

from fjssp_sa.experiments.references import gap_above, listed_name


def test_the_gap_above_a_reference():
    assert [gap_above(*pair) for pair in ((15, 10), (10, 10), (9, 10), (0, 0), (1, 0))] == [0.5, 0, 0, 0, math.inf]


@pytest.mark.parametrize(
    ("path", "listed"),
    [
        ("Hurink/edata/la01.txt", "la01_edata"),
        ("Hurink/rdata/orb01.txt", "orb1_rdata"),
        ("Hurink/rdata/mt06.txt", "ft06_rdata"),
        ("Hurink/vdata/la01.txt", None),
        ("Hurink/edata/la01_edata.json", "la01_edata"),
        ("DauzerePeresPaulli1994/01a.txt", "dpp01a"),
        ("Brandimarte/Mk01.fjs", "mk01"),
        ("jobshop/la01.txt", "la01"),
        ("jobshop/ta41.txt", "ta41js"),
    ],
)
def test_a_files_name_among_the_best_known_values(path, listed):
    known = ["la01", "la01_edata", "orb1_rdata", "ft06_rdata", "dpp01a", "mk01", "ta41js"]
    assert listed_name(Path(path), Path(path).stem, known) == listed
