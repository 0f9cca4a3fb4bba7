"""PIQP with its defaults, for convex QPs. It has no time limit, so a long run is killed."""

from typing import Any

import numpy as np
import piqp
from scipy.sparse import csc_matrix

from benchmarks.arrays import constraints, to_scipy
from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.problem import Problem

_STATUS = {
    piqp.PIQP_SOLVED: "optimal",
    piqp.PIQP_PRIMAL_INFEASIBLE: "infeasible",
    piqp.PIQP_DUAL_INFEASIBLE: "unbounded",
    piqp.PIQP_MAX_ITER_REACHED: "limit",
}


def solve(problem: Problem, task: Task, start: Any = None) -> Answer:
    n, sign = problem.column_count, -1.0 if problem.maximize else 1.0
    matrix, lower, upper = constraints(problem)
    equal = lower == upper
    hessian = csc_matrix((n, n)) if problem.quadratic is None else to_scipy(problem.quadratic)
    hessian.sort_indices()
    matrix.sort_indices()
    data = (
        *(sign * hessian, sign * problem.cost),
        *(matrix[equal], lower[equal]),
        *(matrix[~equal], lower[~equal], upper[~equal]),
        *(problem.lower[:n], problem.upper[:n]),
    )
    solver = piqp.SparseSolver()
    began = task.clock()
    solver.setup(*data)  # scaling and ordering, which count for pysnopt too
    status = solver.solve()
    seconds = task.clock() - began
    result = solver.result
    return Answer(_STATUS.get(status, "failed"), seconds, result.info.iter, np.array(result.x))
