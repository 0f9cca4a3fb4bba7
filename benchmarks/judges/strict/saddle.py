"""The test of second order: no way down along the active rows and bounds.

The Lanczos process finds the direction of least curvature of the Lagrangian, from differences of
its gradient. A point is refused only if the Lagrangian then falls over a step of real length.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import bmat, diags, identity
from scipy.sparse.linalg import splu

from benchmarks.judges.strict.point import GAIN, Point
from pysnopt_cli.model.arrays import Reals

Operator = Callable[[Reals], Reals]

ACTIVE = 1e-3  # of its scale: what is this near to a bound is held there
LANCZOS_STEPS = 30
DIFFERENCE = 1e-5  # of the sizes
REGULARISATION = 1e-12  # lets dependent rows be factorised
EXHAUSTED = 1e-6  # what is left of a vector that has no new direction in it
STEPS = (1.0, -1.0, 0.1, -0.1)  # of the sizes


def way_down(point: Point, duals: Reals) -> str:
    """A direction of negative curvature in words, or "" if none was found."""
    if not (point.problem.functions or point.problem.quadratic):
        return ""
    x, n = point.x, len(point.x)
    distance = np.minimum(point.value - point.view.lower, point.view.upper - point.value)
    held = distance <= ACTIVE * point.scale
    held[n:] |= np.abs(duals) * point.scale[n:] > GAIN * point.variation[n:]
    # In these units every part of the model varies by 1.
    unit = np.where(held[:n], 0.0, point.size / np.sqrt(point.variation[:n]))
    reduced = point.reduced_at(x, duals)

    def bending(step: Reals) -> Reals:
        change = point.sense * (point.reduced_at(x + step, duals) - reduced)
        return np.where(unit > 0, change, 0.0)

    def hessian_times(v: Reals) -> Reals:
        length = DIFFERENCE / np.abs(unit * v / point.size).max()
        return unit * bending(length * unit * v) / length

    direction = _negative_curvature(hessian_times, _projector(point, held[n:], unit), n)
    if direction is None:
        return ""
    direction *= unit / np.abs(unit * direction / point.size).max()
    for length in STEPS:
        step = length * direction
        if not (point.missed(point.values_at(x + step)) <= point.allowed)[~held].all():
            continue
        fall = -step * (bending(step / 2) * 2 / 3 + bending(step) / 6)  # Simpson's rule
        share = np.bincount(point.part[:n], fall / point.variation[:n]).max()
        if share > GAIN:
            name = point.problem.describe(int(np.abs(step / point.size).argmax()))
            return f"a saddle or a maximum: moving {name} gains {share:.1e} of the variation"
    return ""


def _projector(point: Point, active: Reals, unit: Reals) -> Operator:
    """Onto the moves that keep the active rows, to first order, and the variables with no unit."""
    rows = point.jacobian[active] @ diags(unit)
    norms = np.sqrt(np.asarray(rows.multiply(rows).sum(axis=1)).ravel())
    if not (norms > 0).any():
        return lambda v: v * (unit > 0)
    rows = diags(1 / norms[norms > 0]) @ rows[norms > 0]
    m, n = rows.shape
    factors = splu(bmat([[identity(n), rows.T], [rows, -REGULARISATION * identity(m)]], "csc"))
    return lambda v: factors.solve(np.pad(v * (unit > 0), (0, m)))[:n] * (unit > 0)


def _negative_curvature(times: Operator, project: Operator, n: int) -> Reals | None:
    """The Ritz vector of the least Ritz value, if that is negative."""
    basis, products = np.zeros((0, n)), np.zeros((0, n))
    v = np.random.default_rng(0).normal(size=n)
    for _ in range(LANCZOS_STEPS):
        before = np.linalg.norm(v)
        for _ in range(2):  # once more, to take out what rounding left
            v = project(v - basis.T @ (basis @ v))
        if not np.linalg.norm(v) > EXHAUSTED * before:
            break
        v /= np.linalg.norm(v)
        if not np.isfinite(product := times(v)).all():
            break
        basis, products, v = np.vstack([basis, v]), np.vstack([products, product]), product
    if not len(basis):
        return None
    values, vectors = np.linalg.eigh(basis @ products.T + products @ basis.T)
    return basis.T @ vectors[:, 0] if values[0] < 0 else None
