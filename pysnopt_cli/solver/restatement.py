"""An LP or a QP as its methods see it: in units that suit their tolerances, and with no huge bound.

Units are powers of two, so restating rounds nothing.

The methods work in natural units if the bulk of the columns' or the rows' units, or of their worths
(two standard deviations of the logarithms), reaches outside 2^-20 to 2^27, if any is beyond 2^40
either way, or if the objective is not convex. `Scale option 0` turns that off, and leaves the
judge's tests as they are. A bound is huge if it only allows a size, and is 1e9 units away, or 1e6
units and 1e9 as given. The judge never leaves one out.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.events.quadratic import QuadraticIteration
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.linalg.kernels import exponent_statistics, row_sums
from pysnopt_cli.solver.linalg.scaling import scale_matrix
from pysnopt_cli.solver.units import Units

if TYPE_CHECKING:
    from pysnopt_cli.solver.interior.quadratic import QuadraticModel
    from pysnopt_cli.solver.presolve.propose import Presolve

# The methods' own scaling copes with natural units and slopes whose logarithms lie mostly in this
# range, as Netlib's do. There it also saves iterations: up to two thirds on Maros-Meszaros's boyd2.
LOWEST, HIGHEST = -20.0, 27.0
BULK = 2.0  # standard deviations
OUTLIER = 40.0
REDUCIBLE = 0.1  # the share of a QP's variables from which presolve paid on Maros-Meszaros


def is_badly_scaled(problem: Problem, units: Units) -> bool:
    """A free row, such as the objective's, plays no part."""
    n, sizes, level = problem.column_count, units.variables, math.log2(units.objective)
    bounded = np.isfinite(problem.lower[n:]) | np.isfinite(problem.upper[n:])
    return _are_far_from_one(sizes[:n], level) or _are_far_from_one(sizes[n:][bounded], level)


def _are_far_from_one(units: Reals, level: float) -> bool:
    """The units, or their slopes for an objective's unit of 2^level."""
    if not len(units):
        return False
    mean, deviation, least, most = exponent_statistics(units)
    low = min(mean, level - mean) - BULK * deviation
    high = max(mean, level - mean) + BULK * deviation
    farthest = max(most - min(level, 0.0), max(level, 0.0) - least)
    return low < LOWEST or high > HIGHEST or farthest > OUTLIER


class Restatement:
    """`problem` is in natural units or as given, and keeps its huge bounds or does not."""

    def __init__(
        self, original: Problem, control: RunControl, units: Units, natural: bool, bounded: bool
    ) -> None:
        self._original, self._control, self._units = original, control, units
        self.is_natural = natural
        self.is_bounded = bounded or not (units.huge_lower.any() or units.huge_upper.any())
        self.problem = self.restated(original)

    def restated(self, problem: Problem) -> Problem:
        """The model, or one that differs from it in its bounds."""
        units, n = self._units, problem.column_count
        if not self.is_bounded:
            lower = np.where(units.huge_lower, -np.inf, problem.lower)
            upper = np.where(units.huge_upper, np.inf, problem.upper)
            problem = replace(problem, lower=lower, upper=upper)
        if not self.is_natural:
            return problem
        scales, quadratic, start = units.variables, problem.quadratic, problem.start
        if quadratic is not None:
            factors = scales[quadratic.index] * scales[quadratic.entry_columns()] / units.objective
            quadratic = quadratic.with_values(quadratic.value * factors)
        return replace(
            problem,
            matrix=scale_matrix(problem.matrix, scales),
            lower=problem.lower / scales,
            upper=problem.upper / scales,
            cost=problem.cost * scales[:n] / units.objective,
            constant=problem.constant / units.objective,
            quadratic=quadratic,
            start=start and start._replace(x=start.x / scales[:n], multipliers=None),
        )

    @property
    def row_units(self) -> Reals:
        """What one unit of each row of `problem` is in the model."""
        rows = self._units.variables[self.problem.column_count :]
        return rows if self.is_natural else np.ones(len(rows))

    @cached_property
    def presolve(self) -> "Presolve | None":
        """For a cold start, unless the options say otherwise."""
        options = self._control.options
        if options.presolve and options.iterations_limit > 0 and _repays_presolve(self.problem):
            from pysnopt_cli.solver.presolve.propose import Presolve

            return Presolve(self.problem, self._control)
        return None

    @property
    def cold_problem(self) -> Problem:
        """What the methods of a cold start work on."""
        return self.presolve.problem if self.presolve else self.problem

    def postsolved(self, method: Callable[[], Proposals]) -> Proposals:
        """What a method proposes for `cold_problem`, in terms of `problem`."""
        return self.presolve.carry_back(method) if self.presolve else method()

    @cached_property
    def interior_model(self) -> "QuadraticModel":
        from pysnopt_cli.solver.interior.quadratic import QuadraticModel

        return QuadraticModel(self.cold_problem)

    def restated_basis(self, basis: Basis | None) -> Basis | None:
        if basis and self.is_natural:
            return Basis(basis.state, basis.value / self._units.variables)
        return basis

    def carry_back(self, proposals: Proposals) -> Proposals:
        """In terms of the model. A candidate that a huge bound rules out is `MISSCALED`."""
        if self.is_natural:
            proposals = map(self._as_given, self._control.translated(proposals, self._translate))
        for candidate in proposals:
            if not self.is_bounded and self._passes_huge_bound(candidate):
                yield replace(candidate, claim=Claim.NONE, reason=Reason.MISSCALED)
            else:
                yield candidate

    def original_point(self, value: Reals, duals: Reals) -> tuple[Reals, Reals]:
        if not self.is_natural:
            return value, duals
        return value * self._units.variables, duals * self._units.objective / self.row_units

    def _as_given(self, candidate: Candidate) -> Candidate:
        value, duals = self.original_point(candidate.basis.value, candidate.duals)
        ray = candidate.ray
        ray = None if ray is None else ray * self._units.variables[: len(ray)]
        return replace(candidate, basis=Basis(candidate.basis.state, value), duals=duals, ray=ray)

    def _passes_huge_bound(self, candidate: Candidate) -> bool:
        if candidate.claim not in (Claim.OPTIMAL, Claim.UNBOUNDED):
            return False
        original, units = self._original, self._units

        def with_rows(x: Reals) -> Reals:
            return np.concatenate((x, row_sums(original.matrix, x)[0]))

        value = with_rows(candidate.basis.value[: original.column_count])
        below, above = value < original.lower, value > original.upper
        if candidate.ray is not None:
            step = with_rows(candidate.ray)
            below, above = below | (step < 0), above | (step > 0)
        return bool((below & units.huge_lower).any() or (above & units.huge_upper).any())

    def _translate(self, event: Event) -> Event:
        scales, objective = self._units.variables, self._units.objective
        if isinstance(event, Scaled):
            return replace(event, scales=event.scales * scales)
        if isinstance(event, Checkpoint):
            basis = Basis(event.basis.state, event.basis.value * scales)
            return replace(event, basis=basis, objective=event.objective * objective)
        if isinstance(event, SimplexIteration | QuadraticIteration | InteriorIteration):
            return replace(event, objective=event.objective * objective)
        return event


def _repays_presolve(problem: Problem) -> bool:
    """In a QP, little can go but linear columns and singleton rows."""
    if (quadratic := problem.quadratic) is None:
        return True
    linear = np.count_nonzero(quadratic.start[1:] == quadratic.start[:-1])
    singletons = np.count_nonzero(np.bincount(problem.matrix.index) == 1)
    return bool(linear + singletons > REDUCIBLE * len(problem.lower))


def rests_on_huge_bound(basis: Basis, problem: Problem, units: Units) -> bool:
    def rests(state: State, huge: Mask, bound: Reals) -> bool:
        value = basis.value[huge]
        on_bound = np.isnan(value) | (value == bound[huge])
        return bool((on_bound & (basis.state[huge] == state)).any())

    return rests(State.AT_LOWER, units.huge_lower, problem.lower) or rests(
        State.AT_UPPER, units.huge_upper, problem.upper
    )
