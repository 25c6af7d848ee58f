"""Plans as the kernels hold them, made and timed by the naive versions."""

import random

import naive

import fjssp_sa as fj
from fjssp_sa.model.schedule import placement_of
from fjssp_sa.search.plans import Plan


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
