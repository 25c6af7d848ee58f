"""PyJobShop's models on our search. CP-SAT is the judge of every plan."""

import random
from itertools import pairwise, product

import pytest
from cpsat_judge import solved

import fjssp_sa as fj

pyjobshop = pytest.importorskip("pyjobshop")


def random_model(seed, features):
    """Three jobs of three tasks, which are added stage by stage so that their order is not ours."""
    rng, model = random.Random(seed), pyjobshop.Model()

    def breaks():
        start = rng.randint(1, 12)
        return [(start, start + rng.randint(1, 4)), (start + 9, start + 11)] if "breaks" in features else []

    crew = [model.add_machine(breaks=breaks()) for _ in range(2 * ("operators" in features))]
    add = (lambda **given: model.add_renewable(1, **given)) if "renewable machines" in features else model.add_machine
    machines = [add(breaks=breaks()) for _ in range(3)]
    tools = [model.add_renewable(3, breaks=breaks()) for _ in range(2 * ("tools" in features))]
    dated = "dates" in features
    jobs = [
        model.add_job(weight=rng.randint(1, 3), release_date=rng.randint(0, 5) * dated, due_date=rng.randint(5, 20))
        for _ in range(3)
    ]
    tasks = {}
    for stage, job in product(range(3), range(3)):
        task = tasks[job, stage] = model.add_task(
            jobs[job],
            earliest_start=rng.randint(0, 9) * dated,
            allow_idle="blocking" in features,
            allow_breaks="breaks" in features and rng.random() < 0.5,
        )
        demands = [rng.randint(1, 2) for _ in tools]
        for machine in rng.choices(machines, k=2) + [None] * (bool(tools) and rng.random() < 0.3):
            demands = [rng.randint(1, 3) for _ in tools] if "modes" in features else demands
            team = [machine] * (machine is not None) + rng.sample(crew, rng.randint(0, 1) * bool(crew))
            shares = [int(isinstance(each, pyjobshop.Renewable)) for each in team]
            model.add_mode(task, team + tools, rng.randint(1, 6), shares + demands)
    for job in range(3):
        for before, after in pairwise(tasks[job, stage] for stage in rng.sample(range(3), 3)):
            delay = rng.randint(0, 3) * ("delays" in features)
            if "blocking" in features or "no wait" in features:
                model.add_end_at_start(before, after, delay)
            elif "open" not in features:
                model.add_end_before_start(before, after, delay)
            if "longest waits" in features:
                model.add_start_before_end(after, before, -delay - rng.randint(0, 3))
    if "setups" in features:
        times = {key: rng.randint(0, 4) * (key[1] != key[2]) for key in product(range(3), repeat=3)}
        for (index, machine), (one, before), (other, after) in product(enumerate(machines), *[tasks.items()] * 2):
            model.add_setup_time(machine, before, after, times[index, one[0], other[0]])
    weights = ["makespan", "tardy_jobs", "total_flow_time", "total_tardiness", "max_tardiness"]
    weights += ["total_earliness"] * ("blocking" not in features) + ["total_setup_time"] * ("setups" in features)
    model.set_objective(**{f"weight_{name}": rng.randint(1, 3) for name in rng.sample(weights, 2)})
    return model


MIXES = [
    (),
    ("dates", "delays"),
    ("open",),
    ("setups", "dates"),
    ("breaks", "delays"),
    ("operators", "setups"),
    ("operators", "breaks", "tools"),
    ("renewable machines", "breaks"),
    ("tools", "dates"),
    ("tools", "modes", "setups"),
    ("no wait", "delays", "setups"),
    ("longest waits", "delays", "breaks"),
    ("blocking", "dates"),
    ("blocking", "setups"),
]


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_cpsat_accepts_our_plans_at_our_value(features):
    for seed in range(4):
        assert solved(random_model(seed, features)).value >= 0


@pytest.mark.parametrize("features", [(), ("dates", "delays"), ("tools",), ("breaks",)], ids="+".join)
def test_the_instance_is_no_stricter_than_the_model(features):
    model = random_model(7, features)
    model.set_objective(weight_makespan=1)
    assert solved(model, 50_000).value == model.solve(display=False, num_workers=2).objective


def two_tasks(**first):
    model = pyjobshop.Model()
    model.add_machine(), model.add_machine(), model.add_machine()
    job = model.add_job(due_date=4)
    for machine, given in zip(model.resources, (first, {}), strict=False):
        model.add_mode(model.add_task(job, **given), machine, 3)
    return model


def test_a_project_whose_tasks_have_no_job():
    model = pyjobshop.Model()
    crane = model.add_renewable(4)
    tasks = [model.add_task() for _ in range(5)]
    for task, duration, demand in zip(tasks, (0, 3, 4, 2, 0), (0, 3, 2, 2, 0), strict=True):
        model.add_mode(task, [crane], duration, [demand])
    for task in tasks[1:4]:
        model.add_end_before_start(tasks[0], task)
        model.add_end_before_start(task, tasks[4])
    result = solved(model)
    assert result.value == 7 and result.schedule.instance.job_labels[1] == "task 1"


def test_tasks_whose_setups_agree_are_one_family():
    instance = fj.from_pyjobshop(random_model(1, ("setups",)).data())
    assert len({row[1] for row in instance.constraints["setups"]}) == 3


def test_names_are_kept_where_each_has_its_own():
    model = pyjobshop.Model()
    saw, lathe = model.add_machine(name="saw"), model.add_machine(name="lathe")
    for job, names in ((model.add_job(name="Frame"), ("cut", "turn")), (model.add_job(name="Shaft"), ("cut", "cut"))):
        for name, machine in zip(names, (saw, lathe), strict=True):
            model.add_mode(model.add_task(job, name=name), machine, 2)
    instance = solved(model).schedule.instance
    assert (instance.job_labels, instance.machine_labels) == (("Frame", "Shaft"), ("saw", "lathe"))
    assert instance.operation_labels == ("cut", "turn", 2, 3)


@pytest.mark.parametrize("field", [{"latest_start": 1}, {"latest_end": 4}, {"earliest_end": 9}], ids=str)
def test_windows_and_deadlines_bind(field):
    model = two_tasks(**field)
    model.add_mode(model.add_task(model.add_job(weight=9, due_date=2, deadline=12)), model.resources[0], 2)
    model.set_objective(weight_max_tardiness=1)
    assert solved(model).value == model.solve(display=False).objective > 1


@pytest.mark.parametrize(
    "name",
    [
        "start_before_start",
        "end_before_end",
        "start_at_start",
        "end_at_end",
        "start_before_end",
        "identical_resources",
        "different_resources",
        "consecutive",
    ],
)
def test_other_constraints_are_refused_by_name(name):
    model = two_tasks(allow_breaks=True)
    getattr(model, f"add_{name}")(*model.tasks)
    with pytest.raises(fj.InputError, match=name):
        fj.from_pyjobshop(model.data())


@pytest.mark.parametrize("field", ["latest_end", "earliest_end"])
def test_a_limit_on_the_end_of_a_task_whose_length_varies_is_refused(field):
    with pytest.raises(fj.InputError, match=field):
        fj.from_pyjobshop(two_tasks(allow_breaks=True, **{field: 9}).data())


def with_mode(resources, duration=1, demands=None):
    return lambda model: model.add_mode(model.tasks[0], resources(model), duration, demands)


def in_a_ring(model):
    for pair in pairwise([*model.resources, model.resources[0]]):
        model.add_mode(model.tasks[0], list(pair), 1)


def with_two_delays(model):
    model.add_mode(model.add_task(), model.resources[0], 1)
    for delay in (1, 2):
        model.add_end_before_start(model.tasks[0], model.tasks[delay], delay)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (with_mode(lambda model: [model.add_consumable(3, [(1, 2)])], demands=[1]), "breaks on a consumable"),
        (lambda model: model.add_mode(model.add_task(optional=True), model.resources[0], 1), "none need run"),
        (lambda model: model.add_machine(no_idle=True), "no_idle"),
        (lambda model: model.add_end_before_start(*model.tasks, -1), "start before task 0 ends"),
        (lambda model: model.add_end_at_start(*model.tasks, 1), "blocking task .* a delay"),
        (with_two_delays, "different delays"),
        (with_mode(lambda model: model.resources), "more than two machines"),
        (with_mode(lambda model: [model.add_machine(breaks=[(1, 2)])], 0), "no duration"),
        (with_mode(lambda model: [model.add_renewable(1, breaks=[(1, 2)])], demands=[0]), "no demand"),
        (in_a_ring, "in pairs"),
    ],
)
def test_what_an_instance_cannot_say_is_refused(change, named):
    model = two_tasks(allow_idle=True)
    change(model)
    with pytest.raises(fj.InputError, match=named):
        fj.from_pyjobshop(model.data())


def test_only_a_plan_of_the_model_becomes_its_solution():
    model = two_tasks()
    loose = fj.solve(fj.from_pyjobshop(model.data())).schedule
    model.add_end_before_start(*model.tasks)
    with pytest.raises(fj.InputError, match="not valid"):
        fj.to_pyjobshop(loose, model.data())
    with pytest.raises(fj.InputError, match=r"pass model\.data\(\)"):
        fj.from_pyjobshop(model)


@pytest.mark.parametrize(("name", "kind", "optimum"), [("mk01", "fjsplib", 40), ("j3013_1", "psplib", 58)])
def test_the_files_that_pyjobshop_reads(public, name, kind, optimum):
    path = public.files(f"*/{name}.[fs][jm]*")[0]
    data = pyjobshop.read(path, instance_format=kind)
    assert solved(pyjobshop.Model.from_data(data), 500_000).value <= 1.05 * optimum
