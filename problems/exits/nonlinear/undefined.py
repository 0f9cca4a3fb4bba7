"""The objective is undefined everywhere, through a slip of sign."""

import numpy as np
from disc import funcon  # noqa: F401


def funobj(point):
    return np.log(-1 - point @ point)
