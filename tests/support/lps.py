"""Small LPs from dense arrays, HiGHS's answer to them, and a check that shares no solver code."""

import highspy
import numpy as np

from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

INF = np.inf


def dense(matrix):
    array = np.zeros(matrix.shape)
    array[matrix.index, matrix.entry_columns()] = matrix.value
    return array


def sparse(array):
    array = np.asarray(array, float)
    rows, columns = np.nonzero(array)
    return SparseMatrix.from_entries(array.shape, rows, columns, array[rows, columns])


def make_lp(cost, array, lower, upper, **more):
    """The bounds cover the columns and then the rows."""
    matrix = sparse(array)
    return Problem(
        name="T",
        matrix=matrix,
        lower=np.array(lower, float),
        upper=np.array(upper, float),
        cost=np.array(cost, float),
        column_names=[f"X{j + 1}" for j in range(matrix.column_count)],
        row_names=[f"R{i + 1}" for i in range(matrix.row_count)],
        **more,
    )


def random_lp(seed, size=10, solvable=False):
    """Small integers make it degenerate. Its variables are free, fixed, ranged and one-sided."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(size // 2 if solvable else 0, size + 1, 2)
    density = rng.choice([0.15, 0.4, 0.9]) * min(1, 15 / size)
    array = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < density)
    x = rng.integers(-2, 3, columns)
    centre = np.concatenate((x, array @ x)).astype(float)
    if not solvable and rng.random() < 0.3:
        centre += rng.integers(-2, 3, len(centre))
    lower = centre - rng.choice([0, 0, 1, 3, INF], len(centre))
    upper = centre + rng.choice([0, 1, 3, INF, INF], len(centre))
    cost = rng.integers(-3, 4, columns)
    if solvable or rng.random() < 0.5:  # costs that some duals of the right signs account for
        d = rng.integers(0, 3, len(centre)) * np.isfinite(lower)
        d -= rng.integers(0, 3, len(centre)) * np.isfinite(upper)
        cost = d[:columns] + array.T @ d[columns:]
    maximize = bool(rng.random() < 0.3)
    return make_lp(-cost if maximize else cost, array, lower, upper, maximize=maximize)


def highs_answer(problem):
    """(inform, objective). Feasibility is settled first, without the objective."""
    matrix, columns = problem.matrix, problem.column_count
    if columns == 0:
        return (0 if (problem.lower <= 0).all() and (problem.upper >= 0).all() else 1), 0.0
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.start, matrix.index
    lp.a_matrix_.value_ = matrix.value
    lp.col_lower_, lp.row_lower_ = np.split(problem.lower, [columns])
    lp.col_upper_, lp.row_upper_ = np.split(problem.upper, [columns])
    sense = -1 if problem.maximize else 1
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    for inform, cost in ((1, 0 * problem.cost), (2, sense * problem.cost)):
        lp.col_cost_ = cost
        highs.passModel(lp)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return inform, None
    return 0, sense * highs.getInfo().objective_function_value + problem.constant


def assert_optimal(problem, result, tolerance=1e-6):
    """Feasibility, the signs of the multipliers and complementarity, from the dense data."""
    assert result.inform == 0
    array = dense(problem.matrix)
    value = np.concatenate((result.x, array @ result.x))
    assert (value >= problem.lower - tolerance).all()
    assert (value <= problem.upper + tolerance).all()
    d = np.concatenate((problem.cost - array.T @ result.duals, result.duals))
    d *= -1 if problem.maximize else 1
    assert (value - problem.lower)[d > tolerance].max(initial=0) <= tolerance
    assert (problem.upper - value)[d < -tolerance].max(initial=0) <= tolerance
    assert (result.basis.state == 3).sum() == problem.row_count
