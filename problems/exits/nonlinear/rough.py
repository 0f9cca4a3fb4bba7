"""The objective comes from a process that stops at three decimals, and has no gradient."""

import numpy as np
from disc import funcon  # noqa: F401


def funobj(point):
    """exp(x) - 1.5 x + exp(y) - 1.2 y, and an error that is as good as random."""
    return np.sum(np.exp(point) - [1.5, 1.2] * point + 5e-4 * np.sin(1e17 * point))
