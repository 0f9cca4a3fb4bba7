"""The squared distances to (0, 0) and (4, 0) add up to 8 at least, and may not exceed 1."""


def funobj(point):
    return point[1], [0, 1]


def funcon(point):
    x, y = point
    return x**2 + (x - 4) ** 2 + 2 * y**2, [4 * x - 8, 4 * y]
