"""pysnopt itself."""

import sys
from typing import Any

import pysnopt_cli
from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.problem import Problem

_STATUS = {0: "optimal", 1: "infeasible", 2: "unbounded", 3: "limit"}


def solve(problem: Problem, task: Task, start: Any = None) -> Answer:
    options = task.options.replace(time_limit=task.time_limit)
    entry = pysnopt_cli.solve  # imported on first use, which is not to be timed
    began = task.clock()
    result = entry(problem, options, basis=start, log=sys.stdout if task.log else None)
    seconds = task.clock() - began
    sys.stdout.flush()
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
        result.message,
    )
