"""A step along the subproblem's direction that lowers the merit function M enough:

    M(a) <= M(0) + mu a M'(0)   and   |M'(a)| <= eta |M'(0)|

(Nocedal and Wright 2006, section 3.5). Without derivatives, M'(a) is that of the parabola through
M(0), M'(0) and M(a).

A first trial that fails has two more chances. A step that is not meant to lower the objective is
taken if it brings the violation to a new low (Gould and Toint 2010). One that fails only through
the curvature of the constraints is corrected to x + a p + a^2 q, by a second-order correction q.
"""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.sqp.interpolation import Trial, extrapolate, interpolate
from pysnopt_cli.solver.sqp.kernels import Merit
from pysnopt_cli.solver.sqp.subproblem import Direction, Subproblem

_DECREASE = 1e-4  # mu
_MOST_TRIALS = 30
_MOST_REFINEMENTS = 6  # trials spent on improving a step that is already acceptable
_NEW_LOW = 0.9  # of the least violation so far
_LARGEST_CORRECTION = 0.5  # of the step; a larger correction shows that the step is simply too long
# Where the slope has clearly flattened, a rise of this many times the rounding error is ignored:
# slopes stay accurate after values have ceased to be (Hager and Zhang 2005).
_NOISE_ALLOWANCE = 1e3
_FLATTENED = 0.9


class LineSearch:
    def __init__(self, model: ScaledModel, subproblem: Subproblem, merit: Merit) -> None:
        options = model.options
        self.flag = " "  # l or d: the last step was cut by the step limit or the violation limit
        self.noise = 0.0  # the rounding error in the merit function
        self.least_violation = math.inf  # of the steps that were taken for it alone
        self._model = model
        self._subproblem = subproblem
        self._merit = merit
        self._eta = options.linesearch_tolerance
        self._step_limit = options.major_step_limit
        self._least_size = min(1.0, 1 / model.units.objective)  # of the objective's terms
        self._precision = options.function_precision
        n = model.column_count
        self._lower, self._upper = model.lower[:n], model.upper[:n]

    def search(
        self, point: Point, step: Direction, size: float
    ) -> tuple[Point, float, bool] | None:
        """The next point, the step's length, and whether M fell by more than its rounding error.

        `size` is the size of the step relative to x. The merit function must have been aimed.
        """
        merit = self._merit
        self.noise = self._precision * (self._least_size + merit.size)
        self.flag, self._model.gate.met_undefined = "l" if size > self._step_limit else " ", False
        if not merit.slope < self.noise:
            return None
        start = Trial(0.0, merit.value, merit.slope, point)
        trial = self._try(point, step, None, self._step_limit / max(size, self._step_limit))
        corrected = None
        if self._model.nonlinear_rows and not self._is_acceptable(trial, start, True):
            if not self._restores(trial) and (corrected := self._correct(point, step, trial)):
                trial = self._try(point, step, corrected, trial.length)
            if trial.point and self._restores(trial):
                self.least_violation = merit.summed_violation(trial.point)
                complete = self._model.complete(trial.point)
                return complete and (complete, trial.length, True)
        best = self._refine(start, trial, step, corrected)
        if best is start or not best.point or not (done := self._model.complete(best.point)):
            return None
        return done, best.length, start.value - best.value > self.noise

    def _refine(
        self, start: Trial, trial: Trial, step: Direction, corrected: Direction | None
    ) -> Trial:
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
            elif self._has_done_its_job(best):
                break
            else:
                length = min(extrapolate(start, best), self._longest(start.point, step))
            futile = length * -start.slope < self.noise / _NOISE_ALLOWANCE
            if futile or 0 <= length - best.length <= 0.01 * length:
                break
            trial = self._try(start.point, step, corrected, length)
        return best

    def _try(
        self, point: Point, step: Direction, corrected: Direction | None, length: float
    ) -> Trial:
        x = (corrected or step).target
        if length != 1:
            p = step.p + length * (corrected.p - step.p) if corrected else step.p
            x = np.minimum(np.maximum(point.x + length * p, self._lower), self._upper)
        is_lost_in_noise = -self._merit.slope <= _NOISE_ALLOWANCE * self.noise  # but for its slope
        arrived = self._model.probe(
            x, is_lost_in_noise and self._model.options.derivative_linesearch
        )
        if arrived is None:
            self._model.gate.met_undefined = True
            return Trial(length, math.inf, math.nan, None)
        value, slope, crowding = self._merit.at(arrived, length)
        if crowding > 1 or not math.isfinite(value):
            self.flag = "d"
            return Trial(length, math.inf, math.nan, arrived)
        if corrected or not (math.isfinite(slope) and self._model.options.derivative_linesearch):
            slope = 2 * (value - self._merit.value) / length - self._merit.slope
        return Trial(length, value, slope, arrived)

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

    def _has_done_its_job(self, trial: Trial) -> bool:
        """A step that is only meant to reach the rows gains nothing by going beyond them."""
        is_uphill = self._model.nonlinear_rows > 0 and self._merit.objective_slope > 0
        return bool(is_uphill and trial.point and not self._merit.summed_violation(trial.point))

    def _restores(self, trial: Trial) -> bool:
        merit = self._merit
        if not trial.point or trial.value == math.inf or merit.objective_slope < 0:
            return False
        least = min(self.least_violation, merit.violation)
        return merit.summed_violation(trial.point) < _NEW_LOW * least

    def _correct(self, point: Point, step: Direction, trial: Trial) -> Direction | None:
        """The step p + q, if the trial would have passed with the rows as they were predicted."""
        if not trial.point:
            return None
        rows, merit, length = self._model.nonlinear_rows, self._merit, trial.length
        error = trial.point.activity[:rows] - point.activity[:rows] - length * merit.row_change
        hoped = trial.point._replace(
            objective=trial.point.objective - float(step.pi[:rows] @ error),
            activity=trial.point.activity[:rows] - error,
            has_derivatives=False,
        )
        if merit.at(hoped, length)[0] > merit.value + _DECREASE * length * merit.slope:
            return None
        corrected = self._subproblem.correct(step, error / length / length)
        slight = length * np.abs(corrected.p - step.p).max() <= _LARGEST_CORRECTION * step.size
        return corrected if corrected.status is Status.OPTIMAL and slight else None

    def _longest(self, point: Point, step: Direction) -> float:
        """With linear constraints alone, a step may go on to the nearest bound."""
        model = self._model
        if model.nonlinear_rows:
            return 1.0
        here = np.concatenate((point.x, point.activity))
        change: Reals = np.concatenate((step.p, model.pattern.times(step.p)))
        moving = np.abs(change) > 1e-12 * step.size
        room = (np.where(change > 0, model.upper, model.lower) - here)[moving] / change[moving]
        return max(1.0, float(room.min(initial=math.inf)))
