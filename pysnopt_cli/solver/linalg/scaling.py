"""Row and column scales that bring a matrix's entries near 1."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.events.linear import Scaled, ScalingPass
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import (
    round_to_powers_of_two,
    scale_columns,
    scale_entries,
    scale_rows,
)

MOST_PASSES = 4  # more cost time, and save no iterations
WELL_SCALED = 4.0  # a matrix whose entries are all within this factor of 1 is left alone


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
    if 1.0 / WELL_SCALED <= passes[0].smallest <= passes[0].largest <= WELL_SCALED:
        return Scaled(passes, factors)
    while len(passes) <= MOST_PASSES:
        scale_rows(magnitudes, column_factor, row_factor, first_row)
        passes.append(column_pass(first_column))
        if passes[-1].column_ratio >= tolerance * passes[-2].column_ratio:
            break
    passes.append(column_pass(first_column, by_largest=True))
    np.reciprocal(row_factor, out=row_factor)
    round_to_powers_of_two(factors)
    return Scaled(passes, factors)


def scale_matrix(matrix: SparseMatrix, scales: Reals) -> SparseMatrix:
    """The matrix for the variables x / scales, of which the last m are the slacks."""
    value = np.empty(len(matrix.value))
    scale_entries(matrix, scales, value)
    return matrix.with_values(value)
