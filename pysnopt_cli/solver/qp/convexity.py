"""Whether a quadratic objective is convex, so that a stationary point is a minimum."""

import numpy as np

from pysnopt_cli.model.problem import Problem

ALLOWANCE = 1e-9  # the most negative eigenvalue that counts as rounding, with a unit diagonal
LARGEST_DENSE = 1500  # coupled columns; the Cholesky factor of more would take seconds


def is_convex(problem: Problem) -> bool:
    """In the problem's own sense. False also if that would take too long to establish."""
    quadratic = problem.quadratic
    if quadratic is None:
        return True
    rows, columns = quadratic.index, quadratic.entry_columns()
    value = -quadratic.value if problem.maximize else quadratic.value
    own = rows == columns
    diagonal = np.bincount(rows, value * own, problem.column_count)
    coupling = np.bincount(rows, np.abs(value) * ~own, problem.column_count)
    if (diagonal >= (1 - ALLOWANCE) * coupling).all():
        return True
    coupled = coupling > 0
    if (diagonal < 0).any() or not diagonal[coupled].all() or coupled.sum() > LARGEST_DENSE:
        return False
    place, kept = np.cumsum(coupled) - 1, coupled[rows] & coupled[columns]
    rows, columns = rows[kept], columns[kept]
    dense = ALLOWANCE * np.eye(place[-1] + 1)
    dense[place[rows], place[columns]] += value[kept] / np.sqrt(diagonal[rows] * diagonal[columns])
    try:
        np.linalg.cholesky(dense)
    except np.linalg.LinAlgError:
        return False
    return True
