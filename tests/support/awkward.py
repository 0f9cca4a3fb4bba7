"""Small models on which a solver's tests are easily fooled, each with its known answer.

Derivatives are taken by complex steps, so a model only has to give its values.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from pysnopt_cli import make_problem

INF = np.inf
STEP = 1e-100


@dataclass(frozen=True)
class Model:
    """`best` is the minimiser, or None if no point is feasible. `length` is x's own scale."""

    objective: Callable
    x0: list
    best: list | None
    length: list | float = 1.0
    rows: Callable | None = None
    bounds: dict = field(default_factory=dict)  # and linear rows, as `make_problem` takes them
    any_signs: bool = False  # of the minimiser's entries

    def problem(self, order=1, maximize=False, padding=0):
        """With derivatives up to `order`, and `padding` unrelated columns that belong at 1."""
        n, sign = len(self.x0), -1 if maximize else 1
        given = dict(self.bounds)
        for name, absent in ("lower", -INF), ("upper", INF):
            given[name] = np.append(np.broadcast_to(given.get(name, absent), n), [absent] * padding)
        if "matrix" in given:
            given["matrix"] = np.pad(np.array(given["matrix"], float), ((0, 0), (0, padding)))

        def funobj(x):
            value = sign * (self.objective(x[:n]) + ((x[n:] - 1) ** 2).sum())
            if not order:
                return value
            return value, sign * np.append(slopes(self.objective, x[:n]), 2 * (x[n:] - 1))

        def funcon(x):
            values = np.array(self.rows(x[:n]))
            if not order:
                return values
            return values, np.pad(slopes(self.rows, x[:n]), ((0, 0), (0, padding)))

        def funhess(x, weight, multipliers):
            def lagrangian(z):
                rows = multipliers @ np.array(self.rows(z)) if self.rows else 0
                return sign * weight * self.objective(z) + rows

            steps = 1e-5 * np.diag(np.broadcast_to(self.length, n))
            ends = [(x[:n] + h, x[:n] - h) for h in steps]
            own = np.array(
                [(slopes(lagrangian, a) - slopes(lagrangian, b)) / (a - b).sum() for a, b in ends]
            )
            return sp.block_diag((np.tril(own), 2 * sign * weight * sp.eye(padding)))

        if self.rows:
            shape = len(self.rows(np.array(self.x0, float))), n
            given |= {
                "funcon": funcon,
                "jacobian_pattern": np.pad(np.ones(shape), ((0, 0), (0, padding))),
            }
        if order == 2:
            pattern = sp.block_diag((np.tril(np.ones((n, n))), sp.eye(padding)))
            given |= {"funhess": funhess, "hessian_pattern": pattern}
        x0 = np.append(self.x0, np.full(padding, 0.5))
        return make_problem(x0=x0, funobj=funobj, maximize=maximize, **given)

    def error(self, x):
        """In the model's own lengths."""
        x = (np.abs(x) if self.any_signs else x)[: len(self.best)]
        return float((np.abs(x - self.best) / self.length).max())


def slopes(function, x):
    return np.array([np.imag(function(x + h)) / STEP for h in 1j * STEP * np.eye(len(x))]).T


def valley(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def penalty(price):
    """A costly column that its row keeps at zero, beside columns that cost little."""
    return Model(
        lambda x: price * x[2] + np.exp(x[0]) - 5 * x[0] + np.cosh(x[1] - 2),
        [0, 0, 1],
        [np.log(5), 2, 0],
        bounds={"matrix": [[0, 0, 1]], "row_lower": 0},
    )


def penalised_valley(price):
    return Model(
        lambda x: valley(x) + price * x[2],
        [-1, 2, 3],
        [1, 1, 0],
        bounds={"matrix": [[0, 0, 1]], "row_lower": 0},
    )


def impossible_beside(size):
    """A circle of negative area, and an unrelated large column."""
    return Model(
        lambda x: (x[0] - 1) ** 2,
        [2, size],
        None,
        [1, size],
        lambda x: [x[0] ** 2 + 0.5],
        {"funcon_upper": 0, "lower": [-INF, size], "upper": [INF, 2 * size]},
    )


def impossible_yield(pressure):
    return Model(
        lambda x: 0 * x[0],
        [0.3, pressure],
        None,
        [1, pressure],
        lambda x: [x[0] * (2 - x[0]), x[1] * (1 + x[0])],
        {"funcon_lower": [2.5, 4 * pressure], "funcon_upper": [2.5, 4 * pressure]},
    )


def contradiction(size):
    return Model(
        lambda x: ((x - size) ** 2).sum(),
        [size, size],
        None,
        bounds={"matrix": [[1, -1], [1, -1]], "row_lower": [2, 0], "row_upper": [2, 0]},
    )


def exponential_row(start):
    return Model(
        lambda x: x[0], [start], [np.log(2)], 1, lambda x: [np.exp(x[0])], {"funcon_lower": 2}
    )


def tangent(scale):
    """The row's gradient in x[0] vanishes where the objective still falls."""
    return Model(
        lambda x: scale * (x[0] + 1.5) ** 2,
        [0.8, -0.5],
        [-1.5, -0.25],
        1,
        lambda x: [x[0] ** 2 + x[1]],
        {"funcon_lower": 2, "funcon_upper": 2, "lower": -3, "upper": [3, 2]},
    )


def pulse(centre, width):
    """A fit of a height and a position."""
    times = centre + width * np.linspace(-3, 3, 13)

    def shape(height, position):
        return height * np.exp(-(((times - position) / width) ** 2))

    data = shape(5, centre + 0.4 * width)
    return Model(
        lambda x: ((shape(*x) - data) ** 2).sum(),
        [3, centre],
        [5, centre + 0.4 * width],
        [1, width],
    )


def offset_valley(offset):
    return Model(lambda x: valley(x - offset), [offset - 1.2, offset + 1], [offset + 1] * 2)


def well(length, depth=1.0):
    return Model(
        lambda x: -depth * np.exp(-((x[0] / length - 3) ** 2)),
        [2 * length],
        [3 * length],
        length,
        bounds={"lower": 0, "upper": 7 * length} if depth > 1 else {},
    )


def large_sum(total):
    return Model(
        lambda x: (x[0] ** 2 + 3 * x[1] ** 2) / total,
        [0, 0],
        [0.75 * total, 0.25 * total],
        total,
        lambda x: [x[0] + x[1]],
        {"funcon_lower": total, "funcon_upper": total},
    )


def saturation(half):
    """A row that a step of 1 does not change."""
    return Model(
        lambda x: x[0] / half,
        [0],
        [3 * half],
        half,
        lambda x: [x[0] / (half + x[0])],
        {"funcon_lower": 0.75, "lower": 0, "upper": 100 * half},
    )


def budget(total):
    shares = np.array([0.5, 0.35, 0.15])
    return Model(
        lambda x: -shares @ np.log(x),
        [total / 3] * 3,
        list(total * shares),
        total,
        bounds={
            "lower": 1e-7 * total,
            "matrix": [[1, 1, 1]],
            "row_lower": total,
            "row_upper": total,
        },
    )


def portfolio(variance):
    risks = variance * np.array([1, 2, 6])
    return Model(
        lambda x: risks @ x**2,
        [1 / 3] * 3,
        [0.6, 0.3, 0.1],
        bounds={"lower": 0, "upper": 1, "matrix": [[1, 1, 1]], "row_lower": 1, "row_upper": 1},
    )


def restated(model, factor, unit):
    """A model with no rows, with its objective and its variables in other units."""
    return Model(
        lambda x: factor * model.objective(x / unit),
        *(unit * np.array(part) for part in (model.x0, model.best, model.length)),
    )


def steep_start(factor, start):
    return Model(lambda x: factor * (np.cosh(x[0]) + (x[1] - 2) ** 2), [start, 0], [0, 2])


def on_a_base(base):
    return Model(lambda x: base + (x[0] - 4) ** 2 + 3 * (x[1] + 2) ** 2, [0, 0], [4, -2])


def saddle(scale, length=1.0):
    """Symmetric, and so is the start."""
    return Model(
        lambda x: scale * x[0] * x[1] / length**2,
        [0.3 * length] * 2,
        [2 * length] * 2,
        length,
        bounds={"lower": -2 * length, "upper": 2 * length},
        any_signs=True,
    )


def summit(scale, length=1.0):
    """The start is a maximum."""
    return Model(
        lambda x: scale * (((x / length) ** 2 - 1) ** 2).sum(),
        [0, 0, 0],
        [length] * 3,
        length,
        any_signs=True,
    )
