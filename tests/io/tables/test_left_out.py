"""What is left out, and could change the plan, is a warning."""

import pytest

import fjssp_sa as fj

WORK = "Job,Operation,Machine,Hours\nA,10,Saw,1\nB,10,Mill,2"


def test_an_error_names_a_further_file_once(file):
    with pytest.raises(fj.InputError) as refusal:
        fj.read(file(WORK), pins=file("job,operation,machine\n,10,Saw", "pins.csv"))
    assert str(refusal.value).count("pins.csv") == 1
