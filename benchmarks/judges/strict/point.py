"""A point with its own scales, and whether it is feasible on them.

size[j]    |x[j]|, but no less than a small share of the unit that the model states for it
scale[i]   of a row: (|J| size)[i], or how far it moves over those sizes if that is more
variation  how much the objective changes over those sizes, from its slope and its curvature: one
           number for each part of the model that shares no row or term with the rest
feasible   nothing is missed by FEASIBILITY of its size or scale, nor by FEASIBILITY as given,
           max(1, |the bound|), unless that is less than its terms can resolve
"""

from functools import cached_property

import numpy as np

from benchmarks.judges.strict.scales import parts_of, units_of, variation_of
from benchmarks.nonlinear.views import ProblemView, View
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem

FEASIBILITY = 1e-4  # 100 times the solver's default tolerance, as in the grades
GAIN = 1e-4  # of the variation: the least that counts as a real gain
LEAST_SIZE = 1e-2  # of a variable's unit: what stands for its size when it is at zero
RESOLUTION = 1e-8  # of a row's terms: half the digits of a double
BLOWN_UP = 1e6  # times its unit: a variable that grows beyond this excuses no more of a violation
ROUNDING = 1e-13  # of a row's value
KINK_DISTANCE = 1e-6  # of the sizes: a kink this near is one that the point is on
KINK_JUMP = 0.1  # of the change in a gradient over 100 times that distance; a smooth one has 0.01


class Point:
    """Arrays over `value` have the columns and then the rows, as the bounds do."""

    def __init__(self, view: View, problem: Problem, x: Reals) -> None:
        self.view, self.problem, self.x = view, problem, x
        self.sense = -1.0 if view.maximize else 1.0
        self._no_duals = np.zeros(problem.row_count)
        self.objective, activity, self.gradient = view.at(x, self._no_duals)
        self.value = np.concatenate([x, activity])
        self.jacobian = ProblemView(problem).jacobian(x)
        self.jacobian.data[~np.isfinite(self.jacobian.data)] = 0.0
        self.slopes = abs(self.jacobian)

        unit = units_of(problem, self.slopes)
        self.size = np.maximum(np.abs(x), LEAST_SIZE * unit)
        # A row such as x^2 <= 0 has no slope where it holds.
        moved = [self.values_at(x + side * LEAST_SIZE * unit)[len(x) :] for side in (-1, 1)]
        change = np.nan_to_num(np.fmin(*np.abs(moved - activity)), posinf=0.0)
        self.scale = np.concatenate([self.size, np.maximum(self.slopes @ self.size, change)])

        sane = np.minimum(self.size, BLOWN_UP * unit)
        resolved = RESOLUTION * np.concatenate([sane, self.slopes @ sane])
        bound = np.abs(np.clip(self.value, view.lower, view.upper))
        as_given = np.maximum(FEASIBILITY * np.maximum(bound, 1.0), resolved)
        self.allowed = np.maximum(np.minimum(FEASIBILITY * self.scale, as_given), ROUNDING * bound)

    def values_at(self, x: Reals) -> Reals:
        return np.concatenate([x, self.view.at(x, self._no_duals)[1]])

    def reduced_at(self, x: Reals, duals: Reals) -> Reals:
        return self.view.at(x, duals)[2]

    def missed(self, value: Reals) -> Reals:
        return np.maximum(np.maximum(self.view.lower - value, value - self.view.upper), 0.0)

    def infeasibility(self) -> str:
        """The worst violation in words, or "" if the point is feasible."""
        missed = self.missed(self.value)
        if (missed <= self.allowed).all():
            return ""
        k = int(np.where(missed <= self.allowed, 0.0, missed / self.allowed).argmax())
        name = self.problem.describe(k)
        return f"{name} is off by {missed[k]:.1e}, where its scale allows {self.allowed[k]:.1e}"

    @cached_property
    def part(self) -> Indices:
        return parts_of(self.problem, self.slopes)

    @cached_property
    def variation(self) -> Reals:
        """Infinite in a part with no objective, which has nothing to gain."""
        columns = self.part[: len(self.x)]
        variation = variation_of(self.view, self.x, self.gradient, self.size, columns)[self.part]
        return np.where(variation > 0, variation, np.inf)

    def room(self, slope: Reals, among: slice) -> Reals:
        """The whole distance to the bound that each slope points to."""
        value, lower, upper = self.value[among], self.view.lower[among], self.view.upper[among]
        room = np.where(self.sense * slope > 0, value - lower, upper - value)
        return np.where(lower == upper, 0.0, np.maximum(room, 0.0))

    def binding(self, duals: Reals) -> Reals:
        """The duals, with zero for each that promises a gain over the distance to its bound."""
        rows = slice(len(self.x), None)
        gain = np.abs(duals) * self.room(duals, rows)
        return np.where(gain < GAIN * self.variation[rows], duals, 0.0)

    def is_on_kink(self, duals: Reals) -> bool:
        """Whether the model has kinks, and its reduced gradient jumps right beside the point."""
        if not (self.problem.functions and self.problem.functions.has_kinks):
            return False
        step = KINK_DISTANCE * self.size * np.random.default_rng(0).normal(size=len(self.x))
        near, far = (
            np.abs(self.reduced_at(self.x + move, duals) - self.reduced_at(self.x - move, duals))
            for move in (step, step / KINK_JUMP**2)
        )
        return bool((near > KINK_JUMP * far + RESOLUTION * np.abs(self.gradient)).any())
