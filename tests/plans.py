"""Plans as the kernels hold them, made and timed by the naive versions."""

import random

import naive

import fjssp_sa as fj
from fjssp_sa.model.instance import shop_of
from fjssp_sa.model.schedule import placement_of
from fjssp_sa.search.problem import Plan


def random_plan(instance, seed):
    sequence, machines = naive.random_genes(instance, random.Random(seed))
    schedule = fj.decode(instance, sequence=sequence, machines=machines)
    return Plan(*placement_of(schedule)[1:3])


def naive_times(instance, plan):
    labels = [instance.machine_labels[machine] for machine in shop_of(instance).routing.machine[plan.option]]
    return naive.Shop(instance).times(plan.order.tolist(), labels)
