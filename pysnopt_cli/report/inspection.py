"""What `pysnopt check` says of a model: the ranges of its numbers, and its likely mistakes."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.report.statistics import nonlinear_columns

_MOST_NAMED = 5
_HUGE_RATIO = 1e8  # within one row or column, where scaling cannot remove it
_HUGE_BOUND = 1e12  # its rounding error is far above the feasibility tolerance
_SAME = 1e-13  # relative: two rows' random projections agree to rounding error


def range_lines(problem: Problem) -> list[str]:
    n = problem.column_count
    groups = {
        "Matrix": _constraints(problem).value,
        "Objective": problem.cost,
        "Column bounds": np.concatenate([problem.lower[:n], problem.upper[:n]]),
        "Row bounds": np.concatenate([problem.lower[n:], problem.upper[n:]]),
    }
    if problem.quadratic:
        groups["Quadratic"] = problem.quadratic.value
    lines = ["", f" {'Nonzero sizes':<15}{'Smallest':>12}{'Biggest':>12}{'Ratio':>12}"]
    for title, values in groups.items():
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if len(sizes):
            low, high = float(sizes.min()), float(sizes.max())
            lines.append(f" {title:<15}{low:12.1E}{high:12.1E}{high / low:12.1E}")
    return lines


def mistake_lines(problem: Problem) -> list[str]:
    found = list(_mistakes(problem))
    if not found:
        return ["", " No likely mistakes were found."]
    return ["", " Likely mistakes", " ---------------", *found]


def _mistakes(problem: Problem) -> Iterator[str]:
    n, lower, upper = problem.column_count, problem.lower, problem.upper
    matrix = _constraints(problem)
    linear = _linear_variables(problem)
    owners = np.concatenate([matrix.entry_columns(), n + matrix.index])  # each entry has two
    sizes = np.tile(np.abs(matrix.value), 2)
    empty = linear & (np.bincount(owners, minlength=len(lower)) == 0)
    is_row = np.arange(len(lower)) >= n
    smallest, biggest = np.full(len(lower), np.inf), np.zeros(len(lower))
    np.minimum.at(smallest, owners, sizes)
    np.maximum.at(biggest, owners, sizes)
    twin = _parallel_rows(matrix, (linear & ~empty)[n:])
    extent = np.abs(np.nan_to_num([lower, upper], posinf=0, neginf=0)).max(axis=0)

    def named(title: str, which: Mask, detail: Callable[[int], str]) -> Iterator[str]:
        variables = np.flatnonzero(which)
        if len(variables):
            yield f" {title}: {len(variables)}"
        for variable in variables[:_MOST_NAMED].tolist():
            yield f"   {problem.describe(variable)} {detail(variable)}"
        if len(variables) > _MOST_NAMED:
            yield f"   and {len(variables) - _MOST_NAMED} more"

    def bounds(j: int) -> str:
        return f"has the bounds [{lower[j]:g}, {upper[j]:g}]"

    def emptiness(j: int) -> str:
        return "has no entries" + ("" if lower[j] <= 0 <= upper[j] else ", and cannot be satisfied")

    yield from named("Crossed bounds", lower > upper, bounds)
    yield from named("Empty rows", empty & is_row & ~_free(problem), emptiness)
    yield from named(
        "Empty columns", empty & ~is_row, lambda j: f"is in no row, and costs {problem.cost[j]:g}"
    )
    yield from named(
        "Duplicate rows",
        np.concatenate([np.zeros(n, bool), twin >= 0]),
        lambda j: f"is a multiple of {problem.describe(n + twin[j - n])}",
    )
    yield from named(
        "Huge ratios",
        biggest / _HUGE_RATIO >= smallest,
        lambda j: f"has entries from {smallest[j]:.1e} to {biggest[j]:.1e}",
    )
    yield from named("Huge bounds, perhaps meant as infinite", extent >= _HUGE_BOUND, bounds)
    if not (problem.cost.any() or problem.quadratic or problem.functions):
        yield " The objective is constant, so any feasible point is optimal."


def _free(problem: Problem) -> Mask:
    return np.isinf(problem.lower) & np.isinf(problem.upper)


def _constraints(problem: Problem) -> SparseMatrix:
    """The matrix without its zeros and free rows."""
    matrix = problem.matrix
    free = _free(problem)[problem.column_count :]
    return matrix.select((matrix.value != 0) & ~free[matrix.index])


def _linear_variables(problem: Problem) -> Mask:
    """The columns and rows of which the matrix tells everything."""
    nonlinear_rows = problem.functions.constraint_count if problem.functions else 0
    rows = np.arange(problem.row_count) >= nonlinear_rows
    return np.concatenate([~nonlinear_columns(problem), rows])


def _parallel_rows(matrix: SparseMatrix, candidates: Mask) -> NDArray[np.intp]:
    """For each row, the first row of which it is a multiple, or -1.

    Rows are divided by their first entries and projected on two random vectors. Rows with equal
    projections are equal, with probability 1.
    """
    twin = np.full(matrix.row_count, -1)
    rows = np.flatnonzero(candidates)
    present, first_entry = np.unique(matrix.index, return_index=True)
    first = np.ones(matrix.row_count)
    first[present] = matrix.value[first_entry]
    ratios = matrix.value / first[matrix.index]
    # Logarithms keep a small entry from being lost beside a large one; no double has one of -1000.
    squashed = matrix.with_values(np.sign(ratios) * (1000 + np.log(np.abs(ratios))))
    random = np.random.default_rng(0)
    keys: Reals = np.array([squashed.times(1 + random.random(matrix.column_count)) for _ in "12"])
    rows = rows[np.argsort(keys[0, rows], kind="stable")]
    keys = keys[:, rows]
    starts_group = np.ones(len(rows), bool)
    starts_group[1:] = ~np.isclose(keys[:, 1:], keys[:, :-1], rtol=_SAME, atol=0).all(axis=0)
    if len(rows):
        leader = np.minimum.reduceat(rows, np.flatnonzero(starts_group))[starts_group.cumsum() - 1]
        twin[rows] = np.where(leader == rows, -1, leader)
    return twin
