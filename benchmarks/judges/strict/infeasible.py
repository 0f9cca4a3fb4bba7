"""The test of a claim of infeasibility: no step that the bounds allow, however long, helps.

The step is the shortest that satisfies the linearised rows, found by scipy's HiGHS. The claim is
refused only if some share of it lessens the true violation and makes no row worse.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import diags, hstack

from benchmarks.judges.strict.point import Point
from pysnopt_cli.model.arrays import Reals

PROGRESS = 1e-2  # of the violation: the least fall that counts
HALVINGS = 20
SECONDS = 10.0


def way_to_feasibility(point: Point) -> str:
    """What speaks against the claim, in words, or "" if nothing does."""
    if not point.infeasibility():
        return "the point is feasible"
    if not np.isfinite(point.value).all() or (step := _linearised_step(point)) is None:
        return ""
    missed = point.missed(point.value)
    violated = missed > point.allowed
    for length in 0.5 ** np.arange(HALVINGS):
        now = point.missed(point.values_at(point.x + length * step))
        left = np.mean(now[violated] / missed[violated])
        if left < 1 - PROGRESS and (now <= np.maximum(missed, point.allowed)).all():
            return f"a step within the bounds removes {1 - left:.0%} of the violation"
    return ""


def _linearised_step(point: Point) -> Reals | None:
    n, scale = len(point.x), np.where(point.scale > 0, point.scale, 1.0)
    lower, upper = ((bound - point.value) / scale for bound in (point.view.lower, point.view.upper))
    rows = diags(1 / scale[n:]) @ point.jacobian @ diags(point.size)
    # The step is a move up less a move down, and their sum is its length.
    least, most = np.append(lower[:n], -upper[:n]), np.append(upper[:n], -lower[:n])
    found = milp(
        np.ones(2 * n),
        constraints=LinearConstraint(hstack([rows, -rows]), lower[n:], upper[n:]),
        bounds=Bounds(np.maximum(least, 0.0), np.maximum(most, 0.0)),
        options={"time_limit": SECONDS},
    )
    return (found.x[:n] - found.x[n:]) * point.size if found.success else None
