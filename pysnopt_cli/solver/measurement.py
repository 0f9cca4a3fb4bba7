"""Measure a point and its duals from the model's own data, taking no method's word."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Largest, Solution
from pysnopt_cli.solver.linalg.kernels import column_sums, row_sums

ROUNDING = 1e-12  # a residual below this share of its terms is indistinguishable from zero


class Measurement:
    """The residuals of the optimality conditions. Vectors of n + m have the columns first.

    Each residual comes with the sum of the sizes of its terms, which bounds its rounding error.
    """

    def __init__(
        self, problem: Problem, x: Reals, duals: Reals, values: FunctionValues | None = None
    ) -> None:
        """`x` may go on past the columns. Without the functions' `values` at x, they are NaN."""
        self.problem = problem
        x = x[: problem.column_count]
        if problem.objective_row is not None:
            duals = duals.copy()
            duals[problem.objective_row] = 0.0
        activity, row_terms = row_sums(problem.matrix, x)
        priced, column_terms = column_sums(problem.matrix, duals)
        self.gradient = problem.cost.copy()
        self.nonlinear_objective = 0.0
        column_terms += np.abs(problem.cost)
        if problem.quadratic is not None:
            product, terms = column_sums(problem.quadratic, x)
            self.gradient += product
            self.nonlinear_objective += 0.5 * float(product @ x)
            column_terms += terms
        if problem.functions is not None:
            values = values or _unknown(problem.functions)
            jacobian = problem.functions.jacobian_pattern.with_values(values.jacobian)
            product, terms = column_sums(jacobian, duals)
            priced[: len(product)] += product
            column_terms[: len(terms)] += terms
            activity[: len(values.constraints)] += values.constraints
            row_terms[: len(values.constraints)] += np.abs(values.constraints)
            self.gradient[: len(values.gradient)] += values.gradient
            column_terms[: len(values.gradient)] += np.abs(values.gradient)
            self.nonlinear_objective += values.objective
        self.objective = problem.constant + float(problem.cost @ x) + self.nonlinear_objective
        self.value = np.concatenate((x, activity))
        self.value_terms = np.concatenate((np.abs(x), row_terms))
        self.reduced_gradient = np.concatenate((self.gradient - priced, duals))
        self.gradient_terms = np.concatenate((column_terms, np.abs(duals)))

    @cached_property
    def violation(self) -> Reals:
        """How far each variable lies outside its bounds."""
        outside = np.maximum(self.problem.lower - self.value, self.value - self.problem.upper)
        return np.maximum(outside, 0.0)

    @cached_property
    def room(self) -> Reals:
        """How far each variable can move in the direction that its reduced gradient favours."""
        falls = (self.reduced_gradient > 0) != self.problem.maximize
        room = np.where(falls, self.value - self.problem.lower, self.problem.upper - self.value)
        return np.maximum(room, 0.0)

    @cached_property
    def significant_gradient(self) -> Reals:
        """|d_j|, less its rounding error."""
        return np.maximum(np.abs(self.reduced_gradient) - ROUNDING * self.gradient_terms, 0.0)

    @cached_property
    def significant_room(self) -> Reals:
        """`room`, less its rounding error, unless a function may be singular just there."""
        if self.problem.functions:
            return self.room
        return np.maximum(self.room - ROUNDING * self.value_terms, 0.0)

    @cached_property
    def gap(self) -> Reals:
        """SNOPT's complementarity gaps: |d_j| min(1, room_j)."""
        gap: Reals = np.abs(self.reduced_gradient) * np.minimum(self.room, 1.0)
        return gap

    def widened_problem(self) -> Problem:
        """The model, with its bounds moved just far enough to admit this point."""
        lower, upper = self.problem.lower, self.problem.upper
        return replace(
            self.problem, lower=np.minimum(lower, self.value), upper=np.maximum(upper, self.value)
        )

    def solution(self, state: States, feasibility_tolerance: float) -> Solution:
        functions, columns = self.problem.functions, self.problem.column_count
        nonlinear_rows = functions.constraint_count if functions else 0
        beyond = self.violation[self.violation > feasibility_tolerance]
        return Solution(
            basis=Basis(state, self.value),
            objective=self.objective,
            nonlinear_objective=self.nonlinear_objective,
            gradient=self.gradient,
            reduced_gradient=self.reduced_gradient,
            primal_infeasibility=Largest.of(
                np.fmax(self.violation, 0) if len(beyond) else self.violation
            ),
            dual_infeasibility=Largest.of(self.gap),
            infeasibility_count=len(beyond),
            infeasibility_sum=float(beyond.sum()),
            nonlinear_violation=Largest.of(self.violation[columns : columns + nonlinear_rows]).size,
        )


def _unknown(functions: NonlinearFunctions) -> FunctionValues:
    counts = functions.objective_variables, functions.constraint_count
    gradient, constraints = (np.full(count, np.nan) for count in counts)
    jacobian = np.full(len(functions.jacobian_pattern.index), np.nan)
    return FunctionValues(np.nan if len(gradient) else 0.0, gradient, constraints, jacobian)
