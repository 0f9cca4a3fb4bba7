"""The objective of rosenbrock.mps, with first and second derivatives."""


def funobj(point):
    x, y = point
    height = y - x**2
    return 100 * height**2 + (1 - x) ** 2, [-400 * x * height - 2 * (1 - x), 200 * height]


def funhess(point, weight, multipliers):
    """Optional. Either triangle will do."""
    x, y = point
    return [[weight * (1200 * x**2 - 400 * y + 2), 0], [weight * -400 * x, weight * 200]]
