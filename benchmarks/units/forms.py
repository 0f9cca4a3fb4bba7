"""The forms in which a model is restated. None of them moves its solution."""

import zlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.units.scaling import Units
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix

Range = tuple[float, float]
LEAST_HUGE_BOUND = 12  # as a power of ten: a smaller one might cut the solution off


class Form(NamedTuple):
    """Every number is a power of ten. One is drawn from a range, for each row or column anew."""

    objective: Range = (0, 0)
    columns: Range = (0, 0)
    rows: Range = (0, 0)
    constant: float | None = None  # added to the objective
    bystanders: tuple[float, float] | None = None  # the value of one, and the cost of the other
    infinity: float | None = None  # what stands for an infinite bound


NONLINEAR_FORMS = {
    "small-objective": Form(objective=(-8, -6)),
    "large-objective": Form(objective=(6, 8)),
    "constant": Form(constant=6),
    "large-variables": Form(columns=(6, 6)),
    "small-variables": Form(columns=(-6, -6)),
    "mixed-variables": Form(columns=(-4, 4)),
    "mixed-rows": Form(rows=(-6, 6)),
    "bystanders": Form(bystanders=(7, 8)),
}
LINEAR_FORMS = {
    "small-objective": Form(objective=(-8, -8)),
    "large-objective": Form(objective=(8, 8)),
    "mixed-variables": Form(columns=(-6, 6)),
    "mixed-rows": Form(rows=(-6, 6)),
    "mixed-both": Form(columns=(-6, 6), rows=(-6, 6)),
    "huge-bounds": Form(infinity=15),
}
ORIGINAL = "original"  # the model as it is, for comparison


def generator(model: str, form: str, seed: int) -> np.random.Generator:
    """The same numbers whatever else is run."""
    return np.random.default_rng([seed, zlib.crc32(model.encode()), zlib.crc32(form.encode())])


def restate(
    problem: Problem, form: Form, random: np.random.Generator, magnitude: float = 1.0
) -> tuple[Problem, Units]:
    """`magnitude` multiplies every exponent."""
    units = Units(
        10.0 ** (magnitude * random.uniform(*form.objective)),
        10.0 ** (magnitude * random.uniform(*form.columns, problem.column_count)),
        10.0 ** (magnitude * random.uniform(*form.rows, problem.row_count)),
    )
    problem = units.restate(problem)
    if form.constant is not None:
        problem = replace(problem, constant=problem.constant + 10.0 ** (magnitude * form.constant))
    if form.bystanders is not None:
        problem = _with_bystanders(problem, *(10.0 ** (magnitude * p) for p in form.bystanders))
    if form.infinity is not None:
        problem = _with_huge_bounds(
            problem, 10.0 ** max(magnitude * form.infinity, LEAST_HUGE_BOUND)
        )
    return problem, units


def _with_bystanders(problem: Problem, value: float, cost: float) -> Problem:
    """Two more free columns and two more rows: one is fixed, and the other is nonnegative."""
    (m, n), matrix, quadratic = problem.matrix.shape, problem.matrix, problem.quadratic
    start = problem.start or StartingPoint(np.full(n, np.nan), np.zeros(n, np.int8))
    return replace(
        problem,
        matrix=SparseMatrix.from_entries(
            (m + 2, n + 2),
            np.append(matrix.index, [m, m + 1]),
            np.append(matrix.entry_columns(), [n, n + 1]),
            np.append(matrix.value, [1.0, 1.0]),
        ),
        lower=np.concatenate([problem.lower[:n], [-np.inf] * 2, problem.lower[n:], [value, 0.0]]),
        upper=np.concatenate([problem.upper[:n], [np.inf] * 2, problem.upper[n:], [value, np.inf]]),
        cost=np.append(problem.cost, [0.0, -cost if problem.maximize else cost]),
        column_names=[*problem.column_names, "large", "costly"],
        row_names=[*problem.row_names, "fix_large", "hold_costly"],
        quadratic=quadratic
        and SparseMatrix.from_entries(
            (n + 2, n + 2), quadratic.index, quadratic.entry_columns(), quadratic.value
        ),
        start=StartingPoint(
            np.pad(start.x, (0, 2)),
            np.pad(start.state, (0, 2)),
            None if start.multipliers is None else np.pad(start.multipliers, (0, 2)),
        ),
    )


def _with_huge_bounds(problem: Problem, huge: float) -> Problem:
    """The row that repeats an MPS model's objective is no constraint, and stays free."""
    lower = np.where(np.isinf(problem.lower), -huge, problem.lower)
    upper = np.where(np.isinf(problem.upper), huge, problem.upper)
    if problem.objective_row is not None:
        row = problem.column_count + problem.objective_row
        lower[row], upper[row] = -np.inf, np.inf
    return replace(problem, lower=lower, upper=upper)
