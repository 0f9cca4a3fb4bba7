"""Minimise the violation itself, by a trust-region least-squares method (More 1978).

A least violation that is not zero may be a saddle point or a poor local minimum, so the search
starts again from other points before the model is called infeasible.
"""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.judge.nonlinear import (
    Errors,
    is_infeasible_on_a_kink,
    is_locally_infeasible,
    measure,
)
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.least_squares import LeastSquares
from pysnopt_cli.solver.sqp.proximal import Projector
from pysnopt_cli.solver.sqp.record import Record
from pysnopt_cli.solver.sqp.start import displace, random_shares

_CONFIRMATIONS = 10  # starts that end at the same least violation
_RADII = (1e-2, *(0.3, 1.0, 3.0) * 5)  # of the fresh starts, relative to 1 + |x|
_MOST_STEPS = 300  # from one start
_MOST_STEPS_IN_ALL = 1500
# A step is slow if it removes a smaller share of the squared violation. A descent ends after
# this many in a row.
_ROUGH = 1e-3, 3
_THOROUGH = 1e-5, 30
_GOOD, _POOR, _USELESS = 0.7, 0.2, 1e-4  # shares of what the step promised
_ROUNDING = 1e-14
_DISTINCT = 0.99  # a later start must leave less than this share of the best violation


class Restoration:
    def __init__(
        self,
        evaluator: Evaluator,
        effort: Effort,
        projector: Projector,
        record: Record,
        control: RunControl,
    ) -> None:
        self._evaluator = evaluator
        self._projector = projector
        self._record = record
        self._control = control
        self._squares = LeastSquares(evaluator, effort, control)
        self._seeded = random.Random(0)
        self._is_cornered = False  # the last descent found no step, however short, that helped

    def attempt(self) -> bool:
        """Descend from the record's point while that goes well. True if it ends feasible."""
        return self._descend(self._record.point, *_ROUGH)

    def restore(self, first: Point) -> Exit | None:
        """None if the record now holds a feasible point; else the exit at the least violation."""
        record, options = self._record, self._control.options
        self._control.note("Minimizing the violation of the nonlinear rows")
        counts = self._control.counts
        best, least, confirmed = record.point, math.inf, 0
        last_major = counts.major_iterations + _MOST_STEPS_IN_ALL
        for start in self._starts(record.point, first):
            if self._descend(start, *_ROUGH):
                return None
            size = self._squares.violation(record.point)
            if size < _DISTINCT * least:
                best, least, confirmed = record.point, size, 0
            confirmed += _DISTINCT * size <= least
            if confirmed >= _CONFIRMATIONS or counts.major_iterations > last_major:
                break
        self._control.note("Going back to the least violation found")
        if self._descend(best, *_THOROUGH):
            return None
        if is_locally_infeasible(self._evaluator, record.point, record.pi, options):
            return Exit.INFEASIBLE
        if self._is_cornered and is_infeasible_on_a_kink(self._evaluator, record.point, options):
            return Exit.INFEASIBLE
        return Exit.CANNOT_IMPROVE

    def _starts(self, point: Point, first: Point) -> Iterator[Point]:
        yield point
        if known := self._record.feasible:
            self._control.note("Still infeasible. Going back to the last feasible point")
            yield known
        if first is not point:
            self._control.note("Still infeasible. Trying again from the first point")
            yield first
        for radius, centre in zip(_RADII, itertools.cycle((point, first))):
            shares = random_shares(self._evaluator, self._seeded)
            for move in (radius * shares, -radius * shares):
                x = self._projector.nearest(displace(self._evaluator, centre.x, move))
                if x is not None and (start := self._evaluator.at(x)):
                    self._control.note("Still infeasible. Trying again from a point nearby")
                    yield start

    def _errors(self, point: Point) -> Errors:
        return measure(self._evaluator, point, np.zeros(len(point.activity)))

    def _descend(self, point: Point, slow_gain: float, patience: int) -> bool:
        """Whether it reached a feasible point. The record holds the end, with its multipliers."""
        record, squares, options = self._record, self._squares, self._control.options
        radius, slow, announced = 1.0, 0, None
        squares.restart(point)
        for _ in range(_MOST_STEPS):
            record.point, errors, size = point, self._errors(point), squares.violation(point)
            if errors.is_feasible(options) and errors.is_tight(options):
                return True
            if not 0 < size < math.inf:
                break
            step = squares.step(point, size, radius)
            record.pi = step.pi
            if point is not announced:
                record.restoration_step(squares.qp)
                announced = point
            if min(step.promised, radius) <= _ROUNDING or slow >= patience:
                break
            if slow and is_locally_infeasible(self._evaluator, point, step.pi, options):
                break
            trial = self._evaluator.probe(step.x)
            gain = 1 - min(squares.violation(trial) / size, 2.0) ** 2 if trial else -1.0
            if trial and gain > _USELESS * step.promised:
                trial = self._evaluator.complete(trial)
                point, slow = trial or point, slow + 1 if gain < slow_gain else 0
            if not trial or gain < _POOR * step.promised:
                radius = min(radius, step.reach or radius) * (0.5 if gain > 0 else 0.25)
            elif gain > _GOOD * step.promised:
                radius = max(radius, 3 * step.reach)
        self._is_cornered = radius**2 <= _ROUNDING
        return errors.is_feasible(options)
