"""A look around a point that may satisfy the first-order conditions by accident.

A method that follows derivatives never breaks a symmetry. So a column is suspect if nothing holds
it and it sits on a bound, has never left its start, or has moved in step with another. Suspects are
moved along the active constraints. If the Lagrangian then falls, the point is no minimiser.
"""

import random

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.solver.nonlinear.groups import Places
from pysnopt_cli.solver.nonlinear.moves import displacement, feasible_move, random_shares
from pysnopt_cli.solver.nonlinear.survey import PARABOLIC, Survey
from pysnopt_cli.solver.nonlinear.trail import Evaluation

RADII = 0.05, 0.3, 1.0, -1.0  # relative to each column; the next is tried while nothing changes
SAME = 1e-6  # relative: a column this close to a bound or to its start is on it
IN_STEP = 1e-9  # relative: a symmetry holds but for rounding
BY_CHANCE = 1e-4  # a saddle magnifies that rounding, so more is allowed while twins stay this rare
LEAST_GROWTH = 0.03  # what that is relative to, for columns that have shrunk to nothing
RUNG, MOST_RUNGS = 16.0, 8  # of the search for a radius, where no column has shown its size
CLEAR = 1e-6  # of the objective's variation: a change that the tolerances do not explain
VANISHING = 1e3  # times a column's terms: how much those of the rows vary nearby
MATTERS = 0.1  # of what a column is typically worth in the objective
INDEPENDENT = 0.01  # the least sine between two directions that span a plane


def lower_point_nearby(survey: Survey, held: Mask, curves_upwards: bool) -> Evaluation | None:
    """`held` marks the variables with multipliers, and `curves_upwards` is the method's word."""
    gate, x = survey.gate, survey.evaluation.x
    problem, n, order = gate.problem, len(x), gate.nonlinear_columns
    free = ~held[:n] & (problem.lower[:n] < problem.upper[:n])
    free[order:] = False
    on_bound = np.minimum(x - problem.lower[:n], problem.upper[:n] - x) <= SAME * survey.span
    # An interior method's own point is on no bound, and it has good reason to be near one.
    first, latest = (gate.trail.visits[end].evaluation.x for end in (0, -1))
    suspect, signs = free & on_bound & (latest == x), np.ones(n)
    if not curves_upwards:
        suspect |= free & (np.abs(x - first) <= SAME * survey.span)
        twins = _twins(x / np.where(first != 0, first, survey.typical), free & ~suspect)
        if len(twins):
            suspect[twins] = True
            signs[twins] = np.where(first[twins] < 0, -1, 1)
            signs[twins[1::2]] *= -1
    if not suspect.any():
        return None
    look = _Look(survey, held)
    wish = suspect * signs * np.abs(random_shares(n, random.Random(0))) * survey.span
    blind = suspect & (gate.trail.extent == 0)  # nothing has shown their size
    if blind.any():
        lower = look.around(wish * blind, blind & ~on_bound, is_blind=True)
        if lower or (blind == suspect).all():
            return lower
    return look.around(wish, suspect & ~on_bound, is_blind=False)


def beyond_a_cusp(survey: Survey) -> Evaluation | None:
    """Where a row's gradient all but vanishes, a huge multiplier can balance any slope.

    The objective may then fall straight through the point. This one is lower, but not feasible.
    """
    gate, x, gradient = survey.gate, survey.evaluation.x, survey.point.gradient
    if not gate.nonlinear_rows:
        return None
    slopes = np.abs(gradient)
    suspect = survey.dual_slope > VANISHING * survey.point.gradient_terms[: len(x)]
    suspect &= np.abs(survey.point.reduced_gradient[: len(x)]) < slopes / 2
    if suspect.any():
        suspect &= slopes * survey.span > MATTERS * survey.typical_variation()
    if not suspect.any():
        return None
    wish = -RADII[0] * gate.sense * np.sign(gradient) * suspect * survey.span
    move = feasible_move(survey, wish, ignored_rows=gate.nonlinear_rows)
    found = gate.explore(x + move, derivatives=False) if move.any() else None
    return found if found and gate.objective(found) < survey.objective else None


def _twins(growth: Reals, among: Mask) -> Places:
    """The columns that have grown by the same factor as another, with equals side by side."""
    columns = among.nonzero()[0]
    if len(columns) < 2:
        return columns[:0]
    columns = columns[growth[columns].argsort(kind="stable")]
    sorted_growth = growth[columns]
    tolerance = max(BY_CHANCE / len(columns) ** 2, IN_STEP)
    lesser, greater = sorted_growth[:-1], sorted_growth[1:]
    same = np.zeros(len(columns) + 1, bool)  # as the one before
    same[1:-1] = greater - lesser <= tolerance * np.maximum(np.abs(greater), LEAST_GROWTH)
    return columns[same[1:] | same[:-1]]


class _Look:
    def __init__(self, survey: Survey, held: Mask) -> None:
        self._survey, self._held, self._gate = survey, held, survey.gate
        self._pi = survey.gate.sense * survey.duals

    def around(self, wish: Reals, inside: Mask, is_blind: bool) -> Evaluation | None:
        """A lower point along `wish`, or else among the columns that are `inside` their bounds."""
        problem, x = self._gate.problem, self._survey.evaluation.x
        for radius in (*RADII, *RUNG ** np.arange(1, MOST_RUNGS * is_blind)):
            found, rise = self.at(displacement(problem, x, radius * wish))
            if found and rise > 0 and is_blind:
                found, rise = self.nearer(found, rise)
            if found and rise > 0 and np.count_nonzero(inside) > 1:
                return self.across(found, inside)
            if not found or rise:
                return found if rise < 0 else None
        return None

    def at(self, wish: Reals, clear: float = CLEAR) -> tuple[Evaluation | None, float]:
        """The point, and the rise in the Lagrangian there, which is 0 unless it is clear."""
        survey, gate, x = self._survey, self._gate, self._survey.evaluation.x
        move = feasible_move(survey, wish, self._held)
        shares = np.abs(move / survey.span)[: gate.nonlinear_columns]
        is_real = shares.max() > SAME * np.abs(wish / survey.span).max()
        if not is_real or not (found := gate.explore(x + move, derivatives=gate.is_eager)):
            return None, 0.0
        change = gate.activity(found) - survey.point.value[len(x) :]
        rise = gate.objective(found) - survey.objective - float(self._pi @ change)
        slopes = np.abs(survey.point.reduced_gradient[: len(x)]) @ np.abs(move)
        terms = abs(survey.objective) + np.abs(self._pi) @ survey.point.value_terms[len(x) :]
        noise = 10 * gate.control.options.function_precision * terms
        return found, rise * (abs(rise) > clear * survey.variation + 2 * slopes + noise)

    def nearer(self, found: Evaluation, rise: float) -> tuple[Evaluation | None, float]:
        """A rise that is steeper than a parabola's may be the far side of a dip."""
        move, there, height = found.x - self._survey.evaluation.x, found, rise
        for rung in range(1, MOST_RUNGS):
            pair = self._secant(there)
            if not pair or pair[0] @ pair[1] <= PARABOLIC * height:
                break
            closer, height = self.at(move / RUNG**rung, clear=0.0)
            if not closer or height <= 0:
                return (closer, height) if height else (found, rise)
            there = closer
        return found, rise

    def across(self, first: Evaluation, among: Mask) -> Evaluation | None:
        """Two steps of Lanczos's method: the least curvature in the plane of p and Hp."""
        if not (pair := self._secant(first)):
            return None
        span, (p, hp) = self._survey.span, pair
        q = among * (hp - (p @ hp) / (p @ p) * p)
        if not np.linalg.norm(q) > INDEPENDENT * np.linalg.norm(hp):
            return None
        second, rise = self.at(-RADII[0] * span * q / np.abs(q).max())
        if rise < 0 or not second or not (pair := self._secant(second)):
            return second if rise < 0 else None
        plane = np.array([p, pair[0]])
        products = plane @ np.array([hp, pair[1]]).T
        values, vectors = np.linalg.eigh(products + products.T)
        if not values[0] < -INDEPENDENT * values[1]:
            return None
        least = vectors[:, 0] @ plane
        third, rise = self.at(RADII[0] * span * least / np.abs(least).max())
        return third if rise < 0 else None

    def _secant(self, there: Evaluation) -> tuple[Reals, Reals] | None:
        """The move and the change in the Lagrangian's gradient, in units of the columns' sizes."""
        survey, gate = self._survey, self._gate
        found = there if there.has_derivatives else gate.explore(there.x, derivatives=True)
        if not found:
            return None
        change = gate.gradient(found) - gate.jacobian(found).transposed_times(self._pi)
        change -= gate.sense * survey.point.reduced_gradient[: len(change)]
        return (found.x - survey.evaluation.x) / survey.span, change * survey.span
