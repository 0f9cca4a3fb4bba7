"""The region is a strip along the x axis, and the objective falls along it for ever."""


def funobj(point):
    x, y = point
    return y**2 - x**2, [-2 * x, 2 * y]


def funcon(point):
    return point[1] ** 2, [0, 2 * point[1]]
