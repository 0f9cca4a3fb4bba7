"""The point of the unit disc that is nearest to (2, 1), with correct derivatives."""


def funobj(point):
    offset = point - [2, 1]
    return offset @ offset, 2 * offset


def funcon(point):
    return point @ point, 2 * point
