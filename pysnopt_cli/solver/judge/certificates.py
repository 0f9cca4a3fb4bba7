"""The evidence that an LP or a QP is infeasible or unbounded. Every test fails on NaN."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.linalg.kernels import column_sums, row_sums
from pysnopt_cli.solver.measurement import ROUNDING, Measurement
from pysnopt_cli.solver.units import Units

RAY_ROUNDING = 1e-9  # as ROUNDING, for a ray, which comes through the inverse of a basis unrefined


class Proof(NamedTuple):
    """Farkas's lemma: slope'(x, s) is zero where s = Ax, yet `margin` or more in the bounds."""

    slope: Reals
    bound: Reals  # at which each variable's term is least
    margin: float


def check_proof(problem: Problem, multipliers: Reals, units: Units) -> Proof | None:
    """Tiny multipliers may be rounding errors or may be needed, so both readings are tried.

    A slope that is a rounding error is not held against a bound that is huge or absent.
    """
    n = problem.column_count
    row_units = units.variables[n:]
    largest = np.abs(multipliers * row_units).max(initial=0.0) / row_units
    has_bound = np.isfinite(np.where(multipliers > 0, problem.lower[n:], problem.upper[n:]))
    has_bound &= ~np.where(multipliers > 0, units.huge_lower[n:], units.huge_upper[n:])
    for is_kept in (np.abs(multipliers) > ROUNDING * largest, has_bound):
        kept = np.where(is_kept, multipliers, 0.0)
        priced, terms = column_sums(problem.matrix, kept)
        slope = np.concatenate((-priced, kept))
        bound = np.where(slope > 0, problem.lower, problem.upper)
        is_near = np.isfinite(bound) & ~np.where(slope > 0, units.huge_lower, units.huge_upper)
        noise = RAY_ROUNDING * np.concatenate((terms, largest))
        counted = is_near | (np.abs(slope) > noise)
        least = slope[counted] * bound[counted]
        if least.sum() > ROUNDING * np.abs(least).sum():
            return Proof(slope, bound, float(least.sum()))
    return None


def is_ray(point: Measurement, ray: Reals) -> bool:
    """No bound stops the ray, and the objective improves without end."""
    problem = point.problem
    ray = ray[: problem.column_count]
    activity, terms = row_sums(problem.matrix, ray)
    step = np.concatenate((ray, activity))
    noise = RAY_ROUNDING * np.concatenate((np.abs(ray), terms))
    blocked = np.isfinite(np.where(step > 0, problem.upper, problem.lower))
    if not (np.abs(step) <= noise)[blocked].all():
        return False
    sense = -1.0 if problem.maximize else 1.0
    if problem.quadratic is not None:
        product, terms = column_sums(problem.quadratic, ray)
        curvature, error = sense * float(product @ ray), ROUNDING * float(terms @ np.abs(ray))
        if abs(curvature) > error:
            return curvature < 0
    slopes = sense * point.gradient * ray
    return bool(slopes.sum() < -RAY_ROUNDING * np.abs(slopes).sum())
