"""Nonlinear elastic mode: the linearized rows may be violated, at a cost that rises as needed."""

import math

import numpy as np

from pysnopt_cli.solver.nonlinear.scaled import Errors, Point, ScaledModel
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.kernels import Merit
from pysnopt_cli.solver.sqp.subproblem import Direction, Subproblem

# Weights and multipliers are relative to the size of the gradient.
_FIRST_WEIGHT = 1e2  # a large one would swamp the Hessian with the constraints' curvature
_LEAST_WEIGHT = 1e-6  # below it, the subproblem cannot tell a violation from none
_LARGE_MULTIPLIER = 1e6
# After these rises the violation is minimised alone. Elastic mode then resumes at the last weight.
_RISES = 10.0, 100.0
_SOLVED = 1e-3  # the Optimal at which the elastic problem is solved well enough to judge
_STEER = 0.9
_STUCK = 0.9  # the share of the violation that a step may leave and still be progress


class ElasticMode:
    def __init__(self, subproblem: Subproblem, model: ScaledModel) -> None:
        self._subproblem, self._rows, self._control = (
            subproblem,
            model.nonlinear_rows,
            model.control,
        )
        options = model.options
        self._allowed = model.nonlinear_rows > 0 and options.elastic_mode > 0
        given = _FIRST_WEIGHT if options.elastic_weight is None else options.elastic_weight
        self._relative = max(
            min(given, options.elastic_weightmax), _LEAST_WEIGHT
        )  # the weight, in `_unit`s
        self._unit = 1.0
        self._rises = 0

    @property
    def is_active(self) -> bool:
        return self._subproblem.weight < math.inf

    def restart(self, point: Point) -> None:
        self._subproblem.set_weight(math.inf)
        if self._allowed and self._control.options.elastic_mode == 2:
            self._begin(point, "")

    def begin_if_needed(self, point: Point, step: Direction) -> bool:
        """Whether the step made elastic mode begin."""
        if not self._allowed or self.is_active:
            return False
        large = _LARGE_MULTIPLIER * max(1.0, self._subproblem.gradient_size)
        if step.status is Status.INFEASIBLE:
            self._begin(point, "Infeasible subproblem. ")
        elif step.largest_multiplier > large and self._largest_term(point, step) > large:
            self._begin(point, "Large multipliers. ")
        return self.is_active

    def is_outweighed(self, merit: Merit, errors: Errors) -> bool:
        """Whether the elastic problem is all but solved, at a point that is not feasible."""
        return (
            errors.relative_gap < _SOLVED
            and merit.linearized_violation > _STUCK * merit.violation
            and not errors.is_feasible
        )

    def steer(self, merit: Merit) -> bool:
        """Raise the weight if violating the rows pays (Byrd, Nocedal and Waltz 2008)."""
        return merit.linearized_violation > _STEER * merit.violation and self.raise_weight()

    def raise_weight(self) -> bool:
        """False if the weight may rise no further, or is not in use."""
        largest = self._control.options.elastic_weightmax
        if not self.is_active or self._relative >= largest or self._rises == len(_RISES):
            return False
        self._relative = min(self._relative * _RISES[self._rises], largest)
        self._rises += 1
        weight = self._relative * self._unit
        self._subproblem.set_weight(weight)
        self._control.note(f"Elastic weight increased to {weight:11.3E}")
        return True

    def _largest_term(self, point: Point, step: Direction) -> float:
        """The largest multiplier of a nonlinear row, unless the row's small scale explains it."""
        rows = self._subproblem.qp.matrix.index
        terms = np.abs(step.pi[rows]) * np.minimum(np.abs(point.jacobian), 1.0)
        return float(terms[rows < self._rows].max(initial=0))

    def _begin(self, point: Point, reason: str) -> None:
        self._unit, self._rises = max(1.0, float(np.abs(point.gradient).max())), 0
        weight = self._relative * self._unit
        self._subproblem.set_weight(weight)
        self._control.note(f"{reason}Elastic mode started with weight = {weight:8.1E}")
