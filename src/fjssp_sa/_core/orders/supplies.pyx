"""The materials that the tasks of a stage take."""

cimport cython

import numpy as np

PERIOD = np.dtype([(name, "f8") for name in ("begin", "end", "excess")])
TAKING = np.dtype([("amount", "f8"), ("lead", "f8"), ("period", "i4")], align=True)


@cython.final
cdef class Supplies:
    def __init__(self, periods, takings, first_taking):
        """All takings are in their material's last period at first, and no period has an excess above zero.

        Those before the first task's belong to none. They are made at minus their lead, and stay there.
        """
        cdef index_t number
        self.periods, self.takings, self.first_taking = periods, takings, first_taking
        self.shifts = np.zeros(len(takings), "i4, i4")
        for number in range(first_taking[0]):
            shift(self, &self.takings[number], period_at(self, &self.takings[number], 0))
