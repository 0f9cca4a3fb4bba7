"""From an interior point of a nonlinear model to a basis."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover.basis import classify, cross_over
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import measure
from pysnopt_cli.solver.outcome import Outcome


class Rounding:
    """Puts variables on their bounds and multipliers to zero.

    Where a distance and its multiplier vanish together, neither may be small enough for that.
    Such a column stays where it is, as a superbasic, and such a row keeps its multiplier.
    """

    def __init__(self, evaluator: Evaluator, point: Point, pi: Reals, start: Basis | None) -> None:
        self._evaluator, self._point, self._pi, self._start = evaluator, point, pi, start
        problem = evaluator.problem
        self._matrix = evaluator.pattern.with_values(point.jacobian)
        self._value = np.concatenate((point.x, point.activity)).clip(problem.lower, problem.upper)
        self._gradient = np.concatenate((point.gradient - self._matrix.transposed_times(pi), pi))
        state = classify(self._matrix, problem.lower, problem.upper, self._value, self._gradient)
        n = problem.column_count
        self._between = state == State.SUPERBASIC
        bound = np.where(state == State.AT_UPPER, problem.upper, problem.lower)
        self._moves = np.where(self._between[:n], 0.0, bound[:n] - point.x)

    def optimal_outcome(self, control: RunControl, reach: float) -> Outcome | None:
        """None unless the judge accepts the point after changes of at most `reach`."""
        evaluator, options, n = self._evaluator, control.options, len(self._moves)
        moves = np.where(np.abs(self._moves) <= reach, self._moves, 0.0)
        zeroed = self._between[n:] & (np.abs(self._pi) <= reach)
        pi = np.where(zeroed, 0.0, self._pi)
        point: Point | None = self._point
        if moves.any():
            activity = self._point.activity + self._matrix.times(moves)
            guess = self._point._replace(x=self._point.x + moves, activity=activity)
            if not measure(evaluator, guess, pi).is_optimal(options):
                return None
        basis, pi = self._cross_over(control, reach)
        if moves.any():
            point = evaluator.at(basis.value[:n].copy())
        if point is None or not measure(evaluator, point, pi).is_optimal(options):
            return None
        return self._outcome(Exit.OPTIMAL, basis, point, pi)

    def unmoved_outcome(self, control: RunControl, exit: Exit) -> Outcome:
        """The point as it is, without another evaluation."""
        basis, _ = self._cross_over(control, 0.0)
        return self._outcome(exit, basis, self._point, self._pi)

    def _cross_over(self, control: RunControl, reach: float) -> tuple[Basis, Reals]:
        problem, n = self._evaluator.problem, len(self._moves)
        value, gradient = self._value.copy(), self._gradient.copy()
        gradient[:n][np.abs(self._moves) > reach] = 0.0
        bound = np.where(self._pi > 0, problem.lower[n:], problem.upper[n:])
        kept = self._between[n:] & (np.abs(self._pi) > reach) & np.isfinite(bound)
        if reach:
            value[n:][kept] = bound[kept]
        return cross_over(
            self._matrix,
            problem.lower,
            problem.upper,
            value,
            gradient,
            control,
            earlier=self._start,
        )

    def _outcome(self, exit: Exit, basis: Basis, point: Point, pi: Reals) -> Outcome:
        basis = Basis(basis.state, np.concatenate((point.x, point.activity)))
        return Outcome(exit, basis, self._evaluator.sense * pi + 0.0, function_values=point.values)
