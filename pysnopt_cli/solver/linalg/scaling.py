"""Row and column scales that bring a matrix's entries near 1."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events.linear import Scaled, ScalingPass
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.scaling_passes import scale_columns, scale_rows

MOST_PASSES = 10
LARGEST_EXPONENT = 40  # of 2 in a scale: far beyond real models, and safe from overflow


def choose_scales(
    matrix: SparseMatrix, tolerance: float, first_row: int = 0, first_column: int = 0
) -> Scaled:
    """Geometric-mean passes, then a pass that makes each column's largest entry about 1.

    Each pass divides the rows and then the columns by sqrt(smallest * largest). Passes go on
    while the worst column ratio falls below `tolerance` times the last. Scales are powers of
    two, so scaling rounds nothing. Rows and columns before the first given keep a scale of 1.
    Leave the entries of free rows out of `matrix`, since they constrain nothing.
    """
    rows, columns = matrix.shape
    magnitudes = matrix.with_values(np.abs(matrix.value))
    if not magnitudes.value.all():
        magnitudes = magnitudes.select(magnitudes.value > 0)
    factors = np.ones(columns + rows)
    column_factor, row_factor = factors[:columns], factors[columns:]

    def column_pass(first: int, by_largest: bool = False) -> ScalingPass:
        return ScalingPass(*scale_columns(magnitudes, column_factor, row_factor, first, by_largest))

    passes = [column_pass(columns)]
    while len(passes) <= MOST_PASSES:
        scale_rows(magnitudes, column_factor, row_factor, first_row)
        passes.append(column_pass(first_column))
        if passes[-1].column_ratio >= tolerance * passes[-2].column_ratio:
            break
    passes.append(column_pass(first_column, by_largest=True))
    np.reciprocal(row_factor, out=row_factor)
    return Scaled(passes, nearest_power_of_two(factors))


def nearest_power_of_two(values: Reals) -> Reals:
    _, exponent = np.frexp(values * np.sqrt(0.5))
    exponent = np.minimum(np.maximum(exponent, -LARGEST_EXPONENT), LARGEST_EXPONENT)
    powers: Reals = np.ldexp(1.0, exponent)
    return powers


def scale_matrix(matrix: SparseMatrix, scales: Reals) -> SparseMatrix:
    """The matrix for the variables x / scales, of which the last m are the slacks."""
    columns = matrix.column_count
    value = scales[:columns].repeat(matrix.start[1:] - matrix.start[:-1])
    value *= matrix.value
    value /= scales[columns:].take(matrix.index)
    return matrix.with_values(value)
