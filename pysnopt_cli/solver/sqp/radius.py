"""Keep the subproblem's step to a length that the last line search found useful.

A multiple of I is added to H, as in a trust-region method. Unlike a short step along a long
direction, this leaves intact the part of the step that restores the constraints.
"""

import math

import numpy as np

from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.subproblem import Direction, Subproblem

_MOST_SHIFTS = 10  # for one step
_GROWTH = 3.0  # the radius is at least this times a step that was not cut
_AFTER_CUT = 2.0  # and this times one that was
_LEAST_CUT = 1e-3  # a shorter step has met a jump or rounding errors, and not curvature
_CUT_NEWTON = 0.99  # a shorter step counts as cut
_CUT_BFGS = 0.2  # BFGS corrects its own mistakes, unless they concern the constraints
_LEEWAY = 1.5  # a step may exceed the radius by this factor
_WORTHWHILE = 0.8  # if a shift leaves more of the length, the constraints demand that length
_TINY_SHIFT = 1e-8
_FEASIBLE = 1e-6  # below this violation, no penalty can turn an uphill step downhill


class Radius:
    def __init__(self, subproblem: Subproblem, model: ScaledModel) -> None:
        self._subproblem = subproblem
        self._model = model
        self._order = model.nonlinear_columns
        self._radius = math.inf
        self._cut = 0.0
        self._is_newton = False

    def restart(self, point: Point, newton: bool) -> None:
        self._is_newton, self._radius = newton, math.inf
        self._cut = _CUT_BFGS if self._model.nonlinear_rows else 0.0
        if newton:
            self._cut = _CUT_NEWTON
            self._radius = 1 + float(np.abs(point.x[: self._order]).max(initial=0))

    def update(self, step: Direction, length: float) -> None:
        moved = length * step.nonlinear_size
        if moved and length < self._cut:
            self._radius = _AFTER_CUT * max(length, _LEAST_CUT) * step.nonlinear_size
        else:
            self._radius = max(self._radius, _GROWTH * moved)

    def shorten(self, point: Point, step: Direction) -> Direction:
        """From the step with no shift of its own to one that is bounded and leads downhill."""
        subproblem = self._subproblem
        for _ in range(_MOST_SHIFTS):
            if step.status is Status.INFEASIBLE:
                break
            if step.status is Status.UNBOUNDED:
                if not self._is_newton or not subproblem.qp.ray[: self._order].any():
                    break
                least = subproblem.gradient_size / self._radius or _TINY_SHIFT
                step = subproblem.solve(max(10 * step.shift, least))
            elif (
                step.curvature < 0 and point.gradient.dot(step.p) >= 0 and self._is_feasible(point)
            ):
                step = subproblem.solve(2 * (step.shift - step.curvature / self._square(step)))
            elif step.nonlinear_size > _LEEWAY * self._radius and (
                shorter := self._shifted(point, step)
            ):
                step = shorter
            else:
                break
        return step

    def _shifted(self, point: Point, step: Direction) -> Direction | None:
        """Shift by what would bring the step to the radius, if p were an eigenvector."""
        square = self._square(step)
        curvature = abs(step.curvature or float(point.gradient.dot(step.p))) / square or _TINY_SHIFT
        added = curvature * (step.nonlinear_size / self._radius - 1)
        shorter = self._subproblem.solve(step.shift + added)
        forced = (
            shorter.nonlinear_size > _WORTHWHILE * step.nonlinear_size
            and not self._is_feasible(point)
        )
        return None if forced else shorter

    def _square(self, step: Direction) -> float:
        move = step.p[: self._order]
        return float(move.dot(move)) or math.inf

    def _is_feasible(self, point: Point) -> bool:
        return self._model.measure_violation(point).violation < _FEASIBLE
