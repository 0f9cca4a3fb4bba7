"""The objective and its gradient are computed in single precision."""

import numpy as np
from disc import funcon  # noqa: F401


def funobj(point):
    x, y = point.astype(np.float32)
    rise, fall = np.exp(20 * x), np.exp(-10 * (x + y))
    return rise + fall + 100 * y**2, [20 * rise - 10 * fall, 200 * y - 10 * fall]
