"""The things that a problem may have and that a kernel or a file format may not know, by name."""

from __future__ import annotations

from collections.abc import Mapping, Set
from enum import Enum


class Feature(Enum):
    """Each value is the name that messages use."""

    # Of a shop
    RELEASES = "release times"
    STEP_RELEASES = "releases of single steps"
    SETUPS = "setups"
    DOWNTIME = "downtime"
    SHIFTS = "shifts"
    PAUSING = "pausing"
    OWN_STATIONS = "operations that keep other hours than their machine"
    GRAPH = "precedence graphs"
    WAITS = "waits"
    TRANSPORT = "transport"
    OPERATORS = "operators"
    STAFFED_SETUPS = "staffed setups"
    TOOLS = "resources"
    UNLIMITED = "unlimited machines"
    LOADS = "ovens"
    MAX_WAITS = "longest waits"
    LATEST_STARTS = "fixed or latest starts"
    DEADLINES = "deadlines"
    MODES = "several modes on one machine"
    BLOCKING = "blocking"
    TANKS = "tanks"
    OVERLAP = "overlap"
    MATERIALS = "materials"
    ROUTES = "alternative routings"
    SPLITS = "split lots"
    SHARED_PEOPLE = "setters or attendance"
    POSITIONS = "pins with a position"
    RUNNING = "running work"
    ZERO_DURATIONS = "operations that take no time"

    # Of what is asked for
    TOTAL = "objectives other than the makespan"
    EARLINESS = "earliness"
    COSTS = "the costs of options"
    PEAKS = "the greatest tardiness or workload"
    LIMITS = "limits on terms"
    FIXED = "operations that are not free to move"
    FROZEN_WORK = "replanning"
    FROZEN_ARCS = "waiting for frozen work across a precedence graph"

    __hash__ = object.__hash__  # an Enum's own is written in Python, which a brief call feels


Features = frozenset[Feature]

# The rules that only the engine knows. With CHOICES, a plan has only some of the shop's operations.
CHOICES: Features = frozenset({Feature.ROUTES, Feature.SPLITS})
ENGINE_ONLY: Features = CHOICES | {Feature.MATERIALS, Feature.SHARED_PEOPLE}

# Those, and the ones that only the gap filler knows besides. One pass through an order does not settle the times.
COUPLINGS: Features = frozenset({Feature.MAX_WAITS, Feature.BLOCKING, Feature.TANKS})
WINDOWS: Features = frozenset({Feature.LATEST_STARTS, Feature.DEADLINES})
EXTENDED: Features = (
    COUPLINGS | WINDOWS | {Feature.MODES, Feature.TOOLS, Feature.UNLIMITED, Feature.LOADS, Feature.OVERLAP}
)
EXTENDED |= ENGINE_ONLY

# What the first version of a campaign's log could hold. Its digests treat other shops differently.
FIRST_VERSION: Features = frozenset(
    {Feature.RELEASES, Feature.SETUPS, Feature.DOWNTIME, Feature.SHIFTS, Feature.PAUSING, Feature.ZERO_DURATIONS}
)


def present(conditions: Mapping[Feature, object]) -> Features:
    """Those whose condition is true."""
    return frozenset(feature for feature, condition in conditions.items() if condition)


def named(features: Set[Feature], joint: str = " or ") -> str:
    """For a refusal, such as "setups or shifts"."""
    return joint.join(feature.value for feature in Feature if feature in features)
