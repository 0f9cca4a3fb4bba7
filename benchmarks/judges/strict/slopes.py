"""The tests of first order. With g the gradient, J the Jacobian, y the duals and d = g - J'y:

rows          a dual counts only if, times the whole distance to its bound, it promises less than
              GAIN variation. Any other is taken as zero, and the columns must do without it
columns       d[j] is small beside |g[j]| + (|J|'|y|)[j]; or a move of x[j] alone, as far as its
              bound and its curvature allow, gains nothing beside the variation
all together  the sum of the promises is small too, for a fine mesh makes each of them small
"""

import numpy as np

from benchmarks.judges.strict.point import GAIN, Point
from pysnopt_cli.model.arrays import Reals

CANCELLATION = 1e-3  # of a column's terms: 1,000 times the default tolerance, as in the grades
TOTAL_GAIN = 1e-3  # of the variation; a sum of slopes overstates, as it ignores the curvature
NOISE = 1e-6  # of the variation: a slope that gains less than this over its variable's size
PROBED_COLUMNS = 20  # each costs an evaluation, so only the steepest are tried


def promise(point: Point, duals: Reals) -> str:
    """What gain these duals leave open, in words, or "" if none."""
    n, describe, variation = len(point.x), point.problem.describe, point.variation
    kept = point.binding(duals)
    by_rows = _product(np.abs(kept), point.room(kept, slice(n, None)))
    reduced = point.reduced_at(point.x, kept)
    reduced[np.isnan(reduced)] = 0.0
    room = point.room(reduced, slice(n))
    by_columns = _product(np.abs(reduced), np.minimum(room, point.size))

    terms = np.abs(point.gradient) + point.slopes.T @ np.abs(kept)
    suspect = ~(np.abs(reduced) <= CANCELLATION * terms) & (room > 0)
    suspect &= np.abs(reduced) * point.size > NOISE * variation[:n]
    suspect &= np.abs(reduced) * room > GAIN * variation[:n]
    steepest = np.argsort(np.where(suspect, -by_columns / variation[:n], 0.0))
    for j in steepest[: min(PROBED_COLUMNS, suspect.sum())]:
        gain = _gain(point, j, reduced[j], room[j], kept)
        if gain > GAIN * variation[j]:
            why = f"{describe(j)} has the slope {reduced[j]:.1e} and promises {gain:.1e}"
            why += f" where the objective varies by {variation[j]:.1e}"
            leaned_on = point.slopes[:, j].toarray().ravel() * np.abs(duals - kept)
            if leaned_on.max(initial=0.0) > CANCELLATION * terms[j]:
                why += f", as {describe(n + int(leaned_on.argmax()))} is slack"
            return why

    promises = np.concatenate([by_columns, by_rows])
    share = np.bincount(point.part, promises / variation).max(initial=0.0)
    if share > TOTAL_GAIN:
        return f"all slopes together promise {share:.1e} of the objective's variation"
    return ""


def _gain(point: Point, j: int, slope: float, room: float, duals: Reals) -> float:
    """The most that the Lagrangian's parabola along column j gains within the room."""
    step = -point.sense * np.sign(slope) * min(room / 2, point.size[j] / 10)
    moved = point.x.copy()
    moved[j] += step
    curvature = point.sense * (point.reduced_at(moved, duals)[j] - slope) / step
    if curvature * room > abs(slope):
        return float(slope**2 / curvature / 2)
    return float(room * (abs(slope) - (curvature * room / 2 if curvature > 0 else 0.0)))


def _product(slope: Reals, distance: Reals) -> Reals:
    """With zero times infinity as zero."""
    return np.where((slope == 0) | (distance == 0), 0.0, slope * distance)
