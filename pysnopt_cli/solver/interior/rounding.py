"""From an interior point of a nonlinear model to a basis."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.solver.crossover.basis import cross_over
from pysnopt_cli.solver.crossover.kernels import classify
from pysnopt_cli.solver.nonlinear.scaled import Errors, Point, ScaledModel


class Rounding:
    """Puts variables on their bounds and multipliers to zero.

    Where a distance and its multiplier vanish together, neither may be small enough for that.
    Such a column stays where it is, as a superbasic, and such a row keeps its multiplier.
    """

    def __init__(self, model: ScaledModel, point: Point, pi: Reals, start: Basis | None) -> None:
        self._model, self._point, self._pi, self._start = model, point, pi, start
        self._matrix = model.pattern.with_values(point.jacobian)
        self._value = np.concatenate((point.x, point.activity)).clip(model.lower, model.upper)
        self._gradient = np.concatenate((point.gradient - self._matrix.transposed_times(pi), pi))
        state = classify(self._matrix, model.lower, model.upper, self._value, self._gradient)
        n = model.column_count
        self._between = state == State.SUPERBASIC
        bound = np.where(state == State.AT_UPPER, model.upper, model.lower)
        self._moves = np.where(self._between[:n], 0.0, bound[:n] - point.x)

    def dual_limit(self, limits: Sequence[float], passes: Callable[[Errors], bool]) -> float | None:
        """The first of these up to which multipliers can be zeroed, with the point as it is."""
        errors = ((it, self._model.measure(self._point, self._zeroed(it))) for it in limits)
        return next((limit for limit, found in errors if passes(found)), None)

    def within(
        self, limit: float, dual_limit: float, passes: Callable[[Errors], bool]
    ) -> tuple[States, Point, Reals] | None:
        """The point and its multipliers after changes of at most these, if they still pass."""
        model, n = self._model, len(self._moves)
        moves = np.where(np.abs(self._moves) <= limit, self._moves, 0.0)
        activity = self._point.activity + self._matrix.times(moves)
        guess = self._point._replace(x=self._point.x + moves, activity=activity)
        if not passes(model.measure(guess, self._zeroed(dual_limit))):
            return None
        basis, pi = self._cross_over(limit, dual_limit)
        point = model.at(basis.value[:n].copy()) if moves.any() else self._point
        return (basis.state, point, pi) if point and passes(model.measure(point, pi)) else None

    def _zeroed(self, limit: float) -> Reals:
        is_small = self._between[len(self._moves) :] & (np.abs(self._pi) <= limit)
        return np.where(is_small, 0.0, self._pi)

    def states(self) -> States:
        """For the point as it is."""
        return self._cross_over(0.0, math.inf)[0].state

    def _cross_over(self, limit: float, dual_limit: float) -> tuple[Basis, Reals]:
        model, n = self._model, len(self._moves)
        value, gradient = self._value.copy(), self._gradient.copy()
        gradient[:n][np.abs(self._moves) > limit] = 0.0
        bound = np.where(self._pi > 0, model.lower[n:], model.upper[n:])
        kept = self._between[n:] & (np.abs(self._pi) > dual_limit) & np.isfinite(bound)
        value[n:][kept] = bound[kept]
        bounds = model.lower, model.upper
        return cross_over(
            self._matrix, *bounds, value, gradient, model.control, earlier=self._start
        )
