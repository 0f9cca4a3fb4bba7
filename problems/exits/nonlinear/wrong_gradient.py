"""The gradient's second entry has the wrong sign."""

from disc import funcon  # noqa: F401


def funobj(point):
    x, y = point
    return (x - 2) ** 2 + (y - 1) ** 2, [2 * (x - 2), 2 * (1 - y)]
