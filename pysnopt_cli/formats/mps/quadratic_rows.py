"""The quadratic terms of a model's rows, as nonlinear functions."""

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions
from pysnopt_cli.model.sparse import SparseMatrix


class QuadraticRows(NonlinearFunctions):
    """c[r] = x' Q[r] x / 2, from the entries Q[rows][first, second] of both triangles.

    The model keeps its order, so the nonlinear block reaches to the last row and the last column
    that have a term. Those between them that have none are empty in the pattern.
    """

    def __init__(self, rows: Indices, first: Indices, second: Indices, values: Reals) -> None:
        height, width = int(rows.max()) + 1, int(first.max()) + 1
        self.objective_variables = 0
        self.jacobian_pattern = SparseMatrix.from_entries(
            (height, width), rows, first, np.zeros(len(rows))
        )
        self._columns = self.jacobian_pattern.entry_columns()
        positions = self._columns.astype(np.int64) * height + self.jacobian_pattern.index
        self._places = np.searchsorted(positions, first.astype(np.int64) * height + rows)
        self._second, self._values = second, values

    def evaluate(self, x: Reals, derivatives: bool) -> FunctionValues:
        """Row r of the Jacobian is Q[r] x, and c[r] is half its product with x."""
        rows = self.jacobian_pattern.index
        with np.errstate(over="ignore", invalid="ignore"):
            jacobian = np.bincount(self._places, self._values * x[self._second], len(rows))
            terms = 0.5 * jacobian * x[self._columns]
        constraints = np.bincount(rows, terms, self.constraint_count)
        return FunctionValues(0.0, np.zeros(0), constraints.astype(float), jacobian.astype(float))
