"""The pieces from which the matrices of auxiliary LPs and QPs are built."""

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.sparse import SparseMatrix


def finite_bounds(lower: Reals, upper: Reals) -> tuple[Indices, Reals]:
    """For each finite bound, its variable and the direction that passes it."""
    side, variable = np.nonzero(np.isfinite([lower, upper]))
    return variable.astype(np.int32), 2.0 * side - 1.0


def unit_columns(height: int, rows: Indices, factors: Reals) -> SparseMatrix:
    """Column k has one entry: `factors[k]` in `rows[k]`."""
    return SparseMatrix(height, np.arange(len(rows) + 1, dtype=np.int32), rows, factors)


def identity(size: int, factor: float) -> SparseMatrix:
    return unit_columns(size, np.arange(size, dtype=np.int32), np.full(size, factor))


def side_by_side(left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
    return SparseMatrix(
        left.row_count,
        np.append(left.start, left.start[-1] + right.start[1:]),
        np.append(left.index, right.index),
        np.append(left.value, right.value),
    )


def with_slacks(matrix: SparseMatrix) -> SparseMatrix:
    """(A, -I)."""
    return side_by_side(matrix, identity(matrix.row_count, -1.0))


def select_columns(matrix: SparseMatrix, chosen: Indices, factors: Reals) -> SparseMatrix:
    """The chosen columns, which may repeat, each times its factor."""
    lengths = matrix.start[chosen + 1] - matrix.start[chosen]
    start = np.append(0, np.cumsum(lengths)).astype(np.int32)
    places = np.arange(start[-1]) + (matrix.start[chosen] - start[:-1]).repeat(lengths)
    value = matrix.value[places] * factors.repeat(lengths)
    return SparseMatrix(matrix.row_count, start, matrix.index[places], value)
