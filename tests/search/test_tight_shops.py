"""Random shops that have a plan, and in which one is hard to find."""

import pytest
from naive_choices import MIXES, random_instance

import fjssp_sa as fj

pytestmark = pytest.mark.filterwarnings("ignore::fjssp_sa.InputWarning")


def planned(number):
    instance = random_instance(number, *MIXES[number % len(MIXES)], jobs=(3, 6), durations=(2, 3, 5))
    return instance, fj.solve(instance, objective="flowtime", iterations=500, seed=1)


@pytest.mark.parametrize("number", [173, 182, 443])
def test_a_shop_whose_running_lots_leave_few_orders_without_a_deadlock_is_planned(number):
    instance, first = planned(number)
    later = instance.advance(first.makespan // 3, progress=first.schedule)
    assert not fj.check(later, fj.solve(later, iterations=1000, seed=1).schedule)


def test_an_old_plan_that_keeps_the_firm_period_is_never_refused():
    instance, old = planned(1026)
    new = fj.solve(instance, initial=old.schedule, firm_until=old.makespan // 3, iterations=2000, seed=1)
    assert new.value <= old.value
