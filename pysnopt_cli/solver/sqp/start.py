"""The first point: near the given start, within the linear constraints, and defined."""

import random
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.sqp.proximal import Projector

_PUSHES = (1e-2, 1e-1, 1.0)  # how far inside its bounds a variable is put, relative to their size
_RADII = (1e-2, 1e-1, 1.0, 10.0, 1e3)  # of the random trials, relative to 1 + |x|
_MIXED_TRIALS = 6  # at each radius


def defined_point(model: ScaledModel, projector: Projector, x: Reals) -> Point:
    """The point x, or failing that a defined one near it. Raises `HaltError` if none is found."""
    if point := model.at(x):
        return point
    model.control.note(
        "The functions are undefined at the first point. Searching inside the bounds"
    )
    total, count = np.zeros(len(x)), 0
    for candidate in _candidates(model, projector, x):
        model.control.poll()
        # Projections tend to lie on bounds, where models are undefined; their mean does not.
        total, count = total + candidate, count + 1
        point = model.at(candidate) or model.at(projector.within_bounds(total / count))
        if point:
            return point
    raise HaltError(
        Reason.UNDEFINED_FUNCTIONS,
        "The functions are undefined at every point tried. Give a start at which they are defined",
    )


def _candidates(model: ScaledModel, projector: Projector, x: Reals) -> Iterator[Reals]:
    nonlinear = model.nonlinear_columns
    lower, upper = model.lower[: len(x)], model.upper[: len(x)]
    for push in _PUSHES:
        margin = np.minimum(push * np.maximum(1.0, np.abs(x)), min(push, 0.5) * (upper - lower))
        margin[nonlinear:] = 0
        inner = lower + margin, np.maximum(upper - margin, lower + margin)
        inside = projector.nearest(x, inner)
        if inside is None:
            inside = projector.nearest(x.clip(*inner))
        if inside is not None and not np.array_equal(inside, x):
            yield inside
    seeded = random.Random(0)
    for radius in _RADII:
        # Logarithms and roots want positive arguments, so the first trials only go up, or down.
        rising = np.abs(random_shares(nonlinear, seeded))
        mixed = (random_shares(nonlinear, seeded) for _ in range(_MIXED_TRIALS))
        for shares in (rising, -rising, *mixed):
            wish = radius * shares * (1 + np.abs(x[:nonlinear]))
            if (found := projector.nearest(x + displacement(model, x, wish))) is not None:
                yield found
