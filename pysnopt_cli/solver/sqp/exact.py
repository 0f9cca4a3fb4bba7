"""The exact Hessian of the Lagrangian.

The subproblem adds a multiple of I only if it meets negative curvature. Near a solution it meets
none, and convergence is Newton's.
"""

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.sqp.subproblem import Subproblem


class ExactHessian:
    flags = "e  "  # for the log
    is_fresh = False

    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, triangle: SparseMatrix
    ) -> None:
        self._evaluator = evaluator
        self._subproblem = subproblem
        self._matrix, self._source = _both_triangles(triangle)
        self._factors: Reals | None = None
        if (scales := subproblem.scales) is not None:
            self._factors = scales[self._matrix.index] * scales[self._matrix.entry_columns()]

    def install(self, point: Point, pi: Reals) -> None:
        """Hand the Hessian to the subproblem. Where it is undefined, the last one serves."""
        if (values := self._evaluator.hessian(point, pi)) is not None:
            values.take(self._source, out=self._matrix.value)
            if self._factors is not None:
                self._matrix.value[:] *= self._factors
        self._subproblem.qp.hessian.set_sparse(self._matrix)

    def update(self, old: Point, new: Point, pi: Reals, length: float) -> None:
        """There is nothing to learn from a step."""

    def reset(self) -> None:
        """Nor anything to forget."""


def _both_triangles(triangle: SparseMatrix) -> tuple[SparseMatrix, NDArray[np.intp]]:
    """The symmetric pattern, zeroed, and the entry of the triangle that each of its entries is."""
    rows, columns = triangle.index, triangle.entry_columns()
    below = np.flatnonzero(rows != columns)
    all_columns = np.concatenate((rows[below], columns))
    order = all_columns.argsort(kind="stable")
    start = all_columns[order].searchsorted(np.arange(triangle.column_count + 1)).astype(np.int32)
    index = np.concatenate((columns[below], rows))[order]
    source = np.concatenate((below, np.arange(len(rows))))[order]
    return SparseMatrix(triangle.row_count, start, index, np.zeros(len(index))), source
