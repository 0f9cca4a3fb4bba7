"""An LP or a QP as the interior method sees it."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.interior.kernels import equilibrate, rescale
from pysnopt_cli.solver.interior.layout import Layout

SCALING_PASSES = 3  # each halves the logarithm of a row's distance from 1; more saved nothing


class QuadraticModel:
    """Minimise constant + cost'x + x'Hx/2 with Ax = s and bounds on v = (x, s), equilibrated.

    The model's own variables are `scales` times v.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        matrix, quadratic, count = problem.matrix, problem.quadratic, problem.column_count
        self.layout = layout = Layout(matrix, quadratic, problem.lower, problem.upper)
        self.sense = sense = -1.0 if problem.maximize else 1.0
        n, kept = layout.n, layout.variables

        x = problem.lower[:count].copy()
        x[layout.kept_columns] = 0.0
        self._origin = np.concatenate((x, matrix.times(x)))  # the fixed columns' part
        cost, values = problem.cost, matrix.value[layout.jacobian_entries]
        self.constant = sense * (problem.constant + float(cost @ x))
        if quadratic is not None:
            slope = quadratic.times(x)
            cost = cost + slope
            self.constant += sense * float(slope @ x) / 2
            values = np.concatenate((sense * quadratic.value[layout.hessian_entries], values))

        entries = layout.rows, layout.columns, values
        self.scales = scales = equilibrate(*entries, np.zeros(len(kept)), SCALING_PASSES)
        self.values = rescale(*entries, scales)
        np.reciprocal(scales[n:], out=scales[n:])
        self.cost = sense * cost[layout.kept_columns] * scales[:n]
        self.lower = (problem.lower - self._origin)[kept] / scales
        self.upper = (problem.upper - self._origin)[kept] / scales

    def scale(self, value: Reals) -> Reals:
        """v, from the model's own variables."""
        return (value - self._origin)[self.layout.variables] / self.scales

    def unscale(self, v: Reals, y: Reals) -> tuple[Reals, Reals]:
        """The model's own variables, inside their bounds, and its duals."""
        layout, problem = self.layout, self.problem
        value, duals = self._origin.copy(), np.zeros(problem.row_count)
        value[layout.variables] += v * self.scales
        duals[layout.kept_rows] = self.sense * y / self.scales[layout.n :]
        return value.clip(problem.lower, problem.upper), duals
