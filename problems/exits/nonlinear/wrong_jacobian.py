"""The Jacobian's first entry has the wrong sign."""

from disc import funobj  # noqa: F401


def funcon(point):
    x, y = point
    return x**2 + y**2, [-2 * x, 2 * y]
