"""Flexible job shop scheduling by simulated annealing.

Each name is imported when it is first used. So the command can handle Ctrl-C before NumPy and the kernels are loaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fjssp_sa.advice.bottlenecks import BottleneckRecord, bottlenecks
    from fjssp_sa.advice.comparing import compare
    from fjssp_sa.advice.promising import Offer, Promise, promise
    from fjssp_sa.api.generate import generate
    from fjssp_sa.api.instance import Instance
    from fjssp_sa.api.result import Interrupted, Progress, Result
    from fjssp_sa.api.schedule import Schedule, check
    from fjssp_sa.api.sigma import estimate_sigma, sample_makespans
    from fjssp_sa.api.solve import solve
    from fjssp_sa.embedding.chromosomes import decode, evaluate, timetables
    from fjssp_sa.embedding.engine import Choice, Engine
    from fjssp_sa.embedding.engines import Candidates, Engines
    from fjssp_sa.embedding.neighborhood import Move, Neighborhood
    from fjssp_sa.embedding.pyjobshop.bridge import (
        from_pyjobshop,
        pyjobshop_model,
        pyjobshop_objective,
        pyjobshop_schedule,
        to_pyjobshop,
    )
    from fjssp_sa.embedding.pyjobshop.proving import prove
    from fjssp_sa.embedding.timetables import Timetables
    from fjssp_sa.embedding.variation import simulate
    from fjssp_sa.errors import InputError, InputWarning
    from fjssp_sa.experiments.campaign import run_campaign
    from fjssp_sa.experiments.log import RunRecord
    from fjssp_sa.experiments.speedup import Speedup, speedup
    from fjssp_sa.io.reading import read
    from fjssp_sa.io.reading_plans import read_records, read_schedule
    from fjssp_sa.io.writing import write
    from fjssp_sa.model.plan.delays import DelayRecord
    from fjssp_sa.model.plan.records import JobRecord, OperationRecord
    from fjssp_sa.model.plan.supplies import ShortageRecord
    from fjssp_sa.model.plan.violation import Violation
    from fjssp_sa.model.questions import Answer, OpenQuestions, Question
    from fjssp_sa.replan.comparison import Comparison, DeliveryRecord
    from fjssp_sa.replan.old_plan import ChangeRecord
    from fjssp_sa.report.figures import plot_convergence, plot_gantt
    from fjssp_sa.report.page.writing import write_page
    from fjssp_sa.search.fast.method import FastAnnealing
    from fjssp_sa.search.paper.annealing import PaperAnnealing

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "BottleneckRecord",
    "Candidates",
    "ChangeRecord",
    "Choice",
    "Comparison",
    "DelayRecord",
    "DeliveryRecord",
    "Engine",
    "Engines",
    "FastAnnealing",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "JobRecord",
    "Move",
    "Neighborhood",
    "Offer",
    "OpenQuestions",
    "OperationRecord",
    "PaperAnnealing",
    "Progress",
    "Promise",
    "Question",
    "Result",
    "RunRecord",
    "Schedule",
    "ShortageRecord",
    "Speedup",
    "Timetables",
    "Violation",
    "bottlenecks",
    "check",
    "compare",
    "decode",
    "estimate_sigma",
    "evaluate",
    "from_pyjobshop",
    "generate",
    "plot_convergence",
    "plot_gantt",
    "promise",
    "prove",
    "pyjobshop_model",
    "pyjobshop_objective",
    "pyjobshop_schedule",
    "read",
    "read_records",
    "read_schedule",
    "run_campaign",
    "sample_makespans",
    "simulate",
    "solve",
    "speedup",
    "timetables",
    "to_pyjobshop",
    "write",
    "write_page",
]

_NAMES_BY_MODULE = {
    "advice.bottlenecks": "BottleneckRecord bottlenecks",
    "advice.comparing": "compare",
    "advice.promising": "Offer Promise promise",
    "api.generate": "generate",
    "api.instance": "Instance",
    "api.result": "Interrupted Progress Result",
    "api.schedule": "Schedule check",
    "api.sigma": "estimate_sigma sample_makespans",
    "api.solve": "solve",
    "embedding.chromosomes": "decode evaluate timetables",
    "embedding.engine": "Choice Engine",
    "embedding.engines": "Candidates Engines",
    "embedding.neighborhood": "Move Neighborhood",
    "embedding.pyjobshop.bridge": "from_pyjobshop pyjobshop_model pyjobshop_objective pyjobshop_schedule to_pyjobshop",
    "embedding.pyjobshop.proving": "prove",
    "embedding.timetables": "Timetables",
    "embedding.variation": "simulate",
    "errors": "InputError InputWarning",
    "experiments.campaign": "run_campaign",
    "experiments.log": "RunRecord",
    "experiments.speedup": "Speedup speedup",
    "io.reading": "read",
    "io.reading_plans": "read_records read_schedule",
    "io.writing": "write",
    "model.plan.delays": "DelayRecord",
    "model.plan.records": "JobRecord OperationRecord",
    "model.plan.supplies": "ShortageRecord",
    "model.plan.violation": "Violation",
    "model.questions": "Answer OpenQuestions Question",
    "replan.comparison": "Comparison DeliveryRecord",
    "replan.old_plan": "ChangeRecord",
    "report.figures": "plot_convergence plot_gantt",
    "report.page.writing": "write_page",
    "search.fast.method": "FastAnnealing",
    "search.paper.annealing": "PaperAnnealing",
}

if not TYPE_CHECKING:  # or a misspelled name would pass

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{module}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
