"""The kinds of table, and the columns of each."""

from __future__ import annotations

from dataclasses import dataclass, replace

IDENTITY = ("job", "order", "lot", "part")  # together they tell one job from another
JOB_FACTS = ("release", "due", "deadline", "weight")
JOB_PREDECESSOR = "predecessor of the job"  # the role of the orders' column, once they are joined to the steps
FORCED_ROUTING = "routing of the order"  # the same
PROGRESS_FACTS = ("status", "done", "left", "percent", "remaining", "started", "ended")
KEPT = "kept "  # before a title, the role of a column that is only carried along
TRAIT = "setups by "  # before a title, the role of a column such as Color that a table of setups goes by
TERM = "term "  # before a title, the role of a column that the formula for the duration names
JOIN = "join "  # before a number, the role of a column by which the user joins orders to routings
TIMES = ("duration", "piece", "total", "setup")
NAMES: tuple[str, ...] = (*IDENTITY, "operation", "machine", "center", "on", "family", "current", "from", "to")
NAMES += ("operator", "tool", "routing", "parent order", "setter", "parent", "component", "item")
LABELS: tuple[str, ...] = (*NAMES, "alternative", "sequence", "predecessor", "team", "status", "order status")
LABELS += ("position", "purchase order")  # the roles whose cells are no amounts
FURTHER_TOOL = "tool "  # before a number, the role of each column of tools after the first
POSSIBLE_BATCH = "possible batch"  # the role of a batch size that the user has not named: the time's title decides


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    roles: dict[str, tuple[str, ...]]  # the entries of the vocabulary that may fill each
    needs: tuple[tuple[str, ...], ...]  # one role of each group
    excludes: tuple[str, ...] = ()  # entries that show a sheet to be of another kind
    is_wide: bool = False  # its other columns are machines


def _own(*roles: str) -> dict[str, tuple[str, ...]]:
    return {role: (role,) for role in roles}


_MACHINE = {"machine": ("machine", "center")}
_ORDER = _own(*IDENTITY, "quantity", *JOB_FACTS, "family", "predecessor", "hold", "order status", "earliness")
_ORDER["parent order"] = ("parent order", "parent")
_ORDER["routing"] = ("alternative routing",)  # `claim_routings` tells a plain "Routing" from the part
_ORDER["priority"] = ()  # only if the user names it, since some plants count up and some down
_STEP = _own("operation", "sequence", "machine", "center", "alternative", "count", *TIMES, "base", "unit", "operator")
_STEP |= _own("batch", "cleanup", "fixed") | {"wait": ("wait", "drying"), "efficiency": ()}
_TOOL = {"tool": ("tool", "mold", "trade")}
_HANDOVER = _own("max wait", "no wait", "blocking", "transfer")
_LOTS = _own("max splits", "min split", "setter", "attendance", "hold until", "volume")
_NEEDS = _TOOL | _own("people", "copies", "load size")
_PROGRESS = _own(*PROGRESS_FACTS, "scrap") | {"done": ("done", "completed"), "remaining": ("remaining", "rest")}
_DAILY = _PROGRESS | _own("on", "ready", "pause")

OPERATIONS = Kind(
    "operations",
    _ORDER | _NEEDS | _STEP | _DAILY | _HANDOVER | _own("cost", "load capacity") | _LOTS,
    (IDENTITY, ("machine", "center"), ("duration", "piece", "total")),
)
STEPS = replace(OPERATIONS, needs=(IDENTITY, ("operation",)))  # whose times are on another sheet
STEP_TIMES = replace(OPERATIONS, needs=(("operation",), ("duration", "piece", "total")))
WIDE = Kind(
    "operations",
    _ORDER
    | _own("operation", "sequence", "setup", "unit", "wait", "operator")
    | _DAILY
    | _own("remaining")
    | _HANDOVER
    | _NEEDS,
    (IDENTITY, ("operation", "sequence")),
    is_wide=True,
)
AS_IT_STANDS = replace(WIDE, roles=_own("job", "operation", *JOB_FACTS, "family"))  # with --format wide
PARALLEL = replace(WIDE, roles=_ORDER | _own("unit"), needs=(IDENTITY,))  # each job needs one of the machines
FLOW = replace(PARALLEL)  # and here all of them, from left to right
ORDERS = Kind(
    "orders",
    _ORDER | {"order status": ("order status", "status")} | _own("volume"),
    (IDENTITY, ("quantity", "family", "priority", "part", "predecessor", "parent order", "order status", *JOB_FACTS)),
    ("operation", "machine", "center", "from"),
)
MACHINES = Kind(
    "machines",
    _own("center", "machine", "pause", "efficiency", "setup", "cleanup", "load capacity", "min volume", "max volume")
    | {
        "piece": ("piece", "duration"),
        "batch": ("batch", "capacity"),
        "count": ("count", "quantity", "parallel", "copies", "people"),
        "current": ("current", "family"),
    },
    (("center", "machine"),),
    (*IDENTITY, "start"),
)
TOOLS = Kind(
    "tools",
    {"tool": (*_TOOL["tool"], "name"), "copies": ("copies", "people", "quantity", "capacity", "count", "release")},
    (("tool",), ("copies",)),
    (*IDENTITY, "operation", "start"),
)
SETUPS = Kind(
    "setups",
    _MACHINE | _own("from", "to", "unit") | {"duration": ("duration", "setup")},
    (("from",), ("to",), ("duration",)),
)
SHIFTS = Kind(
    "shifts",
    _MACHINE
    | _TOOL
    | _own("operator", "days", "start", "end", "first", "last", "date", "breaks", "break start", "break end")
    | {"period": ()},
    (("start",), ("end",)),
    ("job", "order", "operation"),
)
DOWNTIME = Kind(
    "downtime",
    _MACHINE | _TOOL | _own("operator", "start", "end", "date", "duration", "unit"),
    (("start", "date"), ("end", "date", "duration")),
    ("job", "operation"),
)
OVERTIME = replace(DOWNTIME, name="overtime")
ABSENCES = replace(
    DOWNTIME, roles=DOWNTIME.roles | {"operator": ("operator", "name")}, needs=(("operator",), *DOWNTIME.needs)
)
TRANSPORT = Kind(
    "transport",
    _own("from", "to", "unit") | {"duration": ("transport", "duration")},
    (("from",), ("to",), ("duration",)),
)
OPERATORS = Kind(
    "operators",
    {"operator": ("operator", "name"), "team": ("team",)} | _MACHINE,
    (("operator",),),
    (*IDENTITY, "start", "date"),
)
_NAMED = {"routing": ("routing", "alternative routing")} | _own(*IDENTITY, "operation", "sequence")
PROGRESS = Kind(
    "progress",
    _NAMED
    | {"machine": ("on", "machine", "center")}
    | _own("operator", "quantity", "family", "unit", "order status")
    | _PROGRESS
    | {"started": ("started", "start"), "ended": ("ended", "end")},
    (IDENTITY, (*PROGRESS_FACTS, "order status")),
)
PINS = Kind(
    "pins",
    _own("position", "operator", "start") | {"ready": ("ready", "release")} | _NAMED | _MACHINE,
    (IDENTITY, ("operation", "sequence"), ("machine", "operator", "start", "ready")),
)
PRECEDENCES = Kind(
    "precedences", _NAMED | _own("predecessor"), (("operation", "sequence"), ("predecessor",)), ("machine", "duration")
)
_ITEM = {"item": ("part", "component"), "item unit": ("unit",)}
BOM = Kind(
    "bom",
    _own("component", "quantity per", "quantity", "base", "operation", "sequence")
    | {"item unit": ("unit",), "parent": ("parent", "parent order", "order", "job", "part")},
    (("component", "parent"), ("quantity per", "quantity")),
    ("machine", "center", "duration"),
)
STOCK = Kind(
    "stock",
    _ITEM | {"on hand": ("on hand", "quantity"), "lead time": ("lead time",)},
    (("item",), ("on hand", "lead time")),
    ("operation", "machine", "center"),
)
RECEIPTS = Kind(
    "receipts",
    _ITEM
    | {"quantity": ("left", "quantity"), "date": ("receipt date", "due", "release", "date")}
    | {"purchase order": ("purchase order", "order")},
    (("item",), ("quantity",), ("date",)),
    ("operation", "machine", "center"),
)
SETTINGS = Kind("settings", _own("setting", "value"), (("setting",), ("value",)))
_SIDES = (ORDERS, MACHINES, OPERATORS, TOOLS, SETUPS, SHIFTS, DOWNTIME, OVERTIME, TRANSPORT, PROGRESS, PINS)
SIDES = {kind.name: kind for kind in (*_SIDES, PRECEDENCES, BOM, STOCK, RECEIPTS, SETTINGS)}
ROLES = tuple(
    dict.fromkeys(role for kind in (OPERATIONS, *SIDES.values()) if kind is not SETTINGS for role in kind.roles)
)
MACHINE_TABLES = ("setups", "downtime", "overtime", "shifts")
MATERIAL_TABLES = ("bom", "stock", "receipts")
DAILY_TABLES = ("progress", "pins")
