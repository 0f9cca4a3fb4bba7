"""pysnopt itself."""

from typing import Any

from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver import solve as entry

_STATUS = {0: "optimal", 1: "infeasible", 2: "unbounded", 3: "limit"}


def solve(problem: Problem, task: Task, start: Any = None) -> Answer:
    options = task.options.replace(time_limit=task.time_limit)
    began = task.clock()
    result = entry.solve(problem, options, basis=start)
    seconds = task.clock() - began
    return Answer(
        _STATUS.get(result.inform, f"EXIT {result.inform}"),
        seconds,
        result.iterations,
        result.x,
        result.duals,
        result.basis,
        result.inform,
        result.counts.major_iterations,
        result.counts.function_evaluations,
    )
