"""The first plans of an extended shop. Where only the engine knows its rules, it takes up those of a simpler one."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import earliest_ends, tails
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.rules.precedence import CycleError
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.shortages import ShortageError
from fjssp_sa.model.values.ticks import MAX_TICKS, NEVER, Indices, Ticks
from fjssp_sa.search.compiled.adopting import Adopted, Proposal, adopted
from fjssp_sa.search.compiled.bundles import ANY_OPTION, genes_of
from fjssp_sa.search.compiled.orders import load_plan
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.compiled.timing import in_turn, plan_in, stuck_at
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.extended.decided import decided, without_windows
from fjssp_sa.search.fast.extended.first_plans import first_orders, placed_first_plans, placer_for
from fjssp_sa.search.fast.extended.pegging import order_for_stock, pegged
from fjssp_sa.search.fast.shifting import just_in_time
from fjssp_sa.search.parameters.pushing import MOVING, PUSHING
from fjssp_sa.search.problem import Problem

_DRAWS = 20  # of other routes and options, if the likely ones give no plan
_REPAIR_STEPS, _REPAIR_ITERATIONS = 30, 10_000  # of an anneal that looks for a plan which keeps every rule
_SHORTAGE_ANNEALS = 10
_ORDERS, _ORDERED_OPERATIONS = 30, 3000  # at most, that are drawn with each choice of routes and options


def first_plans(problem: Problem) -> Generator[Plan, None, None]:
    """The usually best first."""
    if not problem.flat.engine_only:
        yield from placed_first_plans(problem)
        return
    assert problem.first is not None
    yield problem.first
    with suppress(InputError):  # the first plan may have needed other options
        others = islice(_adopted_plans(problem, next(_likely_options(problem))), 1, None)
        yield from (found.plan for found in others if found.is_valid)


def nearest_plan(problem: Problem, old: Proposal | None = None) -> Adopted:
    """A first plan for the engine. It misses a window only if no way was found to keep it.

    The shop is refused if no plan is found at all.
    """
    found = (adopted(problem.adopter(), old) or _as_it_is(problem, old)) if old else None
    if found and found.is_valid:
        return found
    starts, refusals = [found] if found else [], list[InputError]()
    for option in _likely_options(problem):
        try:
            starts.append(next(_adopted_plans(problem, option)))
            break
        except InputError as refusal:
            refusals.append(refusal)
    if valid := [start for start in starts if start.is_valid]:
        return valid[0]
    if not starts:
        raise refusals[0]
    (shortage, overrun), plan = min((repaired(problem, start.plan) for start in starts), key=itemgetter(0))
    if shortage:
        raise ShortageError(
            f"no choice of routes and options was found for which there is enough {_short_materials(problem, plan)}; "
            "add stock or a receipt, or give a lead time so that it can be bought"
        )
    return Adopted(plan, not overrun)


def _as_it_is(problem: Problem, old: Proposal) -> Adopted | None:
    """A whole plan may keep the rules although some of its beginnings, which `adopted` goes through, do not."""
    engine, end = problem.engine(), old.start + problem.routing.duration[old.option]
    is_loaded = load_plan(engine, problem.shop, (old.order, old.option, old.start, end), old.floor)
    return Adopted.of(engine) if is_loaded else None


def repaired(problem: Problem, plan: Plan, seed: int = 0) -> tuple[tuple[float, float], TimedPlan]:
    """By the push chain, a plan with the least shortage and then the least overrun of windows, and those two."""
    cooling = PushCooling(problem)
    chain, heat = cooling.make(seed), PUSHING.temperature.hot * problem.mean_duration * MOVING.overrun_penalty
    engine, state = chain.engine, problem.times(plan)
    if not cooling.load(chain, plan, 0):
        return (0, math.inf), TimedPlan.of(*state)
    least = engine.shortage, engine.overrun
    for step in range(_REPAIR_STEPS * _SHORTAGE_ANNEALS):
        if chain.has_best:
            return (0, 0), TimedPlan.of(*problem.times(problem.best_of(chain)[1]))
        if step >= _REPAIR_STEPS and not least[0]:
            break
        chain.temperature = heat * (1 - step % _REPAIR_STEPS / _REPAIR_STEPS)
        chain.run(_REPAIR_ITERATIONS)
        if (engine.shortage, engine.overrun) < least:
            least, state = (engine.shortage, engine.overrun), engine.state()
    return least, TimedPlan.of(*state)


def _short_materials(problem: Problem, plan: Plan) -> str:
    flows = problem.shop.flows.of_options(problem.shop.listed_option[plan.option])
    flows = flows.only(plan.option[flows.op] != ABSENT)
    is_short = (flows.totals(flows.taken - flows.given) > flows.supply()) & (flows.lead_time == NEVER)
    return listing([flows.labels[material] for material in np.flatnonzero(is_short)], 20)


def _likely_options(problem: Problem) -> Iterator[Indices]:
    """By operation: the shortest routes and options, or the most frugal where those are short. Then some at random."""
    shop, routing, choices = problem.shop, problem.routing, problem.shop.choices
    rng, lengths = np.random.default_rng(0), problem.route_lengths

    def least(by_option: NDArray[np.number], by_route: NDArray[np.number]) -> Indices:
        option = np.lexsort((by_option, choices.variant, routing.operation))[routing.first_option[:-1]]
        is_step = choices.first_part == np.arange(len(option))
        return np.where(choices.best_routes(lengths, by_route) & is_step, option, ABSENT).astype(np.int32)

    option = least(routing.duration + problem.cost_as_delay, lengths)
    if problem.flat.has_stock and _short_materials(problem, Plan(option, option)):
        owner, material, taken, given = shop.scarce_flows
        is_limited = (shop.flows.lead_time == NEVER)[shop.flows.is_scarce]
        supply = shop.flows.supply()[shop.flows.is_scarce].clip(min=1)
        use = np.bincount(owner, (taken - given) * (is_limited / supply)[material], routing.n_options)
        option = least(use, np.bincount(choices.route, routing.least(use * (choices.variant <= 0))))
    yield option
    for _ in range(min(_DRAWS, _DRAWS * 1000 // len(option)) * (routing.n_options > len(option) or shop.has_routes)):
        yield least(rng.random(routing.n_options), rng.random(len(lengths)))


def _adopted_plans(real: Problem, option: Indices) -> Iterator[Adopted]:
    """With these routes and splits. The first is never missing: the shop is refused instead."""
    strict = decided(real, option, partial(_pegged_by_urgency, real))
    simpler, chain = strict._replace(problem=without_windows(strict.problem)), real.adopter()
    placer, genes, ops = placer_for(simpler.problem), genes_of(len(option[option != ABSENT])), simpler.operations(real)
    number, has_plan = (option != ABSENT).cumsum(dtype=np.int32) - 1, False
    for order in first_orders(simpler.problem):
        order = (
            real.proposal(Plan(ops[order], option), *np.zeros((2, len(option)), np.int64)).order
            if real.shop.pins
            else ops[order]
        )
        if not placer.run(number[order[np.argsort(_urgency(real)[order], kind="stable")]], genes):
            refusal = stuck_at(simpler.problem.shop, placer.stuck)
            continue
        plan = plan_in(placer)
        proposal = simpler.proposal(real, just_in_time(simpler.problem, plan))
        if found := adopted(chain, proposal) or adopted(chain, proposal._replace(order=ops[plan.placed])):
            has_plan = True
            yield found
        refusal = _no_place(real.shop, chain.stuck)
    if has_plan:
        return
    proposals = (strict.proposal(real, plan) for plan in _random_plans(strict.problem, seed=int(option.sum() % 2**31)))
    if not (found := next(filter(None, (adopted(chain, proposal) for proposal in proposals)), None)):
        raise refusal
    yield found


def _random_plans(problem: Problem, seed: int) -> Iterator[Plan]:
    """Those that some random orders give. Where lots block machines, few orders may be free of deadlocks."""
    shop, routing, rng = problem.shop, problem.routing, np.random.default_rng(seed)
    size = routing.n_operations
    for _ in range(min(_ORDERS, _ORDERED_OPERATIONS // size)):
        order = shop.precedence.in_order(np.arange(size), rng.random(size))
        option = routing.first_option[:-1] + rng.integers(np.diff(routing.first_option))
        genes = genes_of(size, np.where(rng.random(size) < rng.random(), option, ANY_OPTION))
        if state := in_turn(
            shop, problem.flat, problem.evaluator, problem.with_lineups(Plan(order, option)).order, genes
        ):
            yield TimedPlan.of(*state)


def _urgency(real: Problem) -> Ticks:
    """By operation, the lowest first: a lineup, what frees a machine, and what has a latest start."""
    shop = real.shop
    urgency = np.where(shop.pins.position != NO_POSITION, -2, shop.windows.latest_start.clip(min=0))
    urgency[[op for _, op, _ in real.leftovers.blocked]] = -1
    return np.asarray(urgency)


def _pegged_by_urgency(real: Problem, shop: Shop, ops: Indices) -> Shop:
    """The jobs that are due first are served first, and so are those that they wait for."""
    routing, flat = shop.routing, FlatShop(shop)
    left = tails(
        flat.arcs, -real.guide.due.astype(np.int64).clip(-MAX_TICKS, MAX_TICKS), routing.shortest, shop.precedence.wait
    )
    ends = earliest_ends(flat)
    turn = np.argsort(np.lexsort((ends, -left, _urgency(real)[ops])))
    with suppress(CycleError):
        return pegged(shop, turn, ends + shop.precedence.wait)
    if (order := order_for_stock(shop, turn)) is None:
        flows = shop.flows.only(shop.flows.is_scarce[shop.flows.material])
        names = [
            flows.labels[one]
            for one in np.intersect1d(flows.material[flows.taken > 0], flows.material[flows.given > 0])
        ]
        raise ShortageError(
            f"no order of the work was found in which there is always enough {listing(names, 20)}: "
            "the steps that make it wait for steps that need it; add stock or a receipt"
        )
    turn = np.argsort(order)
    return pegged(shop, turn, MAX_TICKS + turn)


def _no_place(shop: Shop, op: int) -> InputError:
    return InputError(
        f"no way was found to fit {shop.routing.name(op)} in with its setter's and its operator's hours, its materials "
        "and the steps that it is coupled to; lengthen a shift, or allow a longer wait"
    )
