"""The natural units of an LP or a QP: those in which its data are near 1.

The matrix gives the ratios between the units within each of its connected parts, the bounds give
the part's size, and the costs and curvatures then give the objective's. All is done in logarithms.

The ratios are by least squares (Curtis and Reid 1972). A part's size comes from three geometric
means: of the bounds that keep its rows from zero, of the other bounds below 1e9, and of |c[j]| /
Q[j,j]. Between them, the given units stand. The objective's unit is the geometric mean of what a
unit of each column adds to it.
"""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import (
    column_sums,
    connected_parts,
    diagonal_of,
    find_huge_bounds,
    fit_logarithms,
    row_sums,
    size_free_rows,
    size_parts,
    without_rows,
)

RESIDUE = 1e-10  # the share below which an entry may be what cancellation left of a zero


class Units(NamedTuple):
    """Powers of two. Vectors of n + m have the columns first."""

    variables: Reals
    objective: float
    huge_lower: Mask
    huge_upper: Mask
    largest_bound: float  # in units, of those that are not huge


def natural_units(problem: Problem) -> Units:
    n, lower, upper = problem.column_count, problem.lower, problem.upper
    free = np.isinf(lower[n:]) & np.isinf(upper[n:])
    matrix = _without_residues(without_rows(problem.matrix, free.view(np.uint8)))
    curvature = _curvature(problem)
    units = _fit(problem, matrix, curvature)
    objective = size_parts(matrix, lower, upper, problem.cost, curvature, units)
    size_free_rows(problem.matrix, lower, upper, units)
    return Units(units, objective, *find_huge_bounds(lower, upper, units))


def _curvature(problem: Problem) -> Reals:
    """Of each column: the diagonal, or if that is all zero, some other entry."""
    if (quadratic := problem.quadratic) is None:
        return np.zeros(problem.column_count)
    curvature = diagonal_of(quadratic)
    if not curvature.any():
        curvature[quadratic.index] = quadratic.value
    return curvature


def _without_residues(matrix: SparseMatrix) -> SparseMatrix:
    """An entry that is negligible in both its row and its column must not set a unit."""
    size = np.abs(matrix.value)
    if size.min(initial=np.inf) > RESIDUE * size.max(initial=0.0):
        return matrix
    by_row = row_sums(matrix, np.ones(matrix.column_count))[1][matrix.index]
    by_column = column_sums(matrix, np.ones(matrix.row_count))[1][matrix.entry_columns()]
    return matrix.select(size > RESIDUE * np.minimum(by_row, by_column))


def _fit(problem: Problem, matrix: SparseMatrix, curvature: Reals) -> Reals:
    """The logarithms that bring the entries nearest to 1, with a mean of 0 over each part's rows.

    Along a chain such as x[k+1] = x[k] + h v[k] they may drift without end. The costs and the
    curvatures, as two more rows, then tie the links together.
    """
    logs, is_settled = fit_logarithms(matrix)
    if is_settled:
        return logs
    m, n = matrix.shape
    movable = problem.lower[:n] < problem.upper[:n]
    columns = (((problem.cost != 0) | (curvature != 0)) & movable).nonzero()[0]
    if not len(columns):
        return logs
    is_curved = curvature[columns] != 0
    entries = np.where(is_curved, np.sqrt(np.abs(curvature[columns])), problem.cost[columns])
    added = np.bincount(columns + 1, minlength=n + 1).cumsum().astype(np.int32)
    ends = matrix.start[columns + 1]
    index = np.insert(matrix.index, ends, m + is_curved)
    value = np.insert(matrix.value, ends, entries)
    logs = fit_logarithms(SparseMatrix(m + 2, matrix.start + added, index, value))[0][:-2]
    part, total = connected_parts(matrix)
    rows = np.bincount(part[n:], minlength=total)[part]
    means = np.bincount(part[n:], logs[n:], total)[part] / np.maximum(rows, 1)
    return np.where(rows, logs - means, 0.0)
