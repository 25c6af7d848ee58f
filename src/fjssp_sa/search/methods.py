"""The methods by name, and the call that runs either."""

from __future__ import annotations

from typing import Literal

from fjssp_sa.checks import one_of
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast import method as fast
from fjssp_sa.search.fast.method import FastAnnealing
from fjssp_sa.search.paper import annealing as paper
from fjssp_sa.search.paper.annealing import PaperAnnealing

Method = FastAnnealing | PaperAnnealing

MethodName = Literal["fast", "paper"]
METHODS: dict[MethodName, Method] = {"fast": FastAnnealing(), "paper": PaperAnnealing()}


def resolve_method(method: object) -> Method:
    return method if isinstance(method, Method) else METHODS[one_of("method", method, METHODS)]


def anneal(method: Method, run: Run, initial: Plan | None) -> None:
    if isinstance(method, PaperAnnealing):
        paper.anneal(method, run, initial)
    else:
        fast.anneal(run, initial)
