"""The objective of stairs.mps."""


def funobj(x):
    return (x[0] - 1) ** 2, 2 * (x - 1)
