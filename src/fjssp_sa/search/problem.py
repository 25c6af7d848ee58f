"""What a search is given: the operations still to be planned, an objective, and what is known about its optimum."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fjssp_sa._core.common.cost import Chain, CostEvaluator, TimedChain
from fjssp_sa._core.common.longest_paths import earliest_ends
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.moves.push_chain import PushChain
from fjssp_sa._core.paper.scheduler import Scheduler
from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.edits.deciding import resolved
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.plan.objective import LARGEST_VALUE, Objective, Rank, worst_terms
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import Terms, workloads
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.pin_order import with_lineups
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, Flags, Floats, Indices, Number, Ticks
from fjssp_sa.search.bounds.choices import bounds_with_choices
from fjssp_sa.search.bounds.terms import alone_bounds, term_bounds
from fjssp_sa.search.compiled.adopting import Adopted, Proposal, adopted, adopter
from fjssp_sa.search.compiled.bundles import Bundles, Genes, Prefix, genes_of
from fjssp_sa.search.compiled.flat_shop import NO_LEFTOVERS, Leftovers, flat_shop, remembered
from fjssp_sa.search.compiled.orders import changeovers_first, joining, load_orders
from fjssp_sa.search.compiled.plans import Fixed, Plan, State, TimedPlan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.compiled.timing import bundle_by_bundle, by_time, in_turn
from fjssp_sa.search.objectives.guide import Guide
from fjssp_sa.search.objectives.scoring import Cost, Scoring, scoring_for
from fjssp_sa.search.parameters.ranks import GUIDING

if TYPE_CHECKING:
    from typing_extensions import Self

_RARE_TERMS = ("cost", "earliness", "max_tardiness", "max_load")


@remembered
def _bounds(_: Shop) -> dict[tuple[str, ...], Terms]:
    """By objective and limited terms, so that repeated calls on one instance do not work them out again."""
    return {}


class Problem:
    """A whole shop. `Remainder` is the part of one that is not frozen."""

    leftovers: Leftovers = NO_LEFTOVERS  # of frozen work
    prefix: Prefix | None = None
    first: TimedPlan | None = None  # where only the engine knows the rules, a plan that is known to keep them
    is_replan = False
    is_brief = False  # the call has so few moves that only the quickest bounds are worth working out for it
    fixed: Fixed | None = None  # the operations that keep their machines and their order

    def __init__(self, shop: Shop, objective: str) -> None:
        named, scoring = scoring_for(shop, objective)
        self._pose(shop, named, scoring, named.horizon(shop))

    def _pose(self, shop: Shop, objective: Objective, scoring: Scoring, horizon: int) -> None:
        Kernel.PUSHES.require(shop.features)
        self.objective, self.scoring, self.horizon = objective, scoring, horizon
        self.shop = shop  # what is to be planned
        self.is_hurried = False  # there is no time for the bounds that look at queues, or for dispatching
        self.focus = 0  # the rank that is being worked on

    def _scoring_for(self, objective: Objective) -> Scoring:
        return Scoring.of(self.shop, objective, objective.horizon(self.shop))

    def aiming_at(self, objective: Objective) -> Self:
        """The same work, under another objective or other limits."""
        changes = {"scoring": self._scoring_for(objective), "horizon": objective.horizon(self.whole_shop), "focus": 0}
        return self._variant(("guide", "evaluator", "bound"), objective=objective, **changes)

    def keeping(self, fixed: Fixed) -> Self:
        return self._variant((), fixed=fixed)

    @property
    def last_proven_rank(self) -> int:
        """A run ends once it is at the bound up to this rank: the last that is named, or the makespan after it."""
        makespan = next(number for number, rank in enumerate(self.scoring.ranks) if rank.is_only("makespan"))
        return max(makespan, len(self.objective.ranks) - 1)

    def focused(self, rank: int) -> Problem:
        """The same problem, for a search that works on another rank.

        Few kernels know the rarer terms. So a later rank that has those is left out until its turn comes.
        """
        ranks = self.scoring.ranks
        later = [one for one in ranks[rank + 1 :] if not any(getattr(one.factors, term) for term in _RARE_TERMS)]
        if len(kept := (*ranks[: rank + 1], *later)) < len(ranks):
            return self._variant(("guide", "evaluator"), focus=rank, scoring=self.scoring._replace(ranks=kept))
        return self if rank == self.focus else self._variant(("guide", "evaluator"), focus=rank)

    def scored_by(self, scoring: Scoring) -> Self:
        """The same shop with other costs, for a search that needs no bound."""
        return self._variant(("guide", "evaluator", "bound"), scoring=scoring)

    def standing_in(self, shop: Shop, leftovers: Leftovers, scoring: Scoring) -> Problem:
        """A simpler problem whose plans only guide the search for this one's."""
        stale = "flat", "guide", "evaluator", "bound", "mean_duration", "bundles", "usual_routes", "first"
        return self._variant(stale, shop=shop, leftovers=leftovers, scoring=scoring, prefix=None, horizon=shop.horizon)

    def _variant(self, stale: Iterable[str], **changes: object) -> Self:
        """With all that has been worked out, but for what the changes make stale."""
        other = copy(self)
        vars(other).update(vars(self), **changes)
        for name in (*stale, "features"):
            vars(other).pop(name, None)
        return other

    def with_blended_ties(self) -> Problem | None:
        """With one sum of all the tie-breaks as the next rank after those that are named, if 64 bits can hold it.

        A plan that is made for the makespan alone has no short flow time anywhere near it: its last 0.2% can cost
        half as much flow time again. So where ties leave much open, they are searched together.
        """
        ranks, jobs, named = self.scoring.ranks, self.scoring.jobs, len(self.objective.ranks)
        weight = int(jobs.weight.sum())
        setups = weight // self.routing.n_machines * bool(self.shop.setups)
        blend = Rank(Terms(makespan=GUIDING.tied_makespan * weight, flowtime=1, setups=setups))
        if blend.of(worst_terms(jobs, self.horizon)) + blend.of(self.scoring.fixed) > LARGEST_VALUE:
            return None
        other = self.focused(named)
        other.scoring = self.scoring._replace(ranks=(*ranks[:named], blend, *ranks[named:]))
        other.guide = Guide.of(other.scoring, named, self.job_length, is_total=True)
        for stale in ("bound", "features"):
            vars(other).pop(stale, None)
        return other

    @property
    def routing(self) -> Routing:
        return self.shop.routing

    @cached_property
    def flat(self) -> FlatShop:
        return flat_shop(self.shop) if self.leftovers is NO_LEFTOVERS else FlatShop(self.shop, *self.leftovers)

    @cached_property
    def features(self) -> Features:
        return self.shop.features | present(self._asked())

    def _asked(self) -> dict[Feature, object]:
        return {
            Feature.TOTAL: not self.guide.is_makespan,
            Feature.EARLINESS: self.evaluator.counts_earliness,
            Feature.COSTS: self.evaluator.counts_cost,
            Feature.PEAKS: self.evaluator.counts_max_tardiness or self.evaluator.counts_max_load,
            Feature.LIMITS: self.evaluator.has_limits,
            Feature.FIXED: self.fixed,
            Feature.BLOCKING: self.leftovers.blocked,
        }

    @property
    def is_timed(self) -> bool:
        """Whether work may have to wait on purpose, so that plans must keep their times."""
        return self.flat.extended or self.evaluator.counts_earliness

    @cached_property
    def bundles(self) -> Bundles:
        return Bundles.of(self.shop, self.prefix)

    @cached_property
    def guide(self) -> Guide:
        return Guide.of(self.scoring, self.focus, self.job_length)

    @cached_property
    def bound(self) -> Cost:
        """The one that a search stops at."""
        if (self.is_hurried or self.is_brief) and not self.flat.has_choices:
            return self.scoring.cost(alone_bounds(self.shop, self.scoring, earliest_ends(self.flat)))
        return self.best_bound()

    def best_bound(self) -> Cost:
        if self.flat.has_choices:
            return self.scoring.cost(bounds_with_choices(self.shop, self.leftovers, self.objective, self.scoring))
        known, name = _bounds(self.shop), (self.objective.name, *dict(self.objective.limits))
        if name not in known:
            known[name] = term_bounds(self.shop, self.objective, self.scoring, earliest_ends(self.flat))
        return self.scoring.cost(known[name])

    @cached_property
    def mean_duration(self) -> float:
        """The mean shortest duration, which temperatures are multiples of."""
        return float(self.routing.shortest.mean()) or 1.0

    @property
    def cost_as_delay(self) -> Floats:
        """By option, the delay in ticks that is as bad as its cost."""
        if not self.evaluator.counts_cost:
            return np.zeros(self.routing.n_options)
        is_all = not any(self.guide.weights._replace(cost=0))
        weight = self.guide.blended(self.guide.strictness).cost + is_all * self.horizon
        return self.shop.option_costs.astype(np.float64) * weight

    @property
    def route_lengths(self) -> Floats:
        """By route, its work and its waits, with costs counted as delays."""
        routing, choices = self.routing, self.shop.choices
        lengths = routing.least(np.where(choices.variant > 0, np.inf, routing.duration + self.cost_as_delay))
        lengths = np.where(np.isinf(lengths), 0, lengths + self.shop.precedence.wait)
        return np.asarray(np.bincount(choices.route, lengths), np.float64)

    @cached_property
    def usual_routes(self) -> Flags:
        """By operation, whether it is in its job's shortest."""
        return self.shop.choices.best_routes(self.route_lengths)

    @property
    def latest(self) -> int:
        """No plan that is worth having starts any work later."""
        return min(self.horizon + max(int(self.shop.release.max()), self.scoring.fixed.makespan), MAX_TICKS)

    @property
    def job_length(self) -> float:
        return self.mean_duration * self.routing.n_operations / self.routing.n_jobs

    @cached_property
    def evaluator(self) -> CostEvaluator:
        return CostEvaluator(*self.scoring, self.guide)

    def with_lineups(self, plan: Plan) -> Plan:
        """The plan itself if it keeps the pins' positions. Otherwise they go first, with all that they follow."""
        if Feature.POSITIONS not in self.shop.features or self.flat.engine_only:  # which `adopted` sees to
            return plan
        order, option = with_lineups(self.routing, self.shop.precedence, self.shop.pins, *plan)
        return plan if order is plan.order else Plan(order, option)

    def without_positions(self) -> Problem:
        """The same problem, with pins that only say on which machine an operation runs."""
        pins = self.shop.pins.without_positions(np.ones(self.routing.n_operations, bool))
        return self.with_rules(pins=pins)

    def with_rules(self, **rules: Any) -> Problem:  # noqa: ANN401
        """The same problem, with some of the shop's rules replaced."""
        return self._variant(["flat"], shop=replace(self.shop, **rules))

    def cost(self, plan: Plan, end: Ticks | None = None) -> Cost:
        """Each operation's end may be given, if it is known."""
        if self.flat.engine_only:
            return self.scoring.cost(self._terms(*self.times(plan)))
        if self.flat.extended:
            return self.scoring.cost(self.filler_with(plan).terms())
        end = self.times(plan)[3] if end is None else end
        return self.scoring.cost(self.evaluator.terms(self.flat, *plan, self.routing.latest(end)))

    def job_ends(self, option: Indices, end: Ticks) -> Ticks:
        """By job, its last end, and whatever hold its route has beyond the job's."""
        return self.routing.latest(
            (end + self.shop.further_hold) * (option != ABSENT) if self.flat.has_choices else end
        )

    def _terms(self, order: Indices, option: Indices, start: Ticks, end: Ticks) -> Terms:
        shop, fixed, machine = self.shop, self.scoring.fixed, self.routing.machine[option]
        turns = order[(~shop.sharing.is_unlimited[machine] & (joining(shop, order, option, start, end) == 0))[order]]
        turns = turns[np.argsort(machine[turns], kind="stable")]
        family, is_first = shop.setups.family[turns], np.diff(machine[turns], prepend=-1) != 0
        before = np.where(is_first, self.flat.first_families()[machine[turns]], np.roll(family, 1))
        own = self.scoring.jobs.terms(self.job_ends(option, end))._replace(
            setups=int(shop.setups.between_families(machine[turns], before, family).sum()),
            cost=int(shop.option_costs[option[order]].sum()),
        )
        workload, frozen = workloads(self.routing, option[order]), self.scoring.frozen_workload
        max_load = int((workload if frozen is None else workload + frozen).max())
        return own._replace(makespan=int(end.max()), max_load=max_load).plus(fixed)

    def focus_value(self, cost: Cost, best: Cost) -> float:
        """That of the rank that is being worked on, with a heavy penalty for any loss to the best in an earlier one."""
        losses = (max(one - other, 0) for one, other in zip(cost.ranks[: self.focus], best.ranks, strict=False))
        return cost.ranks[self.focus] + self.guide.strictness * sum(losses)

    def best_of(self, chain: Chain) -> tuple[Cost, Plan]:
        plan = (
            TimedPlan.of(*chain.best(), *chain.best_times()) if isinstance(chain, TimedChain) else Plan(*chain.best())
        )
        return self.scoring.cost(chain.best_terms), plan

    def value(self, cost: Cost) -> Number:
        """As users see it."""
        return self.objective.value(cost.terms)

    def times(self, plan: Plan) -> State:
        if isinstance(plan, TimedPlan):
            return plan.order, plan.option, plan.start, plan.end
        if self.flat.engine_only:
            return self.times(self.adopted(plan, *np.zeros((2, len(plan.option)), np.int64)))
        if self.flat.extended:
            return self.times(self.in_turn(plan.order, genes_of(len(plan.order), plan.option)))
        scheduler = Scheduler(self.flat)
        scheduler.load(*plan)
        return scheduler.state()

    def in_turn(self, order: Indices, genes: Genes) -> TimedPlan:
        """Each machine keeps this order if the couplings allow it. Otherwise it is a priority for the bundles."""
        if state := in_turn(self.shop, self.flat, self.evaluator, order, genes):
            return TimedPlan.of(*state)
        return bundle_by_bundle(self.shop, Placer(self.flat, self.evaluator, self.bundles), order, genes)

    def engine(self) -> Engine:
        return Engine(self.flat, self.evaluator, self.latest)

    def adopter(self) -> PushChain:
        return adopter(self.shop, self.flat, self.evaluator, self.latest)

    def proposal(self, plan: Plan, start: Ticks, floor: Ticks) -> Proposal:
        """With one variant of each choice, and with the lineups first. What the plan's order lacks goes last."""
        shop, option = self.shop, self.shop.choices.completed(plan.option, self.route_lengths)
        rank = np.full(len(option), len(option))
        rank[plan.order] = np.arange(len(plan.order))
        order = shop.precedence.in_order(np.flatnonzero(option != ABSENT), rank[option != ABSENT])
        if Feature.POSITIONS in shop.features:
            order, option = _with_lineups(shop, order, option)
        return Proposal(order, option, start, floor)

    def adopted(self, plan: Plan, start: Ticks, floor: Ticks) -> TimedPlan:
        """By the engine, as near the plan as the rules allow. If that breaks any, it is the one that is known."""
        found = adopted(self.adopter(), self.proposal(plan, start, floor))
        if found and found.is_valid:
            return found.plan
        assert self.first is not None
        return self.first

    def timed_like(self, plan: Plan, start: Ticks, end: Ticks) -> Plan:
        """A plan that once had these times. It keeps them as far as it can, unless starting sooner is no worse."""
        if not self.is_timed:
            return plan
        if self.flat.engine_only:
            is_known = plan.option != ABSENT
            is_there = self.shop.choices.completed(plan.option, self.route_lengths) != ABSENT
            start, end = start * is_there, end * is_there  # so that absent work holds up none in the order
            order = by_time(self.shop, np.append(plan.order, np.flatnonzero(~is_known)), plan.option, start, end)
            plan = Plan(changeovers_first(self.shop, order[is_known[order]], plan.option, start, end), plan.option)
            return min((self._again(plan, start, end, floor) for floor in (start * 0, start * is_known)), key=self.cost)
        order, option = self.with_lineups(Plan(by_time(self.shop, *plan, start, end), plan.option))
        return min(
            (self.in_turn(order, genes_of(len(order), option, floor)) for floor in (start * 0, start)), key=self.cost
        )

    def _again(self, plan: Plan, start: Ticks, end: Ticks, floor: Ticks) -> TimedPlan:
        """In its very orders if the rules allow those. Adopting may change them, since it times each part of a plan."""
        (order, option, *_), engine = self.proposal(plan, start, floor), self.engine()
        if (
            load_orders(engine, self.shop, (order, option, start, end), floor)
            and (again := Adopted.of(engine)).is_valid
        ):
            return again.plan
        del engine
        return self.adopted(plan, start, floor)

    def filler_with(self, plan: Plan) -> Filler:
        filler = Filler(self.flat, self.evaluator)
        filler.load(*self.times(plan))
        return filler

    def plan_in(self, filler: Filler) -> Plan:
        """One that has all operations placed."""
        return TimedPlan.of(*filler.state()) if self.is_timed else Plan(*filler.state()[:2])

    def placement(self, plan: Plan) -> Placement:
        return Placement(self.shop, *self.times(plan))

    def whole_placement(self, plan: Plan) -> Placement:
        """With any work that was settled before the search, and in the shop that has only its routes and parts."""
        return resolved(self.placement(plan))

    @property
    def whole_shop(self) -> Shop:
        return self.shop

    def __getstate__(self) -> dict[str, object]:
        """Without what is compiled, or only the calling process needs."""
        return {key: value for key, value in vars(self).items() if key not in ("evaluator", "flat", "old")}


def _with_lineups(shop: Shop, order: Indices, option: Indices) -> tuple[Indices, Indices]:
    """For a plan that may lack some operations. No job with a choice of routes has a pin, and no part of a lot."""
    is_there = option != ABSENT
    stand_ins = np.where(is_there, option, shop.routing.first_option[:-1])
    whole = shop.precedence.in_order(np.arange(len(option)), np.argsort(np.append(np.flatnonzero(~is_there), order)))
    order, lined = with_lineups(shop.routing, shop.precedence, shop.pins, whole, stand_ins)
    stays = shop.choices.variant[lined] != shop.choices.variant[stand_ins]
    return order[is_there[order]], np.where(is_there & ~stays, lined, option)
