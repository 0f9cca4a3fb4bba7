import numpy as np
import pytest
from support.quadratic import DenseQP, random_qp, sparse

from pysnopt_cli.model.basis import State
from pysnopt_cli.solver.control import Reason
from pysnopt_cli.solver.qp.solver import Status

INF = np.inf


def error(qp, solver, elastic=INF):
    columns = len(qp.cost)
    return qp.error(solver.value[:columns], solver.reduced_gradient[columns:], elastic)


def assert_solved(qp, solver, label=None, elastic=INF):
    assert solver.solve() is Status.OPTIMAL, label
    assert error(qp, solver, elastic) < 1e-5, label
    assert np.count_nonzero(solver.state == State.BASIC) == len(qp.matrix), label


def test_the_reduced_hessian_is_kept_only_while_it_is_exact():
    qp = random_qp(1, 60, 10)
    qp.lower[:60], qp.upper[:60] = -INF, INF
    solver = qp.solver()
    assert_solved(qp, solver)
    solver.cost[:] = qp.cost = qp.cost + 1e-3
    assert_solved(qp, solver)
    assert (solver.factors_kept, solver.iterations) == (1, 1)
    qp.hessian[0, 0] *= 1.001
    assert_solved(qp, solver)
    assert (solver.factors_kept, solver.iterations) == (1, 1)


def test_a_quasi_newton_factor_is_kept_for_the_next_solve():
    qp = random_qp(1, 60, 10)
    qp.lower[:60], qp.upper[:60] = -INF, INF
    solver = qp.solver(qp_solver="qn")
    assert_solved(qp, solver)
    first = solver.iterations
    qp.hessian[0, 0] *= 1.001
    assert_solved(qp, solver)
    assert solver.factors_kept == 1 and solver.iterations < first / 4


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"qp_solver": "cg"},
        {"qp_solver": "cg", "cg_preconditioning": 1},
        {"qp_solver": "qn"},
        {"reduced_hessian_dimension": 3},
        {"factorization_frequency": 1, "check_frequency": 1, "expand_frequency": 5},
    ],
    ids=str,
)
@pytest.mark.parametrize("rank", [None, 3, 0])
def test_convex_qps_reach_their_optimality_conditions(options, rank):
    for seed in range(60):
        qp = random_qp(seed, 4 + seed % 23, seed % 13, rank, boxed=rank is not None)
        assert_solved(qp, qp.solver(**options), seed)


def test_indefinite_qps_end_with_positive_curvature_on_the_superbasics():
    for seed in range(150):
        qp = random_qp(seed, 4 + seed % 23, seed % 13, boxed=True)
        qp.hessian -= np.eye(len(qp.cost)) * qp.hessian.diagonal().mean() / 2
        solver = qp.solver()
        assert_solved(qp, solver, seed)
        whole = np.hstack((qp.matrix, -np.eye(len(qp.matrix))))
        held = np.eye(len(solver.state))[np.isin(solver.state, (0, 1, 4))]
        null = np.linalg.svd(np.vstack((whole, held)))[2][len(whole) + len(held) :, : len(qp.cost)]
        assert np.linalg.eigvalsh(null @ qp.hessian @ null.T).min(initial=1) > 0, seed


def test_convexifying_solves_the_shifted_problem():
    for seed in range(40):
        qp = random_qp(seed)
        solver = qp.solver()
        assert solver.solve(convexify=True) is Status.OPTIMAL
        assert solver.shift == 0
        qp.hessian -= 100 * np.eye(12)
        solver = qp.solver()
        assert solver.solve(convexify=True) is Status.OPTIMAL, seed
        qp.hessian += solver.shift * np.eye(12)
        assert error(qp, solver) < 1e-5, seed


def test_elastic_bounds_cost_their_weight():
    for seed in range(150):
        qp = random_qp(seed, rank=seed % 14, boxed=True)
        moved = np.random.default_rng(seed).integers(-9, 10, 8)
        qp.lower[12:] += moved
        qp.upper[12:] += moved
        solver = qp.solver()
        solver.elastic[12:] = [0.5, 20, 1e4][seed % 3]
        assert_solved(qp, solver, seed, solver.elastic)


@pytest.mark.parametrize("columns", [10, 160])
def test_every_form_of_hessian_gives_the_same_point(columns):
    rng = np.random.default_rng(0)
    diagonal, vectors = 1 + rng.random(columns - 2), rng.normal(size=(3, columns - 2))
    weights = np.array([1, -1e-3, 2])
    block = np.diag(diagonal) + vectors.T * weights @ vectors
    qp = random_qp(1, columns, 4, boxed=True)
    qp.hessian = np.pad(block, (0, 2))
    qp.lower[: columns - 2], qp.upper[: columns - 2] = -INF, INF
    for form, parts in (
        ("set_dense", (block,)),
        ("set_sparse", (sparse(block),)),
        ("set_diagonal", (diagonal,)),
    ):
        solver = qp.solver()
        getattr(solver.hessian, form)(*parts)
        if form == "set_diagonal":
            solver.hessian.add_low_rank(vectors, weights)
        assert_solved(qp, solver, form)
        assert solver.iterations < 25


def test_a_warm_start_survives_any_change_of_the_matrix():
    for seed in range(60):
        qp, rng = random_qp(seed), np.random.default_rng(seed)
        solver = qp.solver()
        assert_solved(qp, solver)
        assert_solved(qp, solver)
        assert solver.iterations == 0, seed
        x = solver.value[:12].copy()
        solver.matrix_value *= rng.choice([0, 1e-9, 1, 1, 2], len(solver.matrix_value))
        qp.matrix[solver.matrix.index, solver.matrix.entry_columns()] = solver.matrix_value
        qp.lower[12:] += qp.matrix @ x - solver.value[12:]
        qp.upper[12:] += qp.matrix @ x - solver.value[12:]
        solver.lower[:], solver.upper[:] = qp.lower, qp.upper
        assert_solved(qp, solver, seed)


def test_conflicting_rows_are_infeasible():
    qp = DenseQP(np.eye(2), [0, 0], [[1, 1], [1, 1]], [-INF, -INF, 3, -INF], [INF, INF, INF, 1])
    assert qp.solver().solve() is Status.INFEASIBLE


def test_a_flat_descent_is_unbounded():
    solver = DenseQP([[1, -1], [-1, 1]], [-1, 0], [], [0, 0], [INF, INF]).solver()
    assert solver.solve() is Status.UNBOUNDED
    assert solver.ray == pytest.approx([1, 1])


def test_limits_end_at_a_feasible_point():
    qp = DenseQP(np.eye(9), -np.arange(1, 10), np.ones(9), [0] * 9 + [1], [INF] * 10)
    for solver, limits, status in (
        (qp.solver(), {"minor_limit": 1}, Status.MINOR_LIMIT),
        (qp.solver(), {"new_superbasics_limit": 2}, Status.NEW_SUPERBASICS_LIMIT),
        (qp.solver(superbasics_limit=3), {}, Status.SUPERBASICS_LIMIT),
    ):
        assert solver.solve(**limits) is status
        assert solver.value[:9].sum() >= 1
        assert solver.superbasics <= 3
    solver = qp.solver(iterations_limit=2)
    assert solver.solve() is Status.STOPPED
    assert (solver.stop, solver.iterations) == (Reason.ITERATION_LIMIT, 2)
