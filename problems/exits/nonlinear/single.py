"""The variables pass through single precision, so the gradient is never below 2e-5."""

import numpy as np
from disc import funcon  # noqa: F401


def funobj(point):
    offset = point.astype(np.float32).astype(float) - [0.3, 0.4]
    return 1000 * offset @ offset, 2000 * offset
