"""Find the cause of an infeasible end."""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.analysis import Diagnosis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.solver.analysis.conflict import find_conflict
from pysnopt_cli.solver.analysis.repair import find_repair, list_violations
from pysnopt_cli.solver.control import RunControl


def diagnose(problem: Problem, solution: Solution, control: RunControl) -> Diagnosis:
    """The linear rows and the bounds come first, since no nonlinear row can excuse them."""
    first = problem.column_count
    nonlinear = np.zeros(len(problem.lower), bool)
    nonlinear[first : first + (problem.functions.constraint_count if problem.functions else 0)] = 1
    is_left_out = nonlinear & (problem.lower <= problem.upper)
    linear = replace(
        problem,
        lower=np.where(is_left_out, -np.inf, problem.lower),
        upper=np.where(is_left_out, np.inf, problem.upper),
        cost=np.zeros(problem.column_count),
        constant=0.0,
        maximize=False,
        quadratic=None,
        functions=None,
        start=None,
    )
    with np.errstate(all="ignore"):
        if conflict := find_conflict(linear, control):
            return Diagnosis(conflict=conflict, repair=find_repair(linear, control))
    allowed = np.where(nonlinear, control.options.major_feasibility_tolerance, np.inf)
    return Diagnosis(nonlinear_rows=list_violations(problem, solution.basis.value, allowed))
