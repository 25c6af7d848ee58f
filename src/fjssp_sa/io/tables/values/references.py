"""The cells that name an operation's predecessors: jobs, steps of its own job, or steps of others.

Without an operation column, a step goes by its station. A name such as 10 could be both a job and a step. It is then
what the column's other names are, and is refused if they do not show.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.values.names import loosely
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.values.labels import Label, Step

_ITEM = re.compile(r"\s*('.*?'(?=\s*(?:[,;|\n]|$))|[^,;|\n]+)", re.DOTALL)
_BOTH = re.compile(rf"\s*[+&]\s*|\s+(?:{vocabulary.AND.replace(', ', '|')})\s+")
_PREFIXED = re.compile(r"([^\W\d_]+)\.? ?(.+)", re.DOTALL)
_MOST_CUTS = 8  # slashes or colons at which a name may part a job from its step


class Target(NamedTuple):
    """Whole jobs, or an operation, or neither for the word "none"."""

    jobs: tuple[int, ...] = ()
    op: int | None = None


class _Index:
    """Finds a name as it is spelled, or else despite case, blanks and the zeros that a spreadsheet drops."""

    def __init__(self, names: Iterable[tuple[str, int]]) -> None:
        self.exact: dict[str, list[int]] = {}
        for name, value in names:
            self.exact.setdefault(name, []).append(value)

    @cached_property
    def near(self) -> dict[str, list[int]]:
        near: dict[str, list[int]] = {}
        for name, values in self.exact.items():
            near.setdefault(loosely(name), []).extend(values)
        return near

    def find(self, name: str, *, loose: bool) -> list[int]:
        return self.near.get(loosely(name), []) if loose else self.exact.get(name, [])


class References:
    def __init__(
        self,
        routing: Routing,
        identities: Mapping[str, Sequence[str]] | None = None,
        sequence: Sequence[str] = (),
        routes: Mapping[Step, tuple[Label, Label]] | None = None,
        closed: Iterable[str] = (),
    ) -> None:
        """`identities` has each job's order, part and so on, and `sequence` each operation's place.

        `routes` has some steps' routing and their label in it. The `closed` orders are done, and may have no steps.
        """
        self.routes, self.closed = routes or {}, set(map(loosely, closed))
        self.routing, self.identities, self.sequence = routing, identities or {}, sequence
        self.jobs = _Index((str(name), job) for job, name in enumerate(routing.job_labels))
        self.runs, self._steps = runs(routing.first_operation), dict[int, list[_Index]]()
        self._groups: dict[tuple[str, ...], dict[tuple[str, ...], tuple[int, ...]]] = {}

    def read(self, cell: str, op: int) -> list[tuple[str, list[Target]]]:
        """Each name in an operation's cell, with what it could mean."""
        if found := self.meanings(cell, op):
            return [(cell, found)]
        named = []
        for item in filter(None, map(str.strip, _ITEM.findall(cell))):
            for name in [item] if self.meanings(item, op) else _BOTH.split(item):
                if loosely(name) in self.closed and not self.meanings(name, op):
                    continue
                named.append((name, self.meanings(name, op)))
                if not named[-1][1]:
                    raise InputError(
                        f"the predecessor {brief(name)} is no job, and no step of job {self.routing.step(op)[0]}; "
                        "correct the name, or leave the column out with --columns ignore=TITLE"
                    )
        return named

    def meanings(self, name: str, op: int) -> list[Target]:
        """Those of the first way of reading it that gives any. The operation itself is the last resort."""
        job = int(self.routing.job[op])
        found = next(filter(None, self._readings(name, job)), [])
        found = [target for target in found if target.op is None or not self.are_alternatives(op, target.op)]
        return [target for target in found if target not in (Target(op=op), Target((job,)))] or found[:1]

    def are_alternatives(self, op: int, other: int) -> bool:
        """Whether they are in two routings of one job."""
        if not self.routes or self.routing.job[op] != self.routing.job[other]:
            return False
        one, another = (self.routes.get(self.routing.step(each), (None,))[0] for each in (op, other))
        return one != another

    def jobs_called(self, name: str, asker: int) -> list[int]:
        found = self._jobs(name, asker, False) or self._jobs(name, asker, True)
        return [job for target in found for job in target.jobs]

    def _readings(self, name: str, job: int) -> Iterator[list[Target]]:
        bare = name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name
        for loose, text in ((False, name), (False, bare), (True, bare)):
            yield self._own_steps(text, job, loose) + self._jobs(text, job, loose)
            cuts = [match.start() for match in re.finditer("[/:]", text)][:_MOST_CUTS]
            yield [
                target
                for cut in cuts
                for other in self.jobs.find(text[:cut].strip(), loose=loose)
                for target in self._own_steps(text[cut + 1 :].strip(), other, loose)
            ]
        if key_of(bare) in words(vocabulary.NONE):
            yield [Target()]
        if match := _PREFIXED.fullmatch(bare):
            is_job = any(key_of(match[1]) in words(vocabulary.COLUMNS[role]) for role in ("job", "order"))
            is_step = key_of(match[1]) in words(vocabulary.COLUMNS["operation"])
            for loose in (False, True):
                yield self._jobs(match[2], job, loose) * is_job + self._own_steps(match[2], job, loose) * is_step
        if len(anywhere := self._all_steps.find(bare, loose=False)) == 1:
            yield [Target(op=anywhere[0])]

    @cached_property
    def _all_steps(self) -> _Index:
        return _Index((str(name), op) for op, name in enumerate(self.routing.operation_labels))

    def _own_steps(self, name: str, job: int, loose: bool) -> list[Target]:
        """By their names, or else by their sequence."""
        if job not in self._steps:
            ops = range(self.routing.n_operations)[self.runs[job]]
            columns = [self.routing.operation_labels, self.sequence][: 1 + bool(self.sequence)]
            self._steps[job] = [_Index((str(names[op]), op) for op in ops) for names in columns]
            members = ((self.routes.get(self.routing.step(op)), op) for op in (ops if self.routes else ()))
            self._steps[job].insert(1, _Index((str(member[1]), op) for member, op in members if member))
        found = (index.find(name, loose=loose) for index in self._steps[job])
        return [Target(op=op) for op in next(filter(None, found), [])]

    def _jobs(self, name: str, asker: int, loose: bool) -> list[Target]:
        """A job, all the jobs of an order, or the job that makes a part, if need be for the asker's own order."""
        if (found := self.jobs.find(name, loose=loose)) or loose:
            return [Target((job,)) for job in found]
        wholes = [role for role in self.identities if role != "part"]
        for role in wholes:
            if jobs := self._with((role,), name):
                return [Target(jobs)]
        if "part" not in self.identities:
            return []
        for role in wholes:
            if (identity := self.identities[role][asker]) and (jobs := self._with(("part", role), name, identity)):
                return [Target(jobs)]
        if len(jobs := self._with(("part",), name)) > 1:
            names = listing([self.routing.job_labels[job] for job in jobs[:5]])
            raise InputError(f"the predecessor {brief(name)} is the part of several jobs, {names}; name the job")
        return [Target((job,)) for job in jobs]

    def _with(self, roles: tuple[str, ...], *values: str) -> tuple[int, ...]:
        if roles not in self._groups:
            groups: dict[tuple[str, ...], list[int]] = {}
            for job, key in enumerate(zip(*(self.identities[role] for role in roles), strict=True)):
                groups.setdefault(key, []).append(job)
            self._groups[roles] = {key: tuple(jobs) for key, jobs in groups.items()}  # which all cells share
        return self._groups[roles].get(values, ())

    def cell(self, targets: Sequence[Target], op: int) -> str:
        """The plainest text that reads as exactly these."""
        names = [
            next((name for name in self._spellings(target, op) if self._reads_as(name, [target], op)), "")
            for target in targets
        ]
        if not self._reads_as(cell := ", ".join(names), targets, op):
            raise InputError(f"a table cannot name the predecessors of {self.routing.name(op)}; write JSON instead")
        return cell

    def _spellings(self, target: Target, op: int) -> list[str]:
        if target.op is not None:
            job, step = self.routing.step(target.op)
            names = [f"{step}", f"step {step}"] * int(self.routing.job[target.op] == self.routing.job[op])
            names += [f"{job}/{step}", f"{job}:{step}"]
        elif target.jobs:
            names = [f"{prefix}{self.routing.job_labels[target.jobs[0]]}" for prefix in ("", "job ")]
        else:
            names = vocabulary.NONE.split(", ")
        return [f"'{name}'" if re.search(r"[,;|\n]|^[\s'-]|\s$", name) else name for name in names]

    def _reads_as(self, cell: str, targets: Sequence[Target], op: int) -> bool:
        try:
            return [found for _, found in self.read(cell, op)] == [[target] for target in targets]
        except InputError:
            return False
