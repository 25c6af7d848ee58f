from typing import final

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.graph import Graph

@final
class JobTails:
    def __init__(self, graph: Graph, evaluator: CostEvaluator) -> None: ...
