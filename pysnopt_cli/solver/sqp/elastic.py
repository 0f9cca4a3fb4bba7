"""Nonlinear elastic mode: the linearized rows may be violated, at a cost that rises as needed."""

import math

import numpy as np

from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_FIRST_WEIGHT = 1e4  # times the size of the gradient, unless Elastic weight is given
_LARGE_MULTIPLIER = 1e6  # times the size of the gradient
_RISE = 10.0


class ElasticMode:
    def __init__(self, subproblem: Subproblem, nonlinear_rows: int, control: RunControl) -> None:
        self._subproblem = subproblem
        self._rows = nonlinear_rows
        self._control = control
        options = control.options
        violations_alone = options.given("elastic_objective") and options.elastic_objective == 2
        self._allowed = nonlinear_rows > 0 and options.elastic_mode > 0 and not violations_alone
        self._unit = 1.0
        self._rise = _RISE

    def restart(self, point: Point) -> None:
        self._subproblem.set_weight(math.inf)
        if self._allowed and self._control.options.elastic_mode == 2:
            self._begin(point, "")

    def begin_if_needed(self, point: Point, step: Step) -> bool:
        """Whether the step made elastic mode begin."""
        if not self._allowed or self._subproblem.weight < math.inf:
            return False
        if step.status == Status.INFEASIBLE:
            self._begin(point, "Infeasible subproblem. ")
            return True
        largest = np.abs(step.pi[: self._rows]).max()
        if largest > _LARGE_MULTIPLIER and largest > _LARGE_MULTIPLIER * _gradient_size(point):
            self._begin(point, "Large multipliers. ")
            return True
        return False

    def raise_weight(self) -> bool:
        """False if the weight is at its limit, or is not in use."""
        weight, largest = self._subproblem.weight, self._control.options.elastic_weightmax
        if weight >= largest * self._unit:
            return False
        weight = min(max(weight * self._rise, 1e-2), largest * self._unit)
        self._rise *= _RISE
        self._subproblem.set_weight(weight)
        self._control.note(f"Elastic weight increased to {weight:11.3E}")
        return True

    def _begin(self, point: Point, reason: str) -> None:
        options = self._control.options
        self._unit, self._rise = _gradient_size(point), _RISE
        first = _FIRST_WEIGHT if options.elastic_weight is None else options.elastic_weight
        weight = min(first, options.elastic_weightmax) * self._unit
        self._subproblem.set_weight(weight)
        self._control.note(f"{reason}Elastic mode started with weight = {weight:8.1E}")


def _gradient_size(point: Point) -> float:
    return max(1.0, float(np.abs(point.gradient).max()))
