"""Ending an LP or a QP from the point at which an interior method stopped."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover.basis import cross_over
from pysnopt_cli.solver.judge.linear import is_optimal
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.linalg.kernels import without_rows
from pysnopt_cli.solver.linalg.scaling import choose_scales, scale_matrix
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.qp.solve import solve_quadratic


def rounded(
    problem: Problem, control: RunControl, value: Reals, duals: Reals, exit: Exit
) -> Outcome:
    """The point as it is, but with states, and on the bounds that it is near. Nobody has judged."""
    sense = -1.0 if problem.maximize else 1.0
    gradient = sense * Measurement(problem, value, duals).reduced_gradient
    basis, duals = cross_over(
        problem.matrix, problem.lower, problem.upper, value, gradient, control
    )
    return Outcome(exit, basis, sense * duals + 0.0)


def finish_quadratic(problem: Problem, control: RunControl, value: Reals, duals: Reals) -> Outcome:
    """The objective must be convex. The outcome has passed the judge."""
    outcome = rounded(problem, control, value, duals, Exit.OPTIMAL)
    if is_optimal(Measurement(problem, outcome.basis.value, outcome.duals), control.options):
        return outcome
    return solve_quadratic(problem, control, outcome.basis)


def vertex_basis(problem: Problem, control: RunControl, value: Reals, duals: Reals) -> Basis:
    """A start for the simplex method. The pushes compare pivots, so the model is scaled."""
    sense = -1.0 if problem.maximize else 1.0
    gradient = sense * Measurement(problem, value, duals).reduced_gradient
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    matrix = without_rows(problem.matrix, free[problem.column_count :].view(np.uint8))
    scales = choose_scales(matrix, control.options.scale_tolerance).scales
    basis, _ = cross_over(
        scale_matrix(matrix, scales),
        problem.lower / scales,
        problem.upper / scales,
        value / scales,
        gradient * scales,
        control,
        to_vertex=True,
    )
    return Basis(
        basis.state, np.where(basis.state < State.SUPERBASIC, np.nan, basis.value * scales)
    )
