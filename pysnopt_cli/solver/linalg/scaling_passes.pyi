import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix

def without_rows(matrix: SparseMatrix, ignored: NDArray[np.uint8]) -> SparseMatrix:
    """The same shape, with the marked rows left empty."""

def scale_rows(
    magnitudes: SparseMatrix, column_factor: Reals, row_factor: Reals, first: int
) -> None:
    """Set the row factors from `first` on."""

def scale_columns(
    magnitudes: SparseMatrix, column_factor: Reals, row_factor: Reals, first: int, by_largest: bool
) -> tuple[float, float, float]:
    """Set the column factors from `first` on.

    Returns the smallest and largest scaled entries, and the worst ratio within a column.
    """

def round_to_powers_of_two(scales: Reals) -> None: ...
def scale_entries(matrix: SparseMatrix, scales: Reals, scaled: Reals) -> None: ...
