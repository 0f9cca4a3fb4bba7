"""A basis for an LP or a QP, from the point at which an interior method stopped."""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.candidate import Candidate
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover.basis import cross_over
from pysnopt_cli.solver.linalg.kernels import diagonal_of, without_rows
from pysnopt_cli.solver.linalg.scaling import choose_scales, scale_matrix
from pysnopt_cli.solver.measurement import Measurement


def holding_gradient(problem: Problem, value: Reals, duals: Reals) -> Reals:
    """The reduced gradient of a minimisation, but 0 where curvature undoes it before the bound."""
    point, quadratic = Measurement(problem, value, duals), problem.quadratic
    gradient, n = (-1.0 if problem.maximize else 1.0) * point.reduced_gradient, problem.column_count
    if quadratic is not None:
        curvature = np.abs(diagonal_of(quadratic))
        gradient[:n][np.abs(gradient[:n]) < curvature * point.room[:n]] = 0.0
    return gradient


def rounded(problem: Problem, control: RunControl, value: Reals, duals: Reals) -> Candidate:
    """The point as it is, but with states, and on the bounds that it is near."""
    sense, gradient = -1.0 if problem.maximize else 1.0, holding_gradient(problem, value, duals)
    basis, duals = cross_over(
        problem.matrix, problem.lower, problem.upper, value, gradient, control
    )
    return Candidate(basis, sense * duals + 0.0)


def vertex(
    problem: Problem,
    control: RunControl,
    value: Reals,
    duals: Reals,
    memory: Memory | None = None,
    on_pause: Callable[[Memory], None] | None = None,
) -> Candidate:
    """A start for the simplex method. The pushes compare pivots, so the model is scaled."""
    sense = -1.0 if problem.maximize else 1.0
    gradient = sense * Measurement(problem, value, duals).reduced_gradient
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    matrix = without_rows(problem.matrix, free[problem.column_count :].view(np.uint8))
    scales = choose_scales(matrix, control.options.scale_tolerance).scales
    basis, duals = cross_over(
        scale_matrix(matrix, scales),
        problem.lower / scales,
        problem.upper / scales,
        value / scales,
        gradient * scales,
        control,
        to_vertex=True,
        memory=memory,
        on_pause=on_pause,
    )
    duals = sense * duals / scales[problem.column_count :] + 0.0
    return Candidate(Basis(basis.state, basis.value * scales), duals)
