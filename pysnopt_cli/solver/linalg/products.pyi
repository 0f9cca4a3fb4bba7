from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix

def row_sums(matrix: SparseMatrix, x: Reals) -> tuple[Reals, Reals]:
    """A x and |A| |x|. Entries of x beyond the last column are not read."""

def column_sums(matrix: SparseMatrix, y: Reals) -> tuple[Reals, Reals]:
    """A' y and |A|' |y|."""
