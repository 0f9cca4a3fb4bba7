"""The first-order conditions of any model, each residual on its own scale. All fail on NaN."""

import math
from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.measurement import Measurement

NEARLY = 100.0  # EXIT 4 is within this factor of the optimality tolerance


class Excess(NamedTuple):
    """The largest multiple of what its test allows, and whose it is. Up to 1, the test holds."""

    ratio: float = 0.0
    variable: int = -1


class DualScales(NamedTuple):
    """What the reduced gradients d are held against. Vectors of n + m have the columns first."""

    slope: Reals  # the size of d_j's own terms, or of the objective per unit of the variable
    distance: Reals  # a variable that is nearer to its bound than this is excused in proportion
    horizon: Reals  # how far d_j is taken to persist if no bound stops it sooner
    objective: float  # how much the objective varies


def primal_excess(point: Measurement, allowed: Reals) -> Excess:
    """violation_j <= allowed_j, for every column and row."""
    return largest_excess(point.violation, allowed)


def dual_excess(point: Measurement, scales: DualScales, tolerance: float) -> Excess:
    """With room_j the distance to the bound that d_j points to:

    |d_j| min(1, room_j / distance_j) <= tolerance slope_j,  for every column and row, and
    sum |d_j| min(room_j, horizon_j) <= tolerance objective.
    """
    size, room = point.significant_gradient, point.significant_room
    each = largest_excess(size * np.minimum(room / scales.distance, 1.0), tolerance * scales.slope)
    gains = size * np.minimum(room, scales.horizon)
    total = float(gains.sum())
    if not total or total <= each.ratio * tolerance * scales.objective:
        return each
    allowed = tolerance * scales.objective
    return Excess(total / allowed if total >= 0 and allowed > 0 else math.inf, int(gains.argmax()))


def largest_excess(residuals: Reals, allowed: Reals | float) -> Excess:
    if not residuals.any():
        return Excess()
    ratios = np.divide(residuals, allowed, out=np.zeros(len(residuals)), where=residuals != 0)
    worst = int(ratios.argmax())
    return Excess(float(ratios[worst]) if ratios[worst] >= 0 else math.inf, worst)
