"""The bounds within which the nonlinear interior method works, and the way back to the model's."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.interior.kernels import Tightening
from pysnopt_cli.solver.linalg.kernels import transposed
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel


class Presolved:
    """`lower` and `upper` are in the model's own units. A restart keeps its basis's bounds."""

    def __init__(self, gate: Gate, is_cold: bool) -> None:
        problem, matrix = gate.problem, gate.problem.matrix
        self.lower, self.upper = problem.lower, problem.upper
        self._tightening: Tightening | None = None
        if (
            not (is_cold and gate.control.options.presolve)
            or gate.nonlinear_rows == matrix.row_count
        ):
            return
        found = Tightening(transposed(matrix), problem.lower, problem.upper, gate.nonlinear_rows)
        if found.dropped and not found.is_contradicted:
            self._tightening, self.lower, self.upper = found, found.lower, found.upper
            fixed = np.count_nonzero((found.lower == found.upper) & (problem.lower < problem.upper))
            gate.control.note(f"Presolve drops {found.dropped} rows and fixes {fixed} columns")

    def postsolve(self, model: ScaledModel, point: Point, pi: Reals) -> Reals:
        """The scaled model's pi, with those of the dropped rows."""
        if not self._tightening:
            return pi
        reduced = point.gradient - model.pattern.with_values(point.jacobian).transposed_times(pi)
        pi = pi / model.row_units
        self._tightening.restore(reduced / model.column_units, pi)
        return pi * model.row_units
