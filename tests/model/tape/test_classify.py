"""Which models become LPs and QPs."""

import numpy as np
import pytest
from support.nl_files import (
    DIVIDE,
    MINUS,
    PLUS,
    SIN,
    SUM,
    TIMES,
    nl_bytes,
    read_nl_bytes,
    square,
)


def dense(matrix):
    return np.array([matrix.times(unit) for unit in np.eye(matrix.column_count)]).T.tolist()


def test_linear_expressions_make_an_lp(tmp_path):
    data = nl_bytes(
        2,
        (PLUS, (DIVIDE, "v2", 2), 7),
        [(MINUS, "v2", 1)],
        defined=[(PLUS, (TIMES, 4, "v0"), "v1")],
        row_bounds=[(0, 5)],
        terms={0: {1: 10}},
        cost={0: 1},
    )
    problem = read_nl_bytes(tmp_path, data)
    assert problem.functions is problem.quadratic is None
    assert (problem.cost.tolist(), problem.constant) == ([3, 0.5], 7)
    assert dense(problem.matrix) == [[4, 11]]
    assert (problem.lower[2], problem.upper[2]) == (1, 6)


def test_a_quadratic_objective_makes_a_qp(tmp_path):
    objective = (PLUS, square((MINUS, (TIMES, 2, "v0"), 3)), (TIMES, "v0", "v1"))
    problem = read_nl_bytes(tmp_path, nl_bytes(3, objective, ["v2"], cost={2: 5}))
    assert problem.functions is None
    assert dense(problem.quadratic) == [[8, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert (problem.cost.tolist(), problem.constant) == ([-12, 0, 5], 9)


def test_a_nonlinear_row_keeps_a_quadratic_objective_general(tmp_path):
    rows = [(PLUS, "v3", 2), (SIN, "v1"), "v2"]
    problem = read_nl_bytes(tmp_path, nl_bytes(4, square("v0"), rows))
    functions = problem.functions
    assert problem.quadratic is None
    assert (functions.objective_variables, functions.jacobian_pattern.shape) == (1, (2, 2))
    assert functions.evaluate(np.full(4, 3.0), True).constraints.tolist() == [0, np.sin(3)]
    assert dense(problem.matrix) == [[0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 1, 0]]


@pytest.mark.parametrize(
    "data",
    [
        nl_bytes(4000, square((SUM, *(f"v{k}" for k in range(4000))))),
        nl_bytes(1, square((MINUS, "v0", 1e7))),
        nl_bytes(2, square((MINUS, "v0", "v1")), x=[1e7, 1e7]),
    ],
    ids=["dense", "large constant", "cancelling terms"],
)
def test_a_square_that_is_better_unexpanded_stays_general(tmp_path, data):
    problem = read_nl_bytes(tmp_path, data)
    assert problem.functions is not None and problem.quadratic is None
