"""Valuing and changing the sequences of one stage."""

cimport cython

from fjssp_sa._core.orders.supplies cimport start_at

import numpy as np

TASK = np.dtype(
    [(name, "f8") for name in ("release", "due", "rate", "late_rate", "penalty")] + [("family", "i4")], align=True
)
cdef _ENTRY = np.dtype(
    [(name, "f8") for name in ("end", "cost", "slope", "idle")]
    + [(name, "i4") for name in ("task", "family", "streak_first", "streak_stop")]
)

cdef enum:
    SHORT = 3  # tasks, up to which a snippet is walked even for an estimate


@cython.final
cdef class Sequences:
    def __init__(self, duration, setup, double setup_rate, ready, Supplies supplies=None):
        """Each machine begins at its `ready`, and in the last of the families that `setup` has a row for."""
        n_machines, n_tasks = duration.shape
        self.duration, self.setup, self.setup_rate, self.supplies = duration, setup, setup_rate, supplies
        entries = np.zeros((n_machines, n_tasks + 1), _ENTRY)
        entries["end"][:, 0], entries["family"][:, 0], entries["streak_stop"][:, 0] = ready, setup.shape[1] - 1, 1
        self.entries, self.length = entries, np.ones(n_machines, np.int32)
        self.machine, self.place = np.zeros((2, n_tasks), np.int32)
        self.scratch = np.zeros((2, n_tasks), np.int32)

    def load(self, tasks, order, machine):
        """The tasks run in this order, on these machines."""
        cdef const index_t[::1] row
        self.tasks = tasks
        for number in range(self.length.shape[0]):
            row = np.append(order[machine[order] == number], 0).astype(np.int32)
            self.write(number, 1, &row[0], <index_t>row.shape[0] - 1)
        if self.supplies is not None:
            machine, end = self.state()
            for task in range(len(end)):
                self.supplies.n_shifts = 0
                start_at(self.supplies, task, end[task] - self.duration[machine[task], task])
            self.supplies.n_shifts = 0

    def state(self):
        """Each task's machine and end."""
        machine = np.array(self.machine)
        return machine, np.asarray(self.entries)["end"][machine, self.place]

    @property
    def cost(self):
        return sum([last_entry(self, machine).cost for machine in range(self.length.shape[0])])

    cdef bint value(self, Splice* splice, bint is_exact) noexcept nogil:
        """Find its end and its cost. False if it has a task that the machine cannot run.

        A snippet that stays on its machine is only shifted, so an estimate takes its cost from the running sums. Cost
        is convex in a shift, but for penalties, so the estimate errs low and rejects few moves that would pass.
        """
        cdef Entry* entry = &self.entries[splice.machine, splice.kept - 1]
        cdef double end = entry.end, cost = entry.cost, setup, shift
        cdef index_t family = entry.family, machine = splice.machine, i
        cdef Entry* last
        cdef Snippet* snippet
        cdef bint stays
        cdef int number
        for number in range(splice.count):
            snippet = &splice.snippets[number]
            stays = snippet.machine == machine and not snippet.is_reversed
            for i in range(snippet.stop - snippet.first):
                entry = entry_in(self, snippet, i)
                if self.duration[machine, entry.task] < 0:
                    return False
                setup, family = self.setup[machine, family, entry.family], entry.family
                end = max(end + setup, self.tasks[entry.task].release) + self.duration[machine, entry.task]
                cost += cost_at(&self.tasks[entry.task], end) + self.setup_rate * setup
                if is_exact and self.supplies is not None:
                    start_at(self.supplies, entry.task, end - self.duration[machine, entry.task])
                if stays and (end == entry.end or not is_exact and snippet.stop - snippet.first > SHORT):
                    last, shift = &self.entries[machine, snippet.stop - 1], end - entry.end
                    shift = max(shift - (last.idle - entry.idle), 0) if shift > 0 else shift
                    end, family = last.end + shift, last.family
                    cost += last.cost - entry.cost + shift * (last.slope - entry.slope)
                    break
        splice.end, splice.cost = end, cost
        return True

    cdef void apply(self, Splice* splices, int count) noexcept nogil:
        """Those of one move, which are on different machines."""
        cdef index_t sizes[2]
        cdef index_t i
        cdef int k, number
        for k in range(count):
            sizes[k] = 0
            for number in range(splices[k].count):
                for i in range(splices[k].snippets[number].stop - splices[k].snippets[number].first):
                    self.scratch[k, sizes[k]] = entry_in(self, &splices[k].snippets[number], i).task
                    sizes[k] += 1
        for k in range(count):
            self.write(splices[k].machine, splices[k].kept, &self.scratch[k, 0], sizes[k])

    cdef void write(self, index_t machine, index_t first, const index_t* tasks, index_t count) noexcept nogil:
        """The machine's sequence from this place on."""
        cdef Entry* row = &self.entries[machine, 0]
        cdef Entry* entry
        cdef Entry* before
        cdef const Task* task
        cdef index_t place, stop = first + count
        cdef double setup, start
        self.length[machine] = stop
        for place in range(first, stop):
            entry, before = &row[place], &row[place - 1]
            entry.task, task = tasks[place - first], &self.tasks[tasks[place - first]]
            entry.family, self.machine[entry.task], self.place[entry.task] = task.family, machine, place
            setup = self.setup[machine, before.family, task.family]
            start = max(before.end + setup, task.release)
            entry.end, entry.idle = start + self.duration[machine, entry.task], before.idle + start - before.end - setup
            entry.cost = before.cost + cost_at(task, entry.end) + self.setup_rate * setup
            entry.slope = before.slope + task.rate + (task.late_rate if entry.end > task.due else 0)
            entry.streak_first = before.streak_first if before.family == entry.family else place
        for place in range(stop - 1, max(row[first - 1].streak_first, 1) - 1, -1):
            row[place].streak_stop = stop
            stop = place if row[place].streak_first == place else stop


cdef inline Entry* entry_in(Sequences stage, Snippet* snippet, index_t i) noexcept nogil:
    return &stage.entries[snippet.machine, snippet.stop - 1 - i if snippet.is_reversed else snippet.first + i]


cdef inline double cost_at(const Task* task, double end) noexcept nogil:
    return task.rate * end + (task.late_rate * (end - task.due) + task.penalty if end > task.due else 0)
