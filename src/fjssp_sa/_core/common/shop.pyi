from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks
from fjssp_sa.model.windows import Windows

LARGEST_TABLE: int
FRONT: np.dtype[np.void]
JOB_FRONT: np.dtype[np.void]

@final
class FlatCalendar:
    closes: bool
    def __init__(self, calendar: Calendar, resumable: Flags, covered: dict[str, int], room: int) -> None: ...

@final
class FlatArcs:
    def __init__(self, shop: Shop, largest_table: int = 0) -> None: ...

@final
class FlatCrews:
    def __init__(self, shop: Shop, linked: bool) -> None: ...

@final
class FlatTools:
    def __init__(self, shop: Shop, held: Sequence[Sequence[int]]) -> None: ...

@final
class FlatStock:
    def __init__(self, shop: Shop) -> None: ...

@final
class FlatSetting:
    def __init__(self, shop: Shop) -> None: ...

@final
class FlatChoices:
    def __init__(self, shop: Shop) -> None: ...

@final
class FlatHandover:
    def __init__(self, shop: Shop, blocked: Sequence[tuple[int, int, bool]]) -> None: ...

@final
class FlatWindows:
    def __init__(self, windows: Windows) -> None: ...

@final
class FlatShop:
    n_jobs: int
    n_operations: int
    n_machines: int
    n_resources: int
    constrained: bool
    linked: bool
    has_chains: bool
    extended: bool
    engine_only: bool
    has_stock: bool
    has_setting: bool
    has_choices: bool
    arcs: FlatArcs
    def __init__(
        self,
        shop: Shop,
        resource_ready: Ticks | None = None,
        machine_family: NDArray[np.integer] | None = None,
        arrivals: Ticks | None = None,
        held: Sequence[Sequence[int]] = (),
        blocked: Sequence[tuple[int, int, bool]] = (),
    ) -> None: ...
    def first_families(self) -> Indices: ...
    def machines_ready(self) -> Ticks: ...
