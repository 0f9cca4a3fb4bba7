"""The sizes of a model and of its coefficients."""

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.problem import Problem


def nonlinear_columns(problem: Problem) -> Mask:
    """The columns that the functions or the quadratic term depend on."""
    nonlinear = np.zeros(problem.column_count, bool)
    if problem.quadratic:
        nonlinear[problem.quadratic.index] = True
    if problem.functions:
        nonlinear[: problem.functions.variable_count] = True
    return nonlinear


def size_lines(problem: Problem) -> list[str]:
    """The four lines that the summary has too."""
    m, n = problem.matrix.shape
    rows = jacobian = objective = 0
    if functions := problem.functions:
        rows, jacobian = functions.constraint_count, functions.jacobian_variables
        objective = functions.objective_variables
    if problem.quadratic:
        objective = max(objective, int(np.count_nonzero(np.diff(problem.quadratic.start))))
    nonlinear = int(np.count_nonzero(nonlinear_columns(problem)))
    return [
        "",
        f" Nonlinear constraints{rows:8d}     Linear constraints{m - rows:8d}",
        f" Nonlinear variables{nonlinear:10d}     Linear variables{n - nonlinear:10d}",
        f" Jacobian  variables{jacobian:10d}     Objective variables{objective:7d}",
        f" Total constraints{m:12d}     Total variables{n:11d}",
    ]


def matrix_lines(problem: Problem) -> list[str]:
    """Bounds by kind, and the range of the coefficients that matter."""
    matrix, lower, upper = problem.matrix, problem.lower, problem.upper
    m, n = matrix.shape
    fixed = (lower == upper)[:n]
    free = (np.isinf(lower) & np.isinf(upper))[n:]
    counted = ~fixed.repeat(np.diff(matrix.start)) & ~free[matrix.index]
    elements = len(matrix.value)
    density = 100 * elements / max(m * n, 1)
    return [
        "",
        " Matrix statistics",
        " -----------------",
        "               Total      Normal        Free       Fixed     Bounded",
        " Rows   " + _kinds_of_bound(lower[n:], upper[n:]),
        " Columns" + _kinds_of_bound(lower[:n], upper[:n]),
        "",
        f" No. of matrix elements{elements:21d}     Density{density:12.3f}",
        *_extremes(matrix.value[counted], "  (excluding fixed columns,", "   free rows, and RHS)"),
        "",
        f" No. of objective coefficients{np.count_nonzero(problem.cost):14d}",
        *_extremes(problem.cost[~fixed], "  (excluding fixed columns)", ""),
    ]


def _kinds_of_bound(lower: Reals, upper: Reals) -> str:
    sides = np.isfinite(lower).astype(np.int8) + np.isfinite(upper)
    free, normal, both = np.bincount(sides, minlength=3).tolist()
    fixed = int(np.count_nonzero((lower == upper) & (sides == 2)))
    return "".join(f"{count:12d}" for count in (len(lower), normal, free, fixed, both - fixed))


def _extremes(values: Reals, first_remark: str, second_remark: str) -> list[str]:
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return []
    return [
        f" Biggest {sizes.max():35.4E}{first_remark}",
        f" Smallest{sizes.min():35.4E}{second_remark}",
    ]
