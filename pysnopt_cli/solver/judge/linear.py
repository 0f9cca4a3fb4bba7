"""The verdicts on a model with linear rows: an LP or a QP. Every test fails on NaN."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.linalg.kernels import column_sums, row_sums

# A tolerance is absolute until the terms of a residual add up to 1 / TERM_SHARE, and relative to
# them beyond: a sum of large terms cannot be computed to a small absolute error.
TERM_SHARE = 0.01
FINEST_TOLERANCE = 1e-11  # what double precision can deliver through a basis of fair condition
ROUNDING = 1e-12  # a residual below this share of its terms is indistinguishable from zero
RAY_ROUNDING = 1e-9  # the same for a ray, which comes through the inverse of a basis unrefined


def feasibility_tolerance(options: Options) -> float:
    return max(options.minor_feasibility_tolerance, FINEST_TOLERANCE)


def optimality_tolerance(options: Options) -> float:
    return max(options.minor_optimality_tolerance, FINEST_TOLERANCE)


def is_feasible(point: Measurement, options: Options) -> bool:
    allowed = feasibility_tolerance(options) * np.maximum(TERM_SHARE * point.value_terms, 1.0)
    return bool((point.violation <= allowed).all())


def is_stationary(point: Measurement, options: Options) -> bool:
    """No reduced gradient has the wrong sign, and together they promise no real gain.

    The gain is the duality gap, sum |d_j| room_j, with each variable free to move by at most its
    own size.
    """
    tolerance = optimality_tolerance(options)
    size = np.abs(point.reduced_gradient)
    room = np.maximum(point.room - ROUNDING * point.value_terms, 0.0)
    allowed = tolerance * np.maximum(TERM_SHARE * point.gradient_terms, 1.0)
    if not (size * np.minimum(room, 1.0) <= allowed).all():
        return False
    size = np.maximum(size - ROUNDING * point.gradient_terms, 0.0)
    reach = np.minimum(room, np.maximum(np.abs(point.value), 1.0))
    return bool(size @ reach <= tolerance * max(abs(point.objective), 1.0))


def is_optimal(point: Measurement, options: Options) -> bool:
    """The first-order conditions, which suffice for an LP or a convex QP."""
    return is_feasible(point, options) and is_stationary(point, options)


def proves_infeasible(problem: Problem, multipliers: Reals) -> bool:
    """Farkas's lemma: y'(s - Ax) is zero on the rows, yet positive throughout the bounds."""
    largest = np.abs(multipliers).max(initial=0.0)
    multipliers = np.where(np.abs(multipliers) > ROUNDING * largest, multipliers, 0.0)
    priced, terms = column_sums(problem.matrix, multipliers)
    slope = np.concatenate((-priced, multipliers))
    bound = np.where(slope > 0, problem.lower, problem.upper)
    noise = RAY_ROUNDING * np.concatenate((terms, np.full(len(multipliers), largest)))
    counted = (np.abs(slope) > noise) | np.isfinite(bound)
    least = slope[counted] * bound[counted]
    return bool(least.sum() > ROUNDING * np.abs(least).sum())


def proves_unbounded(point: Measurement, ray: Reals, options: Options) -> bool:
    """The point is feasible, no bound stops the ray, and the objective improves without end."""
    problem = point.problem
    ray = ray[: problem.column_count]
    activity, terms = row_sums(problem.matrix, ray)
    step = np.concatenate((ray, activity))
    noise = RAY_ROUNDING * np.concatenate((np.abs(ray), terms))
    blocked = np.isfinite(np.where(step > 0, problem.upper, problem.lower))
    if not is_feasible(point, options) or not (np.abs(step) <= noise)[blocked].all():
        return False
    sense = -1.0 if problem.maximize else 1.0
    if problem.quadratic is not None:
        product, terms = column_sums(problem.quadratic, ray)
        curvature, error = sense * float(product @ ray), ROUNDING * float(terms @ np.abs(ray))
        if abs(curvature) > error:
            return curvature < 0
    slopes = sense * point.gradient * ray
    return bool(slopes.sum() < -RAY_ROUNDING * np.abs(slopes).sum())
