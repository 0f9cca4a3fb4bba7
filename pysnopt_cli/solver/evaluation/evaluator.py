"""A model with nonlinear functions, seen as:  minimise f(x)  with bounds on x and on r(x)."""

import math
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.differences import Differences
from pysnopt_cli.solver.evaluation.kernels import Assembly
from pysnopt_cli.solver.evaluation.point import Point

_NOTHING = np.empty(0)


class Evaluator:
    """Every call of the model's functions passes through here. Each method may raise `Stop`.

    Multipliers pi belong to the minimisation, with the Lagrangian f - pi'r. The model's duals
    are `sense` times pi.
    """

    def __init__(self, problem: Problem, control: RunControl) -> None:
        assert problem.functions
        self.problem = problem
        self.functions = functions = problem.functions
        self.sense = -1.0 if problem.maximize else 1.0
        self.weight = 0.0 if control.options.feasible_point else self.sense  # on the objective
        self.has_objective = bool(
            self.weight
            and (functions.objective_variables or problem.quadratic or problem.cost.any())
        )
        self.is_verified = False  # the supplied derivatives have been checked
        self.nonlinear_rows = functions.constraint_count
        self.nonlinear_columns = functions.variable_count  # those of the quadratic term too
        if problem.quadratic and len(problem.quadratic.index):
            last = int(problem.quadratic.index.max())
            self.nonlinear_columns = max(self.nonlinear_columns, last + 1)
        self.pattern, slots = _merge(problem.matrix, functions.jacobian_pattern)
        self.assembly = Assembly(
            self.pattern, slots, problem.cost, problem.lower, problem.upper, self.nonlinear_rows
        )
        self.differences = Differences(problem, control, self.sample)
        self._counts = control.counts
        self._eager = control.options.derivative_linesearch
        self._variables = functions.variable_count
        self._last_x: bytes | None = None
        self._last: tuple[FunctionValues, bool] | None = None  # and whether with derivatives

    def at(self, x: Reals) -> Point | None:
        """The point with its derivatives, or None where the model is undefined."""
        values = self._call(x, True)
        point = self._assemble(x, values, values)
        return point and self.complete(point)

    def probe(self, x: Reals) -> Point | None:
        """A trial point. It has derivatives only if they cost no further evaluation."""
        values = self._call(x, self._eager)
        return self._assemble(x, values, values if self._eager else None)

    def complete(self, point: Point) -> Point | None:
        """A trial point with its derivatives, or None if they cannot be had."""
        return point if point.has_derivatives else self.differentiate(point)

    def differentiate(self, point: Point) -> Point | None:
        """Find the derivatives afresh, as is needed once `differences.central` is set."""
        supplied = point.supplied or self._call(point.x, True)
        values = self.differences.fill(point.x, supplied)
        done = values and self._assemble(point.x, values, supplied)
        return done if done and done.has_derivatives else None

    def sample(self, x: Reals) -> Reals | None:
        """The functions' values (c, then f) for a difference, or None where undefined."""
        self._counts.function_evaluations += 1
        values = self.functions.evaluate(x, False)
        stacked = np.append(values.constraints, values.objective)
        return stacked if np.isfinite(stacked).all() else None

    @property
    def hessian_pattern(self) -> SparseMatrix | None:
        """The lower triangle of a square of `nonlinear_columns`. None without exact Hessians."""
        return self._hessian_layout[0] if self._hessian_layout else None

    def hessian(self, point: Point, pi: Reals) -> Reals | None:
        """The Lagrangian's Hessian on `hessian_pattern`, or None where it is undefined."""
        assert self._hessian_layout
        self._counts.hessian_evaluations += 1
        values = self.functions.hessian(point.x, self.weight, -pi[: self.nonlinear_rows])
        pattern, slots = self._hessian_layout
        if slots is not None:
            values = self.weight * pattern.value + np.bincount(slots, values, len(pattern.value))
        return values if np.isfinite(values).all() else None

    @cached_property
    def _hessian_layout(self) -> tuple[SparseMatrix, Indices | None] | None:
        own, quadratic = self.functions.hessian_pattern(), self.problem.quadratic
        if own is None or quadratic is None:
            return (own, None) if own else None
        order = self.nonlinear_columns
        triangle = quadratic.select(quadratic.index >= quadratic.entry_columns())
        square = SparseMatrix(order, triangle.start[: order + 1], triangle.index, triangle.value)
        return _merge(square, own)

    def _call(self, x: Reals, derivatives: bool) -> FunctionValues:
        key = x[: self._variables].tobytes()
        if key != self._last_x:
            self._counts.function_evaluations += 1
        elif self._last and self._last[1] >= derivatives:
            return self._last[0]
        values = self.functions.evaluate(x, derivatives)
        self._last_x, self._last = key, (values, derivatives)
        return values

    def _assemble(
        self, x: Reals, values: FunctionValues, supplied: FunctionValues | None
    ) -> Point | None:
        linear = self.assembly.values(x, values.constraints)
        if linear is None:
            return None
        objective = self.problem.constant + linear[0] + values.objective
        slope = self.problem.quadratic.times(x) if self.problem.quadratic else None
        if slope is not None:
            objective += float(x @ slope) / 2
        if not math.isfinite(objective):
            return None
        objective *= self.weight
        found = supplied and self.assembly.derivatives(
            self.weight, values.gradient, values.jacobian
        )
        if not found:
            return Point(x, objective, linear[1], _NOTHING, _NOTHING, values, False, supplied)
        gradient = found[0] if slope is None else found[0] + self.weight * slope
        return Point(x, objective, linear[1], gradient, found[1], values, True, supplied)


def _merge(constant: SparseMatrix, varying: SparseMatrix) -> tuple[SparseMatrix, Indices]:
    """`constant` on the union of two patterns, and the place there of each entry of `varying`."""
    if not len(varying.index):
        return constant, varying.index
    height = constant.row_count
    fixed, moving = (
        part.entry_columns().astype(np.int64) * height + part.index for part in (constant, varying)
    )
    keys = np.concatenate((fixed, moving))
    keys.sort()
    keys = keys[np.concatenate(([True], keys[1:] != keys[:-1]))]
    value = np.zeros(len(keys))
    value[keys.searchsorted(fixed)] = constant.value
    start = keys.searchsorted(np.arange(constant.column_count + 1) * height).astype(np.int32)
    merged = SparseMatrix(height, start, (keys % height).astype(np.int32), value)
    return merged, keys.searchsorted(moving).astype(np.int32)
