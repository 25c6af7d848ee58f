"""Plans as the kernels hold them, made and timed by the naive versions."""

import random

import naive

import fjssp_sa as fj
from fjssp_sa.api.instance import instance_of, shop_of
from fjssp_sa.api.schedule import placement_of, schedule_of, unwrapped
from fjssp_sa.replan.preparation import Past, pose
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.problem import Problem


def random_plan(instance, seed):
    sequence, machines = naive.random_genes(instance, random.Random(seed))
    schedule = fj.decode(instance, sequence=sequence, machines=machines)
    return Plan(*placement_of(schedule)[1:3])


def naive_times(instance, plan):
    shop = naive.Shop(instance)
    offered = [means for options in shop.options for means in options]
    return shop.times(plan.order.tolist(), [offered[option] for option in plan.option])


def naive_ranks(instance, plan, objective):
    shop = naive.Shop(instance)
    offered = [means for options in shop.options for means in options]
    return shop.ranks(plan.order.tolist(), [offered[option] for option in plan.option], objective)


def problem_for(instance, objective, initial=None, freeze_before=None):
    if initial is None:
        return Problem(shop_of(instance), objective)
    return pose(shop_of(instance), objective, Past(initial and unwrapped(initial), freeze_before)).problem


def schedule_for(problem, plan):
    return schedule_of(instance_of(problem.whole_shop), problem.whole_placement(plan))
