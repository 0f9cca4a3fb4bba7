"""The next trial step of a line search, from the values and slopes at two earlier ones."""

import math
from typing import NamedTuple

from pysnopt_cli.solver.nonlinear.scaled import Point

_RETREAT = 0.25  # from a point without a value
_NEAREST, _FURTHEST = 0.1, 0.9  # an interpolated step keeps this far inside its bracket
_LEAST_GROWTH, _MOST_GROWTH = 2.0, 10.0  # of an extrapolated step


class Trial(NamedTuple):
    length: float
    value: float  # infinite where the model is undefined, or beyond the violation limit
    slope: float
    point: Point | None  # None where the model is undefined


def interpolate(best: Trial, other: Trial) -> float:
    """A step between two that bracket a minimum."""
    width = other.length - best.length
    if other.value == math.inf:
        return best.length + _RETREAT * width
    share = _cubic_minimum(best, other)
    curvature = other.value - best.value - best.slope * width
    if (
        other.value > best.value and curvature > 0
    ):  # a steep wall misleads the cubic (More and Thuente)
        parabola = -best.slope * width / (2 * curvature)
        share = share if share < parabola else (share + parabola) / 2 if share > 0 else parabola
    return best.length + width * (min(max(share, _NEAREST), _FURTHEST) if share > 0 else 0.5)


def extrapolate(start: Trial, best: Trial) -> float:
    """A step beyond one at which the function is still falling."""
    growth = _cubic_minimum(start, best)
    return best.length * (max(growth, _LEAST_GROWTH) if growth < _MOST_GROWTH else _MOST_GROWTH)


def _cubic_minimum(a: Trial, b: Trial) -> float:
    """Where the cubic through two trials is least, as a share of the way from a to b, or NaN."""
    width = b.length - a.length
    slope, far_slope, rise = a.slope * width, b.slope * width, b.value - a.value
    square, cube = 3 * rise - 2 * slope - far_slope, slope + far_slope - 2 * rise
    discriminant = square * square - 3 * cube * slope
    if not discriminant >= 0 or (bottom := square + math.sqrt(discriminant)) <= 0:
        return math.nan
    return -slope / bottom
