"""The quadratic terms of a model's rows, as nonlinear functions."""

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.sparse import SparseMatrix


class QuadraticRows(NonlinearFunctions):
    """c[r] = x' Q[r] x / 2, from the entries Q[rows][first, second] of both triangles.

    The model keeps its order, so the nonlinear block reaches to the last row and the last column
    that have a term. Those between them that have none are empty in the pattern.
    """

    automatic_derivatives = True

    def __init__(self, rows: Indices, first: Indices, second: Indices, values: Reals) -> None:
        height, width = int(rows.max()) + 1, int(first.max()) + 1
        self.objective_variables = 0
        self.jacobian_pattern = SparseMatrix.from_entries(
            (height, width), rows, first, np.zeros(len(rows))
        )
        self._columns = self.jacobian_pattern.entry_columns()
        self._places = _places(self.jacobian_pattern, rows, first)
        self._second, self._values = second, values

        lower = first >= second
        self._lower_rows, self._lower_values = rows[lower], values[lower]
        self._hessian_pattern = SparseMatrix.from_entries(
            (width, width), first[lower], second[lower], np.zeros(len(self._lower_rows))
        )
        self._hessian_places = _places(self._hessian_pattern, first[lower], second[lower])

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        """Row r of the Jacobian is Q[r] x, and c[r] is half its product with x."""
        rows = self.jacobian_pattern.index
        with np.errstate(over="ignore", invalid="ignore"):
            jacobian = np.bincount(self._places, self._values * x[self._second], len(rows))
            terms = 0.5 * jacobian * x[self._columns]
        constraints = np.bincount(rows, terms, self.constraint_count)
        return FunctionValues(0.0, np.zeros(0), constraints.astype(float), jacobian.astype(float))

    def lower_triangles(self) -> tuple[Indices, Indices, Indices, Reals]:
        """The rows, the two columns and the values of the entries. Some may be repeated."""
        pattern, places = self._hessian_pattern, self._hessian_places
        second = pattern.entry_columns()[places]
        return self._lower_rows, pattern.index[places], second, self._lower_values

    def hessian_pattern(self) -> SparseMatrix:
        return self._hessian_pattern

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        """The sum of multipliers[r] Q[r]."""
        with np.errstate(over="ignore", invalid="ignore"):
            terms = self._lower_values * multipliers[self._lower_rows]
        return np.bincount(self._hessian_places, terms).astype(float)


def _places(pattern: SparseMatrix, rows: Indices, columns: Indices) -> Indices:
    """Where some entries are stored, in a pattern whose columns are sorted by row."""
    height = np.int64(pattern.row_count)
    positions = pattern.entry_columns() * height + pattern.index
    return np.searchsorted(positions, columns * height + rows).astype(np.int32)
