import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.sparse import SparseMatrix

def pivot_rows(
    matrix: SparseMatrix, order: Indices, is_open: NDArray[np.uint8], tolerance: float
) -> Indices:
    """The row that each column of `order` takes, or -1. Closes rows in `is_open`."""
