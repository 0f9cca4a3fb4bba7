"""The first point: near the given start, within the linear constraints, and defined."""

import random
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.point import Point
from pysnopt_cli.solver.sqp.proximal import Projector

_PUSHES = (1e-2, 1e-1, 1.0)  # how far inside its bounds a variable is put, relative to their size
_RADII = (1e-2, 1e-1, 1.0, 10.0, 1e3)  # of the random trials, relative to 1 + |x|
_MIXED_TRIALS = 6  # at each radius


def defined_point(
    evaluator: Evaluator, projector: Projector, x: Reals, control: RunControl
) -> Point:
    """The point x, or failing that a defined one near it. Raises `ExitError` if none is found."""
    if point := evaluator.at(x):
        return point
    control.note("The functions are undefined at the first point. Searching inside the bounds")
    total, count = np.zeros(len(x)), 0
    for candidate in _candidates(evaluator, projector, x):
        if stop := control.stop_requested():
            raise ExitError(stop)
        # Projections tend to lie on bounds, where models are undefined; their mean does not.
        total, count = total + candidate, count + 1
        point = evaluator.at(candidate) or evaluator.at(projector.within_bounds(total / count))
        if point:
            return point
    raise ExitError(
        Exit.UNDEFINED_FUNCTIONS,
        "The functions are undefined at every point tried. Give a start at which they are defined",
    )


def _candidates(evaluator: Evaluator, projector: Projector, x: Reals) -> Iterator[Reals]:
    problem, nonlinear = evaluator.problem, evaluator.nonlinear_columns
    lower, upper = problem.lower[: len(x)], problem.upper[: len(x)]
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
        rising = np.abs(random_shares(evaluator, seeded))
        mixed = (random_shares(evaluator, seeded) for _ in range(_MIXED_TRIALS))
        for shares in (rising, -rising, *mixed):
            if (found := projector.nearest(displace(evaluator, x, radius * shares))) is not None:
                yield found


def random_shares(evaluator: Evaluator, seeded: random.Random) -> Reals:
    """For each nonlinear variable, a number of either sign with a size from 1/4 to 1."""
    drawn: Reals = np.array(
        [seeded.uniform(-0.75, 0.75) for _ in range(evaluator.nonlinear_columns)]
    )
    drawn += np.copysign(0.25, drawn)
    return drawn


def displace(evaluator: Evaluator, x: Reals, move: Reals) -> Reals:
    """Change the leading variables by `move` times 1 + |x|, but only part of the way to a bound.

    One that is on a bound already moves away from it.
    """
    count, moved = len(move), x.copy()
    lower, upper, here = evaluator.problem.lower[:count], evaluator.problem.upper[:count], x[:count]
    rises = (here <= lower) | ((move > 0) & (here < upper))
    room, wish = np.where(rises, upper - here, here - lower), np.abs(move) * (1 + np.abs(here))
    distance = np.where(wish < room, wish, room * wish / (room + wish))
    moved[:count] += np.where(rises, distance, -distance)
    return moved
