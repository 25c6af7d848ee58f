"""CP-SAT, through PyJobShop, as the judge of our plans."""

import fjssp_sa as fj


def value_by_cpsat(data, solution):
    """With every mode and time fixed to the solution's."""
    from ortools.sat.python import cp_model
    from pyjobshop.solvers.ortools import CPModel

    model = CPModel(data)
    for task, planned in zip(model.variables.task_vars, solution.tasks, strict=True):
        model.model.add(task.present == planned.present)
        for field in ("start", "end", "idle", "breaks") * planned.present:
            model.model.add(getattr(task, field) == getattr(planned, field))
        model.model.add(model.variables.mode_vars[planned.mode] == planned.present)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model.model) == cp_model.OPTIMAL
    return solver.objective_value


def solved(model, iterations=3_000):
    data = model.data()
    result = fj.solve(fj.from_pyjobshop(data), objective=fj.pyjobshop_objective(data), iterations=iterations, seed=1)
    solution = fj.to_pyjobshop(result.schedule, data)
    assert result.value == solution.objective == value_by_cpsat(data, solution)
    assert fj.pyjobshop_schedule(solution, data) == result.schedule
    return result
