"""Keep the subproblem's step to a length that the last line search found useful.

A multiple of I is added to H, as in a trust-region method. Unlike a short step along a long
direction, this leaves intact the part of the step that restores the constraints.
"""

import math

import numpy as np

from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_MOST_SHIFTS = 10  # for one step
_GROWTH = 3.0  # the radius is at least this times a step that was not cut
_AFTER_CUT = 2.0  # and this times one that was
_CUT_EXACT = 0.99  # a shorter step counts as cut
_CUT_BFGS = 0.2  # BFGS corrects its own mistakes, unless they concern the constraints
_LEEWAY = 1.5  # a step may exceed the radius by this factor
_WORTHWHILE = 0.8  # if a shift leaves more of the length, the constraints demand that length
_TINY_SHIFT = 1e-8
_FEASIBLE = 1e-6  # below this violation, no penalty can turn an uphill step downhill


class Radius:
    def __init__(self, subproblem: Subproblem, evaluator: Evaluator) -> None:
        self._subproblem = subproblem
        self._evaluator = evaluator
        self._order = evaluator.nonlinear_columns
        self._radius = math.inf
        self._cut = 0.0
        self._exact = False

    def restart(self, point: Point, exact: bool) -> None:
        self._exact, self._radius = exact, math.inf
        self._cut = _CUT_BFGS if self._evaluator.nonlinear_rows else 0.0
        if exact:
            self._cut = _CUT_EXACT
            self._radius = 1 + float(np.abs(point.x[: self._order]).max(initial=0))

    def update(self, step: Step, length: float) -> None:
        moved = length * step.reach
        if moved and length < self._cut:
            self._radius = _AFTER_CUT * moved
        else:
            self._radius = max(self._radius, _GROWTH * moved)

    def solve(self, point: Point) -> Step:
        """The step of the subproblem that is posed, with the Hessian that is installed."""
        subproblem = self._subproblem
        step = subproblem.solve(0.0)
        for _ in range(_MOST_SHIFTS):
            if step.status is Status.INFEASIBLE:
                break
            if step.status is Status.UNBOUNDED:
                if not self._exact or not subproblem.qp.ray[: self._order].any():
                    break
                least = subproblem.gradient_size / self._radius or _TINY_SHIFT
                step = subproblem.solve(max(10 * step.shift, least))
            elif (
                step.curvature < 0 and point.gradient.dot(step.p) >= 0 and self._is_feasible(point)
            ):
                step = subproblem.solve(2 * (step.shift - step.curvature / self._square(step)))
            elif step.reach > _LEEWAY * self._radius and (shorter := self._shorten(point, step)):
                step = shorter
            else:
                break
        return step

    def _shorten(self, point: Point, step: Step) -> Step | None:
        """Shift by what would bring the step to the radius, if p were an eigenvector."""
        square = self._square(step)
        bend = abs(step.curvature or float(point.gradient.dot(step.p))) / square or _TINY_SHIFT
        added = bend * (step.reach / self._radius - 1)
        shorter = self._subproblem.solve(step.shift + added)
        forced = shorter.reach > _WORTHWHILE * step.reach and not self._is_feasible(point)
        return None if forced else shorter

    def _square(self, step: Step) -> float:
        scales = self._subproblem.scales
        move = (step.p if scales is None else step.p / scales)[: self._order]
        return float(move.dot(move)) or math.inf

    def _is_feasible(self, point: Point) -> bool:
        return self._evaluator.assembly.primal_errors(point)[1] < _FEASIBLE
