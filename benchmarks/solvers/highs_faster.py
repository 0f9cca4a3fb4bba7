"""The faster of HiGHS's simplex and interior methods, the latter with its crossover, for LPs."""

import time
from typing import Any

from benchmarks.solvers import Answer, Task, highs
from pysnopt_cli.model.problem import Problem

DECIDED = ("optimal", "infeasible", "unbounded")
MARGIN = 1.2  # times the first method's time by the clock: after that the second has lost


def solve(problem: Problem, task: Task, start: Any = None) -> Answer:
    began = time.perf_counter()
    interior = highs.solve(problem, task, start, "ipm")
    if interior.status in DECIDED:
        task = task._replace(
            time_limit=min(MARGIN * (time.perf_counter() - began), task.time_limit)
        )
    simplex = highs.solve(problem, task, start, "simplex")
    return min(simplex, interior, key=lambda answer: (answer.status not in DECIDED, answer.seconds))
