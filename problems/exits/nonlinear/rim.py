"""The start is on the rim of the region, and the objective falls along its tangent."""


def funobj(point):
    x, y = point
    return x - 2 * y, [1, -2]


def funcon(point):
    return 3.2 * point @ point, 6.4 * point
