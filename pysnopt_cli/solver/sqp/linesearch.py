"""A step along the subproblem's direction that lowers the merit function M enough:

    M(a) <= M(0) + mu a M'(0)   and   |M'(a)| <= eta |M'(0)|

(Nocedal and Wright 2006, section 3.5). Without derivatives, M'(a) is that of the parabola through
M(0), M'(0) and M(a).

A first trial that fails has two more chances. A step that is not meant to lower the objective is
taken if it brings the violation to a new low (Gould and Toint 2010). One that fails only through
the curvature of the constraints is bent to x + a p + a^2 q, by a second-order correction q.
"""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.interpolation import Trial, extrapolate, interpolate
from pysnopt_cli.solver.sqp.kernels import Merit
from pysnopt_cli.solver.sqp.subproblem import Step, Subproblem

_DECREASE = 1e-4  # mu
_MOST_TRIALS = 30
_MOST_REFINEMENTS = 6  # trials spent on improving a step that is already acceptable
_NEW_LOW = 0.9  # of the least violation so far
_LARGEST_BEND = 0.5  # of the step; a larger correction shows that the step is simply too long
# Where the slope has clearly flattened, a rise of this many times the rounding error is ignored:
# slopes stay accurate after values have ceased to be (Hager and Zhang 2005).
_NOISE_ALLOWANCE = 1e3
_FLATTENED = 0.9


class LineSearch:
    def __init__(
        self, evaluator: Evaluator, subproblem: Subproblem, merit: Merit, options: Options
    ) -> None:
        self.flag = " "  # l or d: the last step was cut by the step limit or the violation limit
        self.undefined = False  # the last search met a point where the model is undefined
        self.noise = 0.0  # the rounding error in the merit function
        self.least_violation = math.inf  # of the steps that were taken for it alone
        self._evaluator = evaluator
        self._subproblem = subproblem
        self._merit = merit
        self._eta = options.linesearch_tolerance
        self._step_limit = options.major_step_limit
        self._precision = options.function_precision
        n = evaluator.problem.column_count
        self._lower, self._upper = evaluator.problem.lower[:n], evaluator.problem.upper[:n]

    def search(self, point: Point, step: Step, reach: float) -> tuple[Point, float, bool] | None:
        """The next point, the step's length, and whether M fell by more than its rounding error.

        `reach` is the size of the step relative to x. The merit function must have been aimed.
        """
        merit = self._merit
        self.noise = self._precision * (1 + merit.size)
        self.flag, self.undefined = "l" if reach > self._step_limit else " ", False
        if not merit.slope < self.noise:
            return None
        start = Trial(0.0, merit.value, merit.slope, point)
        trial = self._try(point, step, None, self._step_limit / max(reach, self._step_limit))
        bend = None
        if self._evaluator.nonlinear_rows and not self._is_acceptable(trial, start, True):
            if not self._restores(trial) and (bend := self._correct(point, step, trial)):
                trial = self._try(point, step, bend, trial.length)
            if trial.point and self._restores(trial):
                self.least_violation = merit.summed_violation(trial.point)
                complete = self._evaluator.complete(trial.point)
                return complete and (complete, trial.length, True)
        best = self._refine(start, trial, step, bend)
        if best is start or not best.point or not (done := self._evaluator.complete(best.point)):
            return None
        return done, best.length, start.value - best.value > self.noise

    def _refine(self, start: Trial, trial: Trial, step: Step, bend: Step | None) -> Trial:
        """The best trial, which is `start` if none is acceptable."""
        assert start.point
        best, refinements = start, 0
        other: Trial | None = None  # the far end of a bracket around a minimum
        for _ in range(_MOST_TRIALS):
            if not self._is_acceptable(trial, best, other is None):
                other = trial
            elif abs(trial.slope) <= -self._eta * start.slope or -start.slope <= self.noise:
                return trial
            else:
                other = best if trial.slope * (trial.length - best.length) > 0 else other
                best = trial
            if best is not start:
                refinements += 1
                if refinements > _MOST_REFINEMENTS or (other and other.value == math.inf):
                    break
            if other:
                length = interpolate(best, other)
            else:
                length = min(extrapolate(start, best), self._longest(start.point, step))
            futile = length * -start.slope < self.noise / _NOISE_ALLOWANCE
            if futile or 0 <= length - best.length <= 0.01 * length:
                break
            trial = self._try(start.point, step, bend, length)
        return best

    def _try(self, point: Point, step: Step, bend: Step | None, length: float) -> Trial:
        x = (bend or step).target
        if length != 1:
            p = step.p + length * (bend.p - step.p) if bend else step.p
            x = np.minimum(np.maximum(point.x + length * p, self._lower), self._upper)
        reached = self._evaluator.probe(x)
        if reached is None:
            self.undefined = True
            return Trial(length, math.inf, math.nan, None)
        value, slope, crowding = self._merit.at(reached, length)
        if crowding > 1 or not math.isfinite(value):
            self.flag = "d"
            return Trial(length, math.inf, math.nan, reached)
        if bend or not math.isfinite(slope):
            slope = 2 * (value - self._merit.value) / length - self._merit.slope
        return Trial(length, value, slope, reached)

    def _is_acceptable(self, trial: Trial, best: Trial, first: bool) -> bool:
        start = self._merit
        rise = trial.value - start.value
        if rise <= _DECREASE * trial.length * start.slope and trial.value < best.value:
            return True
        if best.length or not trial.point:
            return False
        if first and -start.slope <= self.noise and rise <= self.noise:
            return True
        flattened = trial.point.has_derivatives and abs(trial.slope) <= -_FLATTENED * start.slope
        return flattened and max(rise, trial.length * -start.slope) <= _NOISE_ALLOWANCE * self.noise

    def _restores(self, trial: Trial) -> bool:
        merit = self._merit
        if not trial.point or trial.value == math.inf or merit.objective_slope < 0:
            return False
        least = min(self.least_violation, merit.violation)
        return merit.summed_violation(trial.point) < _NEW_LOW * least

    def _correct(self, point: Point, step: Step, trial: Trial) -> Step | None:
        """The step p + q, if the trial would have passed with the rows as they were predicted."""
        if not trial.point:
            return None
        rows, merit, length = self._evaluator.nonlinear_rows, self._merit, trial.length
        error = trial.point.activity[:rows] - point.activity[:rows] - length * merit.row_change
        hoped = trial.point._replace(
            objective=trial.point.objective - float(step.pi[:rows] @ error),
            activity=trial.point.activity[:rows] - error,
            has_derivatives=False,
        )
        if merit.at(hoped, length)[0] > merit.value + _DECREASE * length * merit.slope:
            return None
        bend = self._subproblem.correct(step, error / length / length)
        slight = length * np.abs(bend.p - step.p).max() <= _LARGEST_BEND * step.size
        return bend if bend.status is Status.OPTIMAL and slight else None

    def _longest(self, point: Point, step: Step) -> float:
        """With linear constraints alone, a step may go on to the nearest bound."""
        evaluator = self._evaluator
        if evaluator.nonlinear_rows:
            return 1.0
        problem = evaluator.problem
        here = np.concatenate((point.x, point.activity))
        change: Reals = np.concatenate((step.p, evaluator.pattern.times(step.p)))
        moving = np.abs(change) > 1e-12 * step.size
        room = (np.where(change > 0, problem.upper, problem.lower) - here)[moving] / change[moving]
        return max(1.0, float(room.min(initial=math.inf)))
