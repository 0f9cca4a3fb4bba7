from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix

class Hessian:
    """Acts on the leading variables. Each call replaces the last; arrays are not copied."""

    size: int
    shift: float  # times I, added to the rest
    def __init__(self, column_count: int) -> None: ...
    def clear(self) -> None: ...
    def set_dense(self, matrix: Reals) -> None: ...
    def set_low_rank(self, diagonal: Reals, vectors: Reals, weights: Reals) -> None:
        """diag(diagonal) + the sum of weights[k] vectors[k] vectors[k]'."""

    def set_sparse(self, matrix: SparseMatrix) -> None:
        """Both triangles."""
