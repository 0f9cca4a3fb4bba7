"""Seeded changes to an LP or QP: disguises that keep its optimum, and edits to restart after."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.sparse import diags

from benchmarks.arrays import from_scipy, to_scipy
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem

LARGEST_POWER = 2  # of ten, for a row or a column
EDITED_SHARE = 0.01
LARGEST_EDIT = 0.1  # relative to max(1, the value)


def permuted(problem: Problem, random: Generator) -> Problem:
    rows, columns = map(random.permutation, problem.matrix.shape)
    variables = np.concatenate([columns, problem.column_count + rows])
    objective, hessian = problem.objective_row, problem.quadratic
    return replace(
        problem,
        matrix=from_scipy(to_scipy(problem.matrix)[rows][:, columns]),
        lower=problem.lower[variables],
        upper=problem.upper[variables],
        cost=problem.cost[columns],
        column_names=[problem.column_names[j] for j in columns],
        row_names=[problem.row_names[i] for i in rows],
        objective_row=None if objective is None else int(np.argmax(rows == objective)),
        quadratic=hessian and from_scipy(to_scipy(hessian)[columns][:, columns]),
        start=None,
    )


def rescaled(problem: Problem, random: Generator) -> Problem:
    """Each row and each column is multiplied by a power of ten."""
    rows, columns = (
        10.0 ** random.integers(-LARGEST_POWER, LARGEST_POWER + 1, size)
        for size in problem.matrix.shape
    )
    if problem.objective_row is not None:
        rows[problem.objective_row] = 1.0
    units, hessian = np.concatenate([1 / columns, rows]), problem.quadratic
    return replace(
        problem,
        matrix=from_scipy(diags(rows) @ to_scipy(problem.matrix) @ diags(columns)),
        lower=problem.lower * units,
        upper=problem.upper * units,
        cost=problem.cost * columns,
        quadratic=hessian and from_scipy(diags(columns) @ to_scipy(hessian) @ diags(columns)),
        start=None,
    )


def with_new_costs(problem: Problem, random: Generator) -> Problem:
    cost = problem.cost.copy()
    chosen = _some(np.arange(len(cost), dtype=np.int32), random)
    cost[chosen] += _edits(cost[chosen], random)
    return replace(problem, cost=cost, objective_row=None)  # that row keeps the old costs


def with_new_bounds(problem: Problem, random: Generator) -> Problem:
    """Both bounds of a chosen column or row move together, so that an equation stays one."""
    lower, upper = problem.lower.copy(), problem.upper.copy()
    finite = np.where(np.isfinite(lower), lower, upper)
    chosen = _some(np.flatnonzero(np.isfinite(finite)).astype(np.int32), random)
    shift = _edits(finite[chosen], random)
    lower[chosen] += shift
    upper[chosen] += shift
    return replace(problem, lower=lower, upper=upper)


def _some(candidates: Indices, random: Generator) -> Indices:
    return random.permutation(candidates)[: max(1, round(EDITED_SHARE * len(candidates)))]


def _edits(values: Reals, random: Generator) -> Reals:
    return random.uniform(-LARGEST_EDIT, LARGEST_EDIT, len(values)) * np.maximum(np.abs(values), 1)


Change = Callable[[Problem, Generator], Problem]
DISGUISES: dict[str, Change] = {
    "permuted": permuted,
    "rescaled": rescaled,
    "both": lambda problem, random: rescaled(permuted(problem, random), random),
}
EDITS: dict[str, Change] = {"costs": with_new_costs, "bounds": with_new_bounds}
