"""Whether a quadratic objective is convex, so that a stationary point is a minimum."""

import numpy as np

from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.hearing import poll
from pysnopt_cli.solver.ldl.kernels import AssemblyTree, SymmetricFactors

ALLOWANCE = 1e-9  # the most negative eigenvalue that counts as rounding, with a unit diagonal
MOST_WORK = 1e11  # multiply-adds of a Cholesky factorization: some seconds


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
    if (diagonal < 0).any() or not diagonal[coupling > 0].all():
        return False

    below = (rows > columns) & (value != 0)
    rows, columns = rows[below], columns[below]
    tree = AssemblyTree(len(diagonal), rows, columns, poll=poll)
    if tree.work > MOST_WORK:
        return False
    factors = SymmetricFactors(tree, rows, columns, poll, tree.size)
    ones = np.ones(len(diagonal))
    factors.factorize_quasidefinite(
        value[below] / np.sqrt(diagonal[rows] * diagonal[columns]),
        (1 + ALLOWANCE) * ones,
        ALLOWANCE / 2 * ones,
    )
    return factors.repaired == 0
