"""Models with the shapes of those in PyJobShop's documentation, page by page, and numbers of our own."""

import random
from itertools import pairwise, product

import pytest
from cpsat_judge import solved

import fjssp_sa as fj

pyjobshop = pytest.importorskip("pyjobshop")


def unordered_tasks(model, rng):
    machines = [model.add_machine() for _ in range(2)]
    for length in range(2, 6):
        job = model.add_job()
        for task, machine in product([model.add_task(job) for _ in range(2)], machines):
            model.add_mode(task, machine, length)


def stages(model, rng, widths, time):
    """Six jobs that pass the stages in order. Returns the machines by stage, and the tasks by job."""
    machines = [[model.add_machine(name=f"$M_{{{stage}}}$") for _ in range(size)] for stage, size in enumerate(widths)]
    routes = [[model.add_task(job) for _ in widths] for job in [model.add_job() for _ in range(6)]]
    for route in routes:
        for task, stage in zip(route, machines, strict=True):
            usual = rng.randint(4, 14)
            for machine in stage:
                model.add_mode(task, machine, time(usual))
        for pair in pairwise(route):
            model.add_end_before_start(*pair)
    return machines, routes


def flexible_job_shop(model, rng):
    machines = [model.add_machine(name=f"Machine {number}") for number in range(3)]
    for job in [model.add_job() for _ in range(3)]:
        route = [model.add_task(job) for _ in range(3)]
        for task, machine in product(route, machines):
            model.add_mode(task, machine, rng.randint(1, 7))
        for pair in pairwise(route):
            model.add_end_before_start(*pair)


def hybrid_flow_shop(model, rng):
    return stages(model, rng, (2, 3, 2), int)


def hybrid_flow_shop_with_setups(model, rng):
    machines, routes = stages(model, rng, (2, 2), lambda usual: usual + rng.randint(0, 4))
    for stage, tasks in zip(machines, zip(*routes, strict=True), strict=True):
        for machine, before, after in product(stage, tasks, tasks):
            model.add_setup_time(machine, before, after, rng.randint(1, 5))


def open_shop(model, rng):
    """A job is a resource too, so that its tasks take turns."""
    machines = [model.add_machine() for _ in range(3)]
    for job, carrier in [(model.add_job(), model.add_machine()) for _ in range(4)]:
        for machine in machines:
            model.add_mode(model.add_task(job), [machine, carrier], rng.randint(1, 9))


def permutation_flow_shop(model, rng):
    for before, after in pairwise(stages(model, rng, (1, 1, 1), int)[0]):
        model.add_same_sequence(*before, *after)


def project(model, rng):
    """Each task is a job and names every resource. Each arc is given twice, and the ends take no time."""
    resources = [model.add_renewable(capacity) for capacity in (7, 9, 6)]
    tasks = [model.add_task(model.add_job()) for _ in range(14)]
    for task in tasks[:: len(tasks) - 1]:
        model.add_mode(task, resources, 0, [0, 0, 0])
    for place, task in enumerate(tasks[1:-1], 1):
        model.add_mode(task, resources, rng.randint(1, 9), [rng.choice((0, 2, 5)) for _ in resources])
        for pair in [(rng.choice(tasks[:place]), task), (task, tasks[-1])] * 2:
            model.add_end_before_start(*pair)


def project_with_modes(model, rng):
    resources = [model.add_renewable(6), model.add_consumable(20)]
    for task, length in product([model.add_task() for _ in range(4)], (2, 5)):
        model.add_mode(task, resources, length, [6 - length, 7 - length])


def breaks(model, rng, allow_breaks=False):
    machines = [model.add_machine(breaks=[(0, 6), (10, 11)]) for _ in range(2)]
    job = model.add_job(due_date=14)
    for task, length in [(model.add_task(job, allow_breaks=allow_breaks), rng.randint(1, 3)) for _ in range(9)]:
        for machine in machines:
            model.add_mode(task, machine, length)
    model.set_objective(weight_max_tardiness=1)


def work_that_pauses_for_breaks(model, rng):
    breaks(model, rng, allow_breaks=True)


def an_operator_who_starts_the_machine(model, rng):
    job, machine, operator = model.add_job(), model.add_machine(), model.add_machine(breaks=[(0, 6)])
    running, starting = model.add_task(job), model.add_task(job)
    model.add_mode(running, machine, 12), model.add_mode(starting, operator, 1)
    model.add_start_before_start(running, starting), model.add_start_before_start(starting, running)


def two_objectives(model, rng):
    machine = model.add_machine()
    tasks = [model.add_task(model.add_job(weight=weight, due_date=due)) for weight, due in ((1, 14), (2, 2))]
    for task in tasks:
        model.add_mode(task, machine, 2)
    model.add_setup_time(machine, *tasks[::-1], 9)
    model.set_objective(weight_makespan=1, weight_total_tardiness=3)


def setups_between_all_tasks(model, rng):
    tasks = [model.add_task() for _ in range(7)]
    for length, setup in ((2, 1), (3, 3)):
        machine = model.add_machine()
        for task in tasks:
            model.add_mode(task, machine, length)
        for pair in product(tasks, tasks):
            model.add_setup_time(machine, *pair, setup)


def a_machine_that_never_idles(model, rng):
    machine = model.add_machine(no_idle=True)
    for start in (0, 7):
        model.add_mode(model.add_task(earliest_start=start), machine, 2)


def optional_tasks(model, rng):
    machine, tasks = model.add_machine(), [model.add_task(optional=True) for _ in range(2)]
    for length, task in enumerate(tasks, 1):
        model.add_mode(task, machine, length)
    model.add_select_exactly_one(tasks)


def alternative_process_plans(model, rng):
    """Each job is cut, and then either pressed, or turned and milled."""
    saw, press, lathe, mill = (model.add_machine(name=name) for name in ("saw", "press", "lathe", "mill"))
    for job in [model.add_job(name=f"Part {number}") for number in range(4)]:
        tasks = [model.add_task(job, optional=machine is not saw) for machine in (saw, press, lathe, mill)]
        for task, machine, length in zip(tasks, (saw, press, lathe, mill), (1, 7, 4, 3), strict=True):
            model.add_mode(task, machine, length + rng.randint(0, 2))
        model.add_select_exactly_one(tasks[1:3]), model.add_select_all_or_none(tasks[2:])
        for before, after in ((0, 1), (0, 2), (2, 3)):
            model.add_end_before_start(tasks[before], tasks[after], 2)


def built(build):
    model = pyjobshop.Model()
    build(model, random.Random(1))
    return model


@pytest.mark.parametrize(
    "build",
    [
        unordered_tasks,
        flexible_job_shop,
        hybrid_flow_shop,
        hybrid_flow_shop_with_setups,
        open_shop,
        project,
        breaks,
        work_that_pauses_for_breaks,
        two_objectives,
        setups_between_all_tasks,
        project_with_modes,
        an_operator_who_starts_the_machine,
        optional_tasks,
        alternative_process_plans,
    ],
)
@pytest.mark.one_in(2)
def test_the_documented_models_reach_cpsats_optimum(build):
    model = built(build)
    assert solved(model, 300_000).value == model.solve(display=False, num_workers=2).objective


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (permutation_flow_shop, "same_sequence"),
        (a_machine_that_never_idles, "no_idle"),
    ],
)
def test_the_other_documented_models_are_refused_by_name(build, named):
    with pytest.raises(fj.InputError, match=named):
        fj.from_pyjobshop(built(build).data())
