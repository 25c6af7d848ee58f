"""Pausing by machine and by operation, over the shop's default."""

import pytest

import fjssp_sa as fj

JOB = {"A": {10: {"mill": 10}, 20: {"furnace": 7}}}
DAYS = {"unit": "h", "start": "2027-01-11T06:00", "shifts": [(None, "Mon-Fri", "06:00", "14:00")]}


@pytest.mark.parametrize(
    ("answers", "makespan"),
    [
        ({"resumable": True}, 49),
        ({"resumable": True, "resumable_machines": {"furnace": False}}, 55),
        ({"resumable_machines": {"mill": True}}, 55),
        ({"resumable_operations": {("A", 10): True}}, 55),
        ({"resumable_machines": {"mill": True, "furnace": False}, "resumable_operations": {("A", 20): True}}, 49),
    ],
)
def test_the_operation_comes_before_its_machine_and_that_before_the_shop(answers, makespan):
    assert fj.solve(fj.Instance(JOB, **DAYS, **answers), iterations=10).makespan == makespan


def test_the_validator_refuses_a_pause_that_is_forbidden():
    free = fj.Instance(JOB, **DAYS, resumable=True)
    (problem,) = fj.check(free.replace(resumable_operations={("A", 20): False}), fj.solve(free).schedule)[:1]
    assert problem == "job A, operation 20 (26 to 49) runs outside the shifts of machine furnace"


def test_a_refusal_does_not_advise_a_flag_that_would_be_overruled():
    with pytest.raises(fj.InputError, match="fits no shift; let it pause, or"):
        fj.Instance(JOB, **DAYS, resumable=True, resumable_operations={("A", 10): False})


def test_answers_that_say_the_same_are_equal():
    each = fj.Instance(JOB, **DAYS, resumable_machines={"mill": True, "furnace": True})
    assert each == fj.Instance(JOB, **DAYS, resumable=True) != each.replace(resumable_machines={"mill": True})


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({"resumable_machines": {"oven": True}}, "names machine 'oven'"),
        ({"resumable_machines": ["mill"]}, "must be a mapping from machines"),
        ({"resumable_machines": {"mill": "yes"}}, "must be of type bool"),
    ],
)
def test_bad_answers(answers, message):
    with pytest.raises(fj.InputError, match=message):
        fj.Instance(JOB, **answers)
