"""Functions whose derivatives are wrong in a few rows, with those left to differences.

Large models come from tools whose partial derivatives, or whose pattern, are faulty in some corner.
Where many rows or the objective are wrong, differences would be dear, and the author must mend it.
"""

import random

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.nonlinear.gate import Gate, merge
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares

FEW = 0.25  # of the nonlinear rows


def can_be_mended(gate: Gate) -> bool:
    doubted, rows = gate.doubted_rows, gate.nonlinear_rows
    return 0 < len(doubted) <= FEW * rows and rows not in doubted


def mended(gate: Gate, x: Reals) -> NonlinearFunctions:
    """One call for each column shows which of the doubted rows depend on it."""
    functions, problem = gate.functions, gate.problem
    is_doubted = np.isin(np.arange(gate.nonlinear_rows), list(gate.doubted_rows))
    steps = gate.differences.intervals(x, central=True)[: functions.jacobian_variables]
    near = x + displacement(problem, x, steps * random_shares(len(steps), random.Random(0)))
    base = gate.stacked_values(near, Parts.CONSTRAINTS)  # terms may vanish at x itself
    rows, columns = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)]
    for column in range(len(steps) if base is not None else 0):
        move = displacement(problem, near, steps * (np.arange(len(steps)) == column))
        if (values := gate.stacked_values(near + move, Parts.CONSTRAINTS)) is not None:
            rows.append(np.flatnonzero(is_doubted & (values != base)[:-1]))
            columns.append(np.full(len(rows[-1]), column))
    down, across = np.concatenate(rows), np.concatenate(columns)
    seen = SparseMatrix.from_entries(
        (len(is_doubted), len(steps)), down, across, np.ones(len(down))
    )
    return _Mended(functions, seen, is_doubted)


class _Mended(NonlinearFunctions):
    """The author's second derivatives are in doubt too, and are not passed on."""

    def __init__(self, given: NonlinearFunctions, seen: SparseMatrix, is_doubted: Mask) -> None:
        self._given, self.objective_variables = given, given.objective_variables
        self.monitor, self.has_kinks = given.monitor, given.has_kinks
        self.always_differentiates = given.always_differentiates
        self.has_dear_gradients = given.has_dear_gradients
        self.jacobian_pattern, self._slots = merge(seen, given.jacobian_pattern)
        self._unknown = np.where(is_doubted[self.jacobian_pattern.index], np.nan, 0.0)

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        values, jacobian = self._given.evaluate(x, derivatives, parts), self._unknown.copy()
        if derivatives or self.always_differentiates:
            jacobian[self._slots] += values.jacobian
        return values._replace(jacobian=jacobian)

    def complaint(self) -> str:
        return self._given.complaint()

    def finish(self, x: Reals, inform: int) -> None:
        self._given.finish(x, inform)
