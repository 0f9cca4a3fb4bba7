"""A model's own scales at a point: of each variable, and of the objective in each of its parts."""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components

from benchmarks.nonlinear.views import View
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem

PROBE = 0.1  # of the sizes: the step over which the objective's curvature is measured
UNEVEN_WEIGHT = 1e-3  # small, as the curvature along a rough move grows as a mesh is refined


def units_of(problem: Problem, slopes: csr_matrix) -> Reals:
    """The unit that the model states for each variable, since a value of zero shows none.

    That is its start. Without one it is 1, unless all its bounds, and what its rows' bounds would
    let it be, are less. `slopes` is |J|.
    """
    n = problem.column_count
    bounds = np.abs([problem.lower, problem.upper])
    bound = np.where(np.isfinite(bounds), bounds, 0.0).max(axis=0)
    stated, entries = bound[:n].copy(), slopes.tocoo()
    used = entries.data > 0
    np.maximum.at(stated, entries.col[used], bound[n + entries.row[used]] / entries.data[used])
    unit = np.where(stated > 0, np.minimum(stated, 1.0), 1.0)
    if problem.start:
        start = np.abs(np.nan_to_num(problem.start.x))
        unit = np.where(start > 0, start, unit)
    return unit


def parts_of(problem: Problem, slopes: csr_matrix) -> Indices:
    """A label for each column and row, the same for those that rows or curvature tie together."""
    (m, n), entries = slopes.shape, slopes.tocoo()
    bounded = np.isfinite(problem.lower[n:]) | np.isfinite(problem.upper[n:])
    ties = [np.array([entries.col, n + entries.row])[:, bounded[entries.row]]]
    patterns = [problem.quadratic]
    if functions := problem.functions:
        patterns.append(functions.hessian_pattern())
        if patterns[-1] is None:
            every = np.arange(functions.objective_variables)
            ties.append(np.array([every, 0 * every]))
    ties += [np.array([pattern.index, pattern.entry_columns()]) for pattern in patterns if pattern]
    ends = np.concatenate(ties, axis=1)
    graph = coo_matrix((np.ones(ends.shape[1]), tuple(ends)), (n + m, n + m))
    return connected_components(graph, directed=False)[1]


def variation_of(view: View, x: Reals, gradient: Reals, size: Reals, part: Indices) -> Reals:
    """For each label of `part`, how much the objective changes as the variables do.

    The slope counts over each variable's value, so that a heavy cost on a variable at zero hides
    nothing. The lightest cost, over its size, keeps the sum from vanishing at the origin.
    """
    count = len(view.lower)
    # Growing every variable alike is a smooth move, whose curvature does not rise as a mesh is
    # refined. An uneven move, with little weight, covers objectives that are flat along that one.
    even = PROBE * np.copysign(size, x)
    uneven = PROBE * size * np.random.default_rng(0).uniform(-1, 1, len(x))
    no_duals = np.zeros(count - len(x))
    beside = [[view.at(x + s * step, no_duals)[2] for s in (-1, 1)] for step in (even, uneven)]
    # Next to a pole, as of a logarithm, the slope says nothing of how far the objective moves.
    steepest = np.fmax(*np.abs(beside[0]))
    slope = np.nan_to_num(np.fmin(np.abs(gradient), steepest), posinf=0.0)
    gradient = np.copysign(slope, gradient)

    lightest = np.full(count, np.inf)
    np.minimum.at(lightest, part[slope > 0], (slope * size)[slope > 0])
    variation = np.bincount(part, slope * np.abs(x), count) + np.nan_to_num(lightest, posinf=0.0)

    for weight, step, gradients in zip((1.0, UNEVEN_WEIGHT), (even, uneven), beside, strict=True):
        # The terms of step' H step, without their signs; NaN where the objective is undefined.
        sides = [np.bincount(part, np.abs((g - gradient) * step), count) for g in gradients]
        variation += weight * np.nan_to_num(np.fmin(*sides), posinf=0.0) / PROBE**2
    return variation
