"""HiGHS with its defaults, for LPs and convex QPs."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import tril

from benchmarks.arrays import constraints, to_scipy
from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.problem import Problem

_STATUS = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kTimeLimit: "limit",
}


def solve(problem: Problem, task: Task, start: Any = None, method: str = "choose") -> Answer:
    highs = highspy.Highs()
    highs.setOptionValue("solver", method)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", float(task.time_limit))
    highs.passModel(_model(problem))
    began = task.clock()
    if start is not None:
        highs.setBasis(start)
    highs.run()
    seconds = task.clock() - began
    info, solution, basis = highs.getInfo(), highs.getSolution(), highs.getBasis()
    return Answer(
        _STATUS.get(highs.getModelStatus(), "failed"),
        seconds,
        max(info.simplex_iteration_count, info.qp_iteration_count, info.ipm_iteration_count, 0),
        np.array(solution.col_value) if solution.value_valid else None,
        basis=basis if basis.valid else None,
    )


def _model(problem: Problem) -> highspy.HighsModel:
    model, n = highspy.HighsModel(), problem.column_count
    lp = model.lp_
    matrix, lp.row_lower_, lp.row_upper_ = constraints(problem)
    lp.num_row_, lp.num_col_ = lp.a_matrix_.num_row_, lp.a_matrix_.num_col_ = matrix.shape
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.col_cost_, lp.offset_ = problem.cost, problem.constant
    lp.col_lower_, lp.col_upper_ = problem.lower[:n], problem.upper[:n]
    if problem.maximize:
        lp.sense_ = highspy.ObjSense.kMaximize
    if problem.quadratic is not None:
        triangle, hessian = tril(to_scipy(problem.quadratic), format="csc"), model.hessian_
        hessian.dim_, hessian.start_ = n, triangle.indptr
        hessian.index_, hessian.value_ = triangle.indices, triangle.data
    return model
