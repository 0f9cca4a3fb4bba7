"""Find a feasible point for the SQP method, by minimising the violation itself.

A least violation that is not zero may be a saddle point or a poor local minimum, so the search
starts again from other points before it gives up.
"""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares
from pysnopt_cli.solver.nonlinear.restoration import restoration_steps
from pysnopt_cli.solver.nonlinear.scaled import Point
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.iterate import Current
from pysnopt_cli.solver.sqp.least_squares import ActiveSetSquares
from pysnopt_cli.solver.sqp.proximal import Projector

_CONFIRMATIONS = 10  # starts that end at the same least violation
_RADII = (1e-2, *(0.3, 1.0, 3.0) * 5)  # of the fresh starts, relative to 1 + |x|
_MOST_STEPS = 300  # from one start
_MOST_STEPS_IN_ALL = 1500
# A step is slow if it removes a smaller share of the squared violation. A descent ends after
# this many in a row, or after one that removes next to nothing.
_ROUGH = 1e-3, 3
_THOROUGH = 1e-5, 30
_NOTHING = 1e-10
_DISTINCT = 0.99  # a later start must leave less than this share of the best violation


class Restoration:
    """Leaves its point in `current`, with the multipliers of the violation."""

    def __init__(self, current: Current, effort: Effort) -> None:
        self._current, self._model = current, current.model
        self._projector = Projector(current.model, effort, None)
        self._squares = ActiveSetSquares(current.model, effort, current.point)
        self._seeded = random.Random(0)
        self.is_cornered = False  # the last descent found no step, however short, that helped

    def attempt(self) -> bool:
        """Descend from the current point while that goes well. True if it ends feasible."""
        return self._descend(self._current.point, *_ROUGH)

    def restore(self, first: Point) -> bool:
        """True at a feasible point, and False at the least violation that was found."""
        current, control = self._current, self._model.control
        control.note("Minimizing the violation of the nonlinear rows")
        best, least, confirmed = current.point, math.inf, 0
        last_major = control.counts.major_iterations + _MOST_STEPS_IN_ALL
        for start in self._starts(current.point, first):
            if self._descend(start, *_ROUGH):
                return True
            size = self._squares.violation(current.point)
            if size < _DISTINCT * least:
                best, least, confirmed = current.point, size, 0
            confirmed += _DISTINCT * size <= least
            if confirmed >= _CONFIRMATIONS or control.counts.major_iterations > last_major:
                break
        control.note("Going back to the least violation found")
        if self._descend(best, *_THOROUGH):
            return True
        self._squares.find_step(1.0)
        current.pi = self._squares.pi
        return False

    def _starts(self, point: Point, first: Point) -> Iterator[Point]:
        model, order = self._model, self._model.nonlinear_columns
        yield point
        if known := self._current.feasible:
            model.control.note("Still infeasible. Going back to the last feasible point")
            yield known
        if first is not point:
            model.control.note("Still infeasible. Trying again from the first point")
            yield first
        for radius, centre in zip(_RADII, itertools.cycle((point, first))):
            wish = radius * random_shares(order, self._seeded) * (1 + np.abs(centre.x[:order]))
            for move in (wish, -wish):
                x = self._projector.nearest(centre.x + displacement(model, centre.x, move))
                if x is not None and (start := model.at(x)):
                    model.control.note("Still infeasible. Trying again from a point nearby")
                    yield start

    def _descend(self, point: Point, slow_gain: float, patience: int) -> bool:
        """Whether it reached a feasible point."""
        current, squares, model = self._current, self._squares, self._model
        squares.restart(point)
        current.point, slow, self.is_cornered = point, 0, False
        if model.measure_violation(point).is_feasible:
            return True
        for gain in itertools.islice(restoration_steps(squares, 1.0), _MOST_STEPS):
            model.control.count_major()
            current.point, current.pi = squares.point, squares.pi
            flat = current.point._replace(gradient=np.zeros(model.column_count))
            errors = model.measure(flat, current.pi)
            current.announce(errors, squares.qp, 1.0, current.point.objective, "    f")
            slow = slow + 1 if gain < slow_gain else 0
            if errors.is_feasible or slow >= patience or gain < _NOTHING:
                self.is_cornered = gain < slow_gain
                return errors.is_feasible
        self.is_cornered = True
        return False
