"""A model in other units, and an answer taken back from them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.solvers import Answer
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix


class Units(NamedTuple):
    """What the objective, each variable and each row's activity are multiplied by."""

    objective: float
    columns: Reals
    rows: Reals

    @classmethod
    def unchanged(cls, problem: Problem) -> "Units":
        return cls(1.0, np.ones(problem.column_count), np.ones(problem.row_count))

    def restate(self, problem: Problem) -> Problem:
        rows = self.rows.copy()
        if problem.objective_row is not None:
            rows[problem.objective_row] = self.objective
        factors = np.concatenate([self.columns, rows])
        per_unit, quadratic, start = 1 / self.columns, problem.quadratic, problem.start
        if start:
            start = start._replace(x=start.x * self.columns)
            if start.multipliers is not None:
                start = start._replace(multipliers=start.multipliers * self.objective / rows)
        return replace(
            problem,
            matrix=_scaled(problem.matrix, rows, per_unit),
            lower=problem.lower * factors,
            upper=problem.upper * factors,
            cost=problem.cost * self.objective * per_unit,
            constant=problem.constant * self.objective,
            quadratic=quadratic and _scaled(quadratic, per_unit, per_unit, self.objective),
            functions=problem.functions and _ScaledFunctions(problem.functions, self),
            start=start,
        )

    def take_back(self, answer: Answer) -> Answer:
        """In the original units, and without any columns and rows that were added at the end."""
        if answer.x is None or answer.duals is None:
            return answer
        return answer._replace(
            x=answer.x[: len(self.columns)] / self.columns,
            duals=answer.duals[: len(self.rows)] * self.rows / self.objective,
        )


class _ScaledFunctions(NonlinearFunctions):
    def __init__(self, original: NonlinearFunctions, units: Units) -> None:
        self._original, self._objective = original, units.objective
        self.objective_variables = original.objective_variables
        self.jacobian_pattern = original.jacobian_pattern
        self.automatic_derivatives = original.automatic_derivatives
        self.always_differentiates = original.always_differentiates
        self.has_kinks = original.has_kinks
        self._columns = units.columns[: original.variable_count]
        self._rows = units.rows[: original.constraint_count]
        self._gradient = units.objective / self._columns[: original.objective_variables]
        self._jacobian = _factors(original.jacobian_pattern, self._rows, 1 / self._columns)
        self._hessian: Reals | None = None

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        found = self._original.evaluate(x[: len(self._columns)] / self._columns, derivatives, parts)
        with np.errstate(over="ignore"):
            return FunctionValues(
                found.objective * self._objective,
                found.gradient * self._gradient,
                found.constraints * self._rows,
                found.jacobian * self._jacobian,
            )

    def hessian_pattern(self) -> SparseMatrix | None:
        return self._original.hessian_pattern()

    def stated_pattern(self) -> SparseMatrix | None:
        return self._original.stated_pattern()

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        if self._hessian is None:
            pattern = self.hessian_pattern()
            assert pattern
            self._hessian = _factors(pattern, 1 / self._columns, 1 / self._columns)
        point = x[: len(self._columns)] / self._columns
        with np.errstate(over="ignore"):
            rows = multipliers[: len(self._rows)] * self._rows
            return self._original.hessian(point, weight * self._objective, rows) * self._hessian


def _scaled(matrix: SparseMatrix, rows: Reals, columns: Reals, every: float = 1.0) -> SparseMatrix:
    return matrix.with_values(matrix.value * _factors(matrix, rows, columns) * every)


def _factors(pattern: SparseMatrix, rows: Reals, columns: Reals) -> Reals:
    return rows[pattern.index] * columns[pattern.entry_columns()]
