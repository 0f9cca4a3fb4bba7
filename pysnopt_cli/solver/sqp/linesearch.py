"""A step along the subproblem's direction that lowers the merit function M enough:

    M(a) <= M(0) + mu a M'(0)   and   |M'(a)| <= eta |M'(0)|

by safeguarded cubic interpolation (Nocedal and Wright 2006, section 3.5). Without derivatives,
M'(a) is that of the parabola through M(0), M'(0) and M(a).
"""

import math
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.sqp.merit import Merit
from pysnopt_cli.solver.sqp.subproblem import Step

_DECREASE = 1e-4  # mu
_MOST_TRIALS = 30
_MOST_REFINEMENTS = 6  # trials spent on improving a step that is already acceptable
_RETREAT = 0.25  # from an undefined point, or one beyond the violation limit
_NEAREST, _FURTHEST = 0.1, 0.9  # an interpolated step keeps this far inside its bracket
_LEAST_GROWTH, _MOST_GROWTH = 2.0, 10.0  # of an extrapolated step
# Where the slope has clearly flattened, a rise of this many times the rounding error is ignored:
# slopes stay accurate after values have ceased to be (Hager and Zhang 2005).
_NOISE_ALLOWANCE = 1e3
_FLATTENED = 0.9


class Trial(NamedTuple):
    length: float
    value: float
    slope: float
    point: Point | None  # None where the model is undefined, or beyond the violation limit


class LineSearch:
    def __init__(self, evaluator: Evaluator, merit: Merit, options: Options) -> None:
        self.flag = " "  # l or d: the last step was cut by the step limit or the violation limit
        self.undefined = False  # the last search met a point where the model is undefined
        self.noise = 0.0  # the rounding error in the merit function
        self._evaluator = evaluator
        self._merit = merit
        self._eta = options.linesearch_tolerance
        self._step_limit = options.major_step_limit
        self._precision = options.function_precision
        n = evaluator.problem.column_count
        self._bounds = evaluator.problem.lower[:n], evaluator.problem.upper[:n]

    def search(self, point: Point, step: Step, x_size: float) -> Trial | None:
        """The accepted trial, with its derivatives, or None. The merit must have been aimed."""
        merit = self._merit
        self.noise = self._precision * (1 + merit.size)
        self.flag, self.undefined = " ", False
        if not merit.slope < self.noise:
            return None
        move = np.abs(step.p[: self._evaluator.nonlinear_columns]).max(initial=0.0)
        reach = self._step_limit * (1 + x_size) / move if move else math.inf
        length = 1.0
        if reach < 1:
            length, self.flag = reach, "l"
        best = start = Trial(0.0, merit.value, merit.slope, point)
        other: Trial | None = None  # the far end of a bracket around a minimum
        refinements = 0
        for _ in range(_MOST_TRIALS):
            trial = self._try(point, step, length)
            if not self._is_acceptable(trial, best, first=other is None):
                other = trial
            elif abs(trial.slope) <= self._eta * abs(start.slope) or -start.slope <= self.noise:
                best = trial
                break
            else:
                if trial.slope * (trial.length - best.length) > 0:
                    other = best
                best = trial
            if best is not start:
                refinements += 1
                if refinements > _MOST_REFINEMENTS or (other and other.point is None):
                    break
            if other:
                length = _interpolate(best, other)
            else:
                length = min(_extrapolate(start, best), self._longest(point, step))
            if (
                length * -start.slope < 1e-3 * self.noise
                or 0 <= length - best.length <= 0.01 * length
            ):
                break
        if best is start or best.point is None:
            return None
        complete = self._evaluator.complete(best.point)
        return complete and best._replace(point=complete)

    def _try(self, point: Point, step: Step, length: float) -> Trial:
        x = step.target if length == 1 else (point.x + length * step.p).clip(*self._bounds)
        reached = self._evaluator.probe(x)
        if reached is None:
            self.undefined = True
            return Trial(length, math.inf, math.nan, None)
        value, slope, crowding = self._merit.at(reached, length)
        if crowding > 1 or not math.isfinite(value):
            self.flag = "d"
            return Trial(length, math.inf, math.nan, None)
        if not math.isfinite(slope):
            slope = 2 * (value - self._merit.value) / length - self._merit.slope
        return Trial(length, value, slope, reached)

    def _is_acceptable(self, trial: Trial, best: Trial, first: bool) -> bool:
        if trial.point is None:
            return False
        start = self._merit
        rise = trial.value - start.value
        if rise <= _DECREASE * trial.length * start.slope and trial.value < best.value:
            return True
        if best.length:
            return False
        if first and -start.slope <= self.noise and rise <= self.noise:
            return True
        flattened = trial.point.has_derivatives and abs(trial.slope) <= -_FLATTENED * start.slope
        return flattened and max(rise, trial.length * -start.slope) <= _NOISE_ALLOWANCE * self.noise

    def _longest(self, point: Point, step: Step) -> float:
        """With linear constraints alone, a step may go on to the nearest bound."""
        evaluator = self._evaluator
        if evaluator.nonlinear_rows:
            return 1.0
        problem, pattern = evaluator.problem, evaluator.pattern
        here = np.concatenate((point.x, point.activity))
        change: Reals = np.concatenate((step.p, pattern.times(step.p)))
        moving = np.abs(change) > 1e-12 * np.abs(step.p).max()
        room = (np.where(change > 0, problem.upper, problem.lower) - here)[moving] / change[moving]
        return max(1.0, float(room.min(initial=math.inf)))


def _cubic_minimum(a: Trial, b: Trial) -> float:
    """Where the cubic through two trials is least, as a share of the way from a to b, or NaN."""
    width = b.length - a.length
    slope, far_slope, rise = a.slope * width, b.slope * width, b.value - a.value
    square, cube = 3 * rise - 2 * slope - far_slope, slope + far_slope - 2 * rise
    discriminant = square * square - 3 * cube * slope
    if not discriminant >= 0 or (bottom := square + math.sqrt(discriminant)) <= 0:
        return math.nan
    return -slope / bottom


def _interpolate(best: Trial, other: Trial) -> float:
    width = other.length - best.length
    if other.point is None:
        return best.length + _RETREAT * width
    share = _cubic_minimum(best, other)
    bend = other.value - best.value - best.slope * width
    if other.value > best.value and bend > 0:  # a steep wall misleads the cubic (More and Thuente)
        parabola = -best.slope * width / (2 * bend)
        share = share if share < parabola else (share + parabola) / 2 if share > 0 else parabola
    return best.length + width * (min(max(share, _NEAREST), _FURTHEST) if share > 0 else 0.5)


def _extrapolate(start: Trial, best: Trial) -> float:
    growth = _cubic_minimum(start, best)
    return best.length * (max(growth, _LEAST_GROWTH) if growth < _MOST_GROWTH else _MOST_GROWTH)
