from typing import final

from fjssp_sa.model.constraints.calendar import Calendar

@final
class FlatCalendar:
    closes: bool
    def __init__(self, calendar: Calendar) -> None: ...
