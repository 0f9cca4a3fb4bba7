"""Quadratic objectives that are given as functions, and some that only look so at the start."""

import io

import numpy as np
import pytest
from scipy.sparse import csr_matrix, diags

from pysnopt_cli import Options, make_problem, solve

N = 400
DATA = np.sin(np.linspace(0, 9, N)) + np.linspace(0, 1, N)
RISING = diags([-1.0, 1.0], [0, 1], (N - 1, N))


def run(funobj, options=None, **parts):
    calls, log = [], io.StringIO()

    def counted(x):
        calls.append(x.copy())
        return funobj(x)

    parts = {"x0": np.zeros(N), "matrix": RISING, "row_lower": 0.0, **parts}
    return solve(make_problem(funobj=counted, **parts), options, log=log), calls, log.getvalue()


def distance(x):
    return 3 * (x - DATA) @ (x - DATA), 6 * (x - DATA)


def isotonic_fit():
    """The min-max formula for the rising sequence that is nearest to DATA."""
    sums, k = np.append(0, np.cumsum(DATA)), np.arange(N)
    with np.errstate(all="ignore"):
        means = (sums[1:] - sums[:-1, None]) / (k + 1 - k[:, None])
    return np.array([means[: i + 1, i:].min(axis=1).max() for i in k])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_convex_one_is_solved_in_a_few_calls(sign):
    result, calls, _ = run(lambda x: [sign * it for it in distance(x)], maximize=sign < 0)
    assert result.inform == 0
    assert result.x == pytest.approx(isotonic_fit(), abs=1e-4)
    assert result.objective == pytest.approx(sign * distance(result.x)[0], rel=1e-14)
    assert len(calls) <= 9


def test_a_concave_one_ends_at_a_vertex_in_a_few_calls():
    def funobj(x):
        return [-it for it in distance(x)]

    result, calls, _ = run(funobj, lower=-3.0, upper=3.0, row_lower=-np.inf)
    assert result.inform == 0
    assert np.abs(result.x) == pytest.approx(np.full(N, 3.0))
    assert len(calls) <= 10


def test_one_that_is_quadratic_only_near_the_start_is_found_out():
    def funobj(x):
        beyond = np.maximum(x - 0.5, 0)
        return distance(x)[0] + np.sum(beyond**3), distance(x)[1] + 3 * beyond**2

    result, _, log = run(funobj, row_lower=-np.inf)
    assert "not quadratic after all" in log
    assert result.inform == 0
    assert np.abs(funobj(result.x)[1]).max() < 1e-5


def test_a_limit_reports_the_function_at_the_point():
    result, _, _ = run(distance, Options(iterations_limit=2))
    assert result.inform == 3
    assert result.objective == pytest.approx(distance(result.x)[0])


def test_rows_that_cannot_hold_are_infeasible():
    upper = np.append(np.full(N - 1, np.inf), -1.0)
    result, _, _ = run(distance, lower=np.append(0.0, np.full(N - 1, -np.inf)), upper=upper)
    assert result.inform == 1


def test_equations_alone_need_no_probes():
    calls = []

    def funcon(x):
        calls.append(x)
        return x + x**3 / 10, 1 + 0.3 * x**2

    sides = {"funcon_lower": DATA, "funcon_upper": DATA}
    result = solve(make_problem(x0=np.zeros(N), funcon=funcon, jacobian_pattern=np.eye(N), **sides))
    assert result.inform == 0
    assert len(calls) <= result.counts.major_iterations + 3


def scattered_squares(n, weights):
    """The sum of w[i] (x[i] + x[j] + x[k])^2 / 2, with j and k at random."""
    columns = np.column_stack([np.arange(n), np.random.default_rng(0).integers(0, n, (n, 2))])
    sums = csr_matrix((np.ones(3 * n), columns.ravel(), np.arange(0, 3 * n + 1, 3)), (n, n))
    hessian = sums.T @ diags(weights) @ sums
    return lambda x: (x @ (hessian @ x) / 2, hessian @ x)


def test_a_singular_hessian_is_convex_in_spite_of_the_errors_of_differences():
    weights = np.arange(1.0, N + 1) * (np.arange(N) % 4 > 0)
    result, _, log = run(scattered_squares(N, weights), x0=DATA + 2, lower=0.1, row_lower=-np.inf)
    assert "solved as a QP" in log
    assert result.inform == 0
    assert result.objective == pytest.approx(weights.sum() * 0.3**2 / 2)


def test_a_nonconvex_one_with_many_equations_gets_the_interior_method():
    pairs = {"matrix": np.kron(np.eye(N // 2), [1, 1]), "row_lower": 1.0, "row_upper": 1.0}
    result, _, log = run(lambda x: [-it for it in distance(x)], lower=0.0, **pairs)
    assert "nonconvex QP" in log and "Barrier" in log
    assert result.inform == 0
    assert result.x == pytest.approx(result.x.round(), abs=1e-6)
