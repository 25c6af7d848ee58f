from typing import final

from fjssp_sa.model.ticks import Ticks

@final
class WorkingTime:
    def __init__(self, start: Ticks, end: Ticks) -> None: ...
