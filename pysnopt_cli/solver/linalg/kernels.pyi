from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Indices, Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix

class BasisFactors:
    def __init__(self, size: int) -> None: ...
    def __len__(self) -> int:
        """The entries of L, U and the updates."""

    @property
    def enlargements(self) -> int:
        """How often the storage of U has had to move."""

    def statistics(self) -> dict[str, Any]:
        """The fields of a `Factorized` event that describe the last factorization."""

def row_sums(matrix: SparseMatrix, x: Reals) -> tuple[Reals, Reals]:
    """A x and |A| |x|. Entries of x beyond the last column are not read."""

def column_sums(matrix: SparseMatrix, y: Reals) -> tuple[Reals, Reals]:
    """A' y and |A|' |y|."""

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

def fit_logarithms(matrix: SparseMatrix) -> tuple[Reals, bool]:
    """To base 2, of the columns' and rows' units, and whether they settled. No entry may be 0."""

def connected_parts(matrix: SparseMatrix) -> tuple[Indices, int]:
    """The number of the part that each column and then each row is in, and how many there are."""

def round_to_powers_of_two(scales: Reals) -> None: ...
def scale_entries(matrix: SparseMatrix, scales: Reals, scaled: Reals) -> None: ...
def transposed(matrix: SparseMatrix) -> SparseMatrix:
    """Each column comes out sorted by row."""

def diagonal_of(matrix: SparseMatrix) -> Reals: ...
def size_parts(
    matrix: SparseMatrix, lower: Reals, upper: Reals, cost: Reals, curvature: Reals, logs: Reals
) -> float:
    """Turn the logarithms that fit the matrix into units. Returns the objective's."""

def size_free_rows(matrix: SparseMatrix, lower: Reals, upper: Reals, units: Reals) -> None:
    """Give each the size of its terms."""

def find_huge_bounds(lower: Reals, upper: Reals, units: Reals) -> tuple[Mask, Mask, float]:
    """The huge lower and upper bounds, and the largest of the others, in units."""

def exponent_statistics(powers: Reals) -> tuple[float, float, float, float]:
    """The mean, standard deviation, least and greatest exponent of some powers of two."""
