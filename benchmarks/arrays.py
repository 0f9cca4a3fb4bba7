"""A problem's matrices in scipy's form, for the peers and the judges."""

import numpy as np
from scipy.sparse import csc_matrix

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix


def to_scipy(matrix: SparseMatrix) -> csc_matrix:
    return csc_matrix((matrix.value, matrix.index, matrix.start), shape=matrix.shape, copy=True)


def from_scipy(matrix: csc_matrix) -> SparseMatrix:
    columns = matrix.tocsc()
    start, index = columns.indptr.astype(np.int32), columns.indices.astype(np.int32)
    return SparseMatrix(columns.shape[0], start, index, columns.data)


def constraints(problem: Problem) -> tuple[csc_matrix, Reals, Reals]:
    """The rows that are not free, which is what the peers' own readers would keep."""
    lower, upper = problem.lower[problem.column_count :], problem.upper[problem.column_count :]
    bounded = np.isfinite(lower) | np.isfinite(upper)
    return to_scipy(problem.matrix)[bounded], lower[bounded], upper[bounded]
