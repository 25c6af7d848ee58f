"""Which kernel can be given which problem. This table is the only place that says so.

Every row lists what its kernel has been taught. So a new feature keeps all kernels away from a shop that has it, until
it is added to their rows one by one.
"""

from __future__ import annotations

from enum import Enum

from fjssp_sa.errors import InputError
from fjssp_sa.model.features import ENGINE_ONLY, EXTENDED, WINDOWS, Feature, Features, named


class Kernel(Enum):
    """Each value is the name that messages use."""

    FILLER = "the gap filler"
    SIMULATOR = "the quick simulator"
    PUSHES = "the push chain"
    SCHEDULER = "the scheduler"
    DISPATCHER = "the dispatcher"
    LOADS = "the load chain"
    PROJECTS = "the project chain"
    FLOW_LINES = "the flow line chain"
    NO_WAIT = "the chain for no-wait jobs"
    NO_WAIT_BEAM = "beam search for no-wait jobs"
    ORDERS = "the order chain"
    SEQUENCES = "the sequence chain"
    BEAM = "beam search"
    PRICES = "the price chain"
    PRICE_SEGMENTS = "the price chain, on a segment of the turns"
    TURNS = "the turn chain"
    ONE_MACHINE = "the chain for one machine"
    SWEEPS = "the sweep chain"
    RELAXED_SWEEPS = "the sweep chain, with the operators left out"
    SEGMENTS = "the sweep chain, on a segment of the turns"
    TABU = "tabu search"
    TOTAL_TABU = "tabu search for a total"
    EXACT = "the exact search"
    PAPER = "the paper's method"
    PAPER_MOVES = "the paper's neighborhood"
    INCREMENTAL = "the incremental scheduler"

    def supports(self, features: Features) -> bool:
        return features <= SUPPORT[self]

    def require(self, features: Features, advice: str = "") -> None:
        """Refuse a problem by naming what the kernel lacks for it."""
        if lacking := features - SUPPORT[self]:
            raise InputError(f"{self.value} does not model {named(lacking)}" + (f"; {advice}" if advice else ""))


_ZERO = frozenset({Feature.ZERO_DURATIONS})
_LATE_STARTS = frozenset({Feature.RELEASES, Feature.FROZEN_WORK})
_ARCS = frozenset({Feature.GRAPH, Feature.WAITS, Feature.STEP_RELEASES, Feature.FROZEN_ARCS})
_FROZEN = frozenset({Feature.FROZEN_WORK, Feature.FROZEN_ARCS})
_ALL_TERMS = frozenset({Feature.COSTS, Feature.PEAKS, Feature.LIMITS})  # but for earliness
_FIXED = frozenset({Feature.FIXED})
_CALENDARS = frozenset({Feature.DOWNTIME, Feature.SHIFTS, Feature.PAUSING})
_LONGEST_PATHS = _ZERO | _LATE_STARTS | _ARCS  # with no more than these, the makespan is the length of a path
_REAL_SHOPS = (
    _LONGEST_PATHS
    | _CALENDARS
    | {
        Feature.OWN_STATIONS,
        Feature.SETUPS,
        Feature.STAFFED_SETUPS,
        Feature.TRANSPORT,
        Feature.OPERATORS,
        Feature.TOTAL,
    }
)
_PINNED_SHOPS = _REAL_SHOPS | {Feature.POSITIONS}
_EVERY_SHOP = _PINNED_SHOPS | EXTENDED | _ALL_TERMS | _FIXED | {Feature.EARLINESS}

SUPPORT: dict[Kernel, Features] = {
    Kernel.FILLER: _EVERY_SHOP - ENGINE_ONLY,
    Kernel.PUSHES: _EVERY_SHOP,
    Kernel.SIMULATOR: _PINNED_SHOPS
    | {Feature.RUNNING, Feature.TOOLS, Feature.UNLIMITED, Feature.LOADS, Feature.MODES}
    | WINDOWS,
    Kernel.SCHEDULER: _PINNED_SHOPS,
    Kernel.DISPATCHER: _PINNED_SHOPS | _ALL_TERMS,  # whose plans are then given its lineups
    Kernel.LOADS: _REAL_SHOPS - _ZERO - {Feature.OPERATORS, Feature.OWN_STATIONS} | {Feature.LOADS, Feature.COSTS},
    Kernel.PROJECTS: _LONGEST_PATHS - _FROZEN | {Feature.TOOLS, Feature.UNLIMITED},
    Kernel.FLOW_LINES: frozenset({Feature.WAITS, Feature.MAX_WAITS, Feature.BLOCKING}),
    Kernel.NO_WAIT: frozenset({Feature.WAITS, Feature.MAX_WAITS}),
    Kernel.NO_WAIT_BEAM: frozenset({Feature.WAITS, Feature.MAX_WAITS}),
    Kernel.ORDERS: _REAL_SHOPS | _ALL_TERMS,
    Kernel.SEQUENCES: _REAL_SHOPS,  # as a model, whose plans the engine times
    Kernel.BEAM: _ZERO | {Feature.TOTAL},
    Kernel.PRICES: _PINNED_SHOPS | _ALL_TERMS | _FIXED,
    Kernel.PRICE_SEGMENTS: _REAL_SHOPS - {Feature.PAUSING},  # its limits, which guard the seams, are then too rough
    Kernel.TURNS: _PINNED_SHOPS,
    Kernel.ONE_MACHINE: _ZERO | _LATE_STARTS | {Feature.SETUPS, Feature.TOTAL},
    Kernel.SWEEPS: _LONGEST_PATHS | _FIXED,
    Kernel.RELAXED_SWEEPS: _LONGEST_PATHS | {Feature.OPERATORS, Feature.TRANSPORT},
    Kernel.SEGMENTS: _ZERO | _LATE_STARTS,
    Kernel.TABU: _ZERO | _LATE_STARTS,
    Kernel.TOTAL_TABU: _LATE_STARTS | {Feature.TOTAL},
    Kernel.EXACT: _LATE_STARTS | {Feature.GRAPH, Feature.TOOLS},
    Kernel.PAPER: _ZERO,
    Kernel.PAPER_MOVES: _ZERO | _CALENDARS | {Feature.RELEASES, Feature.SETUPS, Feature.STAFFED_SETUPS},
    Kernel.INCREMENTAL: _ZERO | {Feature.RELEASES},
}


def choose(features: Features, *preferred: Kernel) -> Kernel:
    """The first of these kernels that supports the features. If none does, the last one's refusal is raised."""
    kernel = next((kernel for kernel in preferred if kernel.supports(features)), preferred[-1])
    kernel.require(features)
    return kernel
