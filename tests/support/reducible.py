"""Seeded random LPs in which each reduction of presolve has something to find."""

from dataclasses import replace

import numpy as np

from support.lps import INF, make_lp

FACTORS = [-2, -1, -0.5, 0.5, 1, 3]


def reducible_lp(seed):
    """A sparse core with short, repeated and dependent lines added, around a known point.

    Most are solvable: the bounds hold the point, and duals of the right signs explain the costs.
    """
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(3, 13, 2)
    array = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < rng.random())
    array = _add_lines(rng, np.abs(array) if rng.random() < 0.2 else array)
    array = _add_lines(rng, array.T).T
    rows, columns = array.shape
    x = rng.integers(-2, 3, columns)
    centre = np.concatenate((x, array @ x))
    below = rng.choice([0, 0, 1, 3, 40, INF, INF], len(centre))
    above = rng.choice([0, 1, 3, 40, INF, INF], len(centre))
    equations = columns + np.flatnonzero(rng.random(rows) < rng.choice([0, 0.3, 0.9]))
    below[equations] = above[equations] = 0
    if rng.random() < 0.3:  # a forcing row
        row = rng.integers(rows)
        below[:columns][array[row] > 0] = above[:columns][array[row] < 0] = above[columns + row] = 0
    if rng.random() < 0.1:
        centre[rng.integers(len(centre))] += rng.integers(-3, 4)
    d = rng.choice([0, 0, 1, 2], len(centre)) * np.isfinite(below)
    d -= rng.choice([0, 0, 1, 2], len(centre)) * np.isfinite(above)
    cost = d[:columns] + array.T @ d[columns:]
    if rng.random() < 0.15:
        cost = rng.integers(-1, 2, columns)
    sense = rng.choice([1, 1, -1])
    return make_lp(
        sense * cost, array, centre - below, centre + above, maximize=sense < 0, constant=1.5
    )


def _add_lines(rng, array):
    """More rows: singletons, doubletons, multiples of a row and sums of two."""
    added = []
    for kind in rng.integers(0, 4, rng.integers(0, 6)):
        line = np.zeros(array.shape[1])
        if kind < 2:
            line[rng.integers(0, len(line), kind + 1)] = rng.choice(FACTORS, kind + 1)
        else:
            line += rng.choice(FACTORS, kind - 1) @ array[rng.integers(0, len(array), kind - 1)]
        added.append(line)
    return rng.permutation(np.vstack([array, *added]))


def rescaled(problem, seed, decades):
    """The same LP in other units, by powers of ten up to this many each way."""
    columns, matrix = problem.column_count, problem.matrix
    unit = 10.0 ** np.random.default_rng(seed).integers(-decades, decades + 1, len(problem.lower))
    value = matrix.value * unit[matrix.entry_columns()] / unit[columns + matrix.index]
    return replace(
        problem,
        matrix=matrix.with_values(value),
        lower=problem.lower / unit,
        upper=problem.upper / unit,
        cost=problem.cost * unit[:columns],
    )
