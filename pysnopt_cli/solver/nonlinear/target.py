"""When either method thinks that a point is worth showing to the judge.

These tests only decide how long a method goes on, so they may use what no verdict may: the scaled
model, and the objective's value.
"""

import math

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.nonlinear.scaled import Errors, Point, ScaledModel, Scales
from pysnopt_cli.solver.nonlinear.survey import Survey
from pysnopt_cli.solver.nonlinear.units import revised_units

NEARLY = 100.0  # times the tolerance: forward differences can show no smaller a gap
# Small gradients do not show that an ill-conditioned model is solved, so a method goes on until
# they promise little beside the objective's value. This is a multiple of the tolerance.
PROMISE = 500.0
# A value or a promise that is this small beside the fall since the start counts as zero.
ZERO_VALUE, ZERO_PROMISE = 1e-11, 1e-11
UNSETTLED_PASS = 0.1  # what an iteration counts towards polishing while they promise more
BETTER = 0.2  # after a refusal, the errors must fall to this share
PROGRESS = 1e-4  # a relative fall in the objective that shows the tests to have been met too early
FURTHER = 1e3  # after a refusal, the factor on the limits for a claim that the model is unbounded


class Target:
    def __init__(self, model: ScaledModel, first: Point, patience: int) -> None:
        """A point is polished after `patience` iterations that met SNOPT's tests for no gain."""
        self._model, self._options, self._patience = model, model.options, patience
        self._tolerance = model.options.major_optimality_tolerance
        self._first = first
        self._start = first.objective
        self._refused = self._level = math.inf
        self._passes = 0.0
        self._began_settled = False
        self._leeway = 1.0

    @property
    def is_polished(self) -> bool:
        return self._passes >= self._patience

    def is_optimal(self, errors: Errors) -> bool:
        """SNOPT's tests, both in the scaled model and as it was given."""
        return errors.is_feasible and max(errors.optimality, errors.relative_gap) <= self._tolerance

    def is_nearly_optimal(self, errors: Errors) -> bool:
        return errors.is_feasible and errors.relative_gap <= NEARLY * self._tolerance

    def is_met(self, point: Point, errors: Errors) -> bool:
        """Ask once at each iterate. The scales say little of a start that may be optimal."""
        if point is self._first and self._refused == math.inf:
            passes = errors.is_feasible and errors.optimality <= self._tolerance
            self._began_settled = passes and errors.relative_gap <= self._tolerance
            return passes
        if not (errors.is_feasible and errors.relative_gap <= self._tolerance):
            return False
        size = abs(point.objective)
        if point.objective < self._level - PROGRESS * size and not self._is_zero(point):
            self._level, self._passes = point.objective, 0
        is_settled = self.is_settled(point, errors)
        self._passes += 1 if is_settled else UNSETTLED_PASS
        is_better = _total(errors) < BETTER * self._refused
        return self.is_polished or (is_settled and is_better and self.is_optimal(errors))

    def is_settled(self, point: Point, errors: Errors) -> bool:
        """Whether the gradients promise little. An optimal start leaves no fall to go by."""
        size, fall = abs(point.objective), abs(self._start - point.objective)
        little = max(PROMISE * self._tolerance * size, ZERO_PROMISE * fall)
        return self._began_settled or self._is_zero(point) or errors.promised <= little

    def _is_zero(self, point: Point) -> bool:
        return abs(point.objective) <= ZERO_VALUE * abs(self._start - point.objective)

    def note_refusal(self, errors: Errors) -> None:
        self._refused = _total(errors)
        if self.is_polished:
            self._passes = 0

    def better_units(self, point: Point, pi: Reals) -> Scales | None:
        model = self._model
        if model.gate.rescalings and math.isclose(point.objective, self._start):
            return None  # the last ones have changed nothing
        return revised_units(model.units, Survey(model.gate, point.evaluation, model.duals(pi)))

    def has_diverged(self, point: Point, step: float) -> bool:
        """Whether the objective, or the size of the last step, is beyond its `Unbounded` limit.

        The default limit on the objective must be passed in the scaled model too.
        """
        options, unit = self._options, self._model.units.objective
        limit = self._leeway * options.unbounded_objective_value
        if point.objective * unit < -limit and (
            options.changed("unbounded_objective_value")
            or self._start - point.objective > limit / FURTHER
        ):
            return True
        return step > self._leeway * options.unbounded_step_size

    def note_bounded(self) -> None:
        self._leeway *= FURTHER


def _total(errors: Errors) -> float:
    return errors.violation + errors.gap + errors.promised
