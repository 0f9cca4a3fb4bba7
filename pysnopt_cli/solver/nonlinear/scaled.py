"""The model as both methods see it: scaled, as a minimisation, and without its constant."""

import math
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.nonlinear.gate import Gate, total
from pysnopt_cli.solver.nonlinear.kernels import Assembly
from pysnopt_cli.solver.nonlinear.trail import Evaluation

_NOTHING = np.empty(0)


class Scales(NamedTuple):
    """Each quantity is its unit times its scaled value. Powers of two, so nothing is rounded."""

    variables: Reals  # the columns, then the rows
    objective: float = 1.0

    def as_memory(self) -> Memory:
        return {"units": np.concatenate((self.variables, (self.objective,)))}

    @classmethod
    def from_memory(cls, memory: Memory | None) -> Self | None:
        units = memory.get("units") if memory else None
        return None if units is None else cls(units[:-1], float(units[-1]))


class Point(NamedTuple):
    """Every number is finite, and no array is changed later."""

    x: Reals  # n
    objective: float
    activity: Reals  # m: Ax + c(x)
    gradient: Reals  # n
    jacobian: Reals  # A + J(x), on `ScaledModel.pattern`
    has_derivatives: bool  # if not, `gradient` and `jacobian` are empty
    evaluation: Evaluation  # unscaled


class Errors(NamedTuple):
    """How far a point and its multipliers are from the KKT conditions.

    With d = (g - J'pi, pi), a complementarity gap is |d_j| min(1, the room that d_j points to).
    """

    feasibility: float  # the log's Feasible: the largest violation / (1 + max |x|), as given
    linear_feasibility: float  # the same for the linear rows, relative to their terms
    excess: float  # the largest violation of any row, as a multiple of what it is allowed
    violation: float  # the largest of a nonlinear row
    x_size: float
    optimality: float  # the log's Optimal: the largest gap / max(1, max |pi|), as given
    gap: float  # the largest
    pi_size: float
    promised: float  # the fall in the objective if each d_j held for as far as x_j is large

    @property
    def is_feasible(self) -> bool:
        return self.excess <= 1

    @property
    def relative_violation(self) -> float:
        """`feasibility` in the scaled model."""
        return self.violation / (1 + self.x_size)

    @property
    def relative_gap(self) -> float:
        """`optimality` in the scaled model."""
        return self.gap / max(1.0, self.pi_size)


class ScaledModel:
    """Minimise f(x) with bounds on x and on r(x). The Lagrangian is f - pi'r."""

    def __init__(self, gate: Gate, units: Scales) -> None:
        problem, pattern, options = gate.problem, gate.pattern, gate.control.options
        self.gate, self.units, self.control, self.options = gate, units, gate.control, options
        self.row_count, self.column_count = pattern.shape
        self.nonlinear_rows, self.nonlinear_columns = gate.nonlinear_rows, gate.nonlinear_columns
        self.weight = gate.sense / units.objective if gate.has_objective else 0.0
        self.lower, self.upper = problem.lower / units.variables, problem.upper / units.variables
        self.column_units = units.variables[: self.column_count]
        self.row_units = units.variables[self.column_count :]
        factor = self.column_units[gate.columns] / self.row_units[pattern.index]
        self.pattern = pattern.with_values(pattern.value * factor)  # with the linear terms
        cost = self.weight * problem.cost * self.column_units
        tolerances = options.major_feasibility_tolerance, options.minor_feasibility_tolerance
        self._assembly = Assembly(self, gate.slots, factor[gate.slots], cost, tolerances)

    def in_units(self, units: Scales) -> "ScaledModel":
        same = units.objective == self.units.objective
        is_unchanged = same and np.array_equal(units.variables, self.units.variables)
        return self if is_unchanged else ScaledModel(self.gate, units)

    def at(self, x: Reals) -> Point | None:
        """The point with its derivatives, or None where the model is undefined."""
        point = self.probe(x, derivatives=True)
        return point and self.complete(point)

    def probe(self, x: Reals, derivatives: bool = False) -> Point | None:
        """A trial point. It has derivatives only if they cost no further evaluation."""
        return self._assemble(x, self.gate.evaluate(x * self.column_units, derivatives))

    def complete(self, point: Point) -> Point | None:
        """A trial point with its derivatives, or None if they cannot be had."""
        return point if point.has_derivatives else self.differentiate(point)

    def differentiate(self, point: Point) -> Point | None:
        """Find the derivatives afresh, as is needed once the differences have been refined."""
        return self._assemble(point.x, self.gate.differentiate(point.evaluation))

    def view(self, evaluation: Evaluation) -> Point:
        """Raises `HaltError` if the objective's linear and quadratic terms overflow there."""
        if point := self._assemble(evaluation.x / self.column_units, evaluation):
            return point
        raise HaltError(Reason.UNDEFINED_FUNCTIONS, "The objective overflows at the first point")

    def hessian(self, point: Point, pi: Reals) -> Reals | None:
        """The Lagrangian's exact one on the gate's pattern, or None where it is undefined."""
        multipliers = -pi[: self.nonlinear_rows] / self.row_units[: self.nonlinear_rows]
        values = self.gate.hessian(point.evaluation.x, self.weight, multipliers)
        return values * self._hessian_factors if math.isfinite(total(values)) else None

    def measure(self, point: Point, pi: Reals) -> Errors:
        assembly = self._assembly
        return Errors(*assembly.primal_errors(point), *assembly.dual_errors(point, pi))

    def measure_violation(self, point: Point) -> Errors:
        return Errors(*self._assembly.primal_errors(point), 0.0, 0.0, 0.0, 0.0)

    def given_objective(self, objective: float) -> float:
        """In the model's own units and sense, with its constant."""
        return self.gate.problem.constant + objective / self.weight if self.weight else 0.0

    def duals(self, pi: Reals) -> Reals:
        """In the model's own units and sense."""
        return self.gate.sense * self.units.objective * pi / self.row_units + 0.0

    def multipliers(self, duals: Reals) -> Reals:
        return self.weight * np.nan_to_num(duals) * self.row_units

    def basis(self, state: States, point: Point) -> Basis:
        """In the model's own units."""
        return Basis(state, np.concatenate((point.x, point.activity)) * self.units.variables)

    def candidate(
        self, state: States, point: Point, pi: Reals, claim: Claim, **fields: Any
    ) -> Candidate:
        basis, memory = self.basis(state, point), self.units.as_memory()
        return Candidate(basis, self.duals(pi), claim, memory=memory, **fields)

    @cached_property
    def _hessian_factors(self) -> Reals:
        pattern = self.gate.hessian_pattern
        assert pattern
        return self.column_units[pattern.index] * self.column_units[pattern.entry_columns()]

    def _assemble(self, x: Reals, found: Evaluation | None) -> Point | None:
        if found is None:
            return None
        values, quadratic = found.values, self.gate.problem.quadratic
        objective, activity = self._assembly.values(x, values.constraints)
        objective += self.weight * values.objective
        slope = self.weight * self.column_units * quadratic.times(found.x) if quadratic else None
        if slope is not None:
            objective += float(x @ slope) / 2
        if not math.isfinite(objective):
            return None
        if not found.has_derivatives:
            return Point(x, objective, activity, _NOTHING, _NOTHING, False, found)
        gradient, jacobian = self._assembly.derivatives(values.gradient, values.jacobian)
        if slope is not None:
            gradient += slope
        return Point(x, objective, activity, gradient, jacobian, True, found)
