"""The smallest change of bounds that makes an LP feasible.

Each finite bound gets a copy of its variable's column, through which it can be passed:

    minimise  sum(v + w)  subject to  (A, -I)(z - v + w) = 0,  lower <= z <= upper,  v, w >= 0.
"""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.analysis import Violation
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.analysis.auxiliary import solve_aside
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.columns import (
    finite_bounds,
    select_columns,
    side_by_side,
    with_slacks,
)
from pysnopt_cli.solver.measurement import ROUNDING, Measurement
from pysnopt_cli.solver.plans import SIMPLEX_ALONE

NEGLIGIBLE = 1e-10  # a move this small is not worth listing


def find_repair(problem: Problem, control: RunControl) -> tuple[Violation, ...]:
    """Empty if the search was stopped. `problem` has no objective."""
    columns = problem.column_count
    lower, upper = np.sort([problem.lower, problem.upper], axis=0)  # between crossed bounds the
    lower[lower == np.inf], upper[upper == -np.inf] = -np.inf, np.inf  # sum of moves is constant
    variable, sign = finite_bounds(lower, upper)
    passes = select_columns(with_slacks(problem.matrix), variable, sign)
    count = len(variable)
    elastic = replace(
        problem,
        matrix=side_by_side(problem.matrix, passes),
        lower=np.insert(lower, columns, np.zeros(count)),
        upper=np.insert(upper, columns, np.full(count, np.inf)),
        cost=np.append(problem.cost, np.ones(count)),
        column_names=[""] * (columns + count),
    )
    exit, verdict = solve_aside(elastic, SIMPLEX_ALONE, control)
    if exit != Exit.OPTIMAL:
        return ()
    value = verdict.candidate.basis.value
    moves = np.bincount(variable, sign * value[columns : columns + count], len(lower))
    point = Measurement(problem, value[:columns] + moves[:columns], verdict.candidate.duals)
    noise = ROUNDING * point.value_terms + NEGLIGIBLE
    return list_violations(problem, point.value, noise)


def list_violations(problem: Problem, value: Reals, allowed: Reals) -> tuple[Violation, ...]:
    """The bounds that are passed by more than is allowed, the worst first."""
    found = [
        Violation(j, is_upper, float(bounds[j]), float(value[j]))
        for is_upper, bounds, excess in (
            (False, problem.lower, problem.lower - value),
            (True, problem.upper, value - problem.upper),
        )
        for j in np.flatnonzero(excess > allowed).tolist()
    ]
    return tuple(sorted(found, key=lambda violation: -violation.size))
