from dataclasses import replace

import numpy as np
import pytest
from support.quadratic import DenseQP, sparse

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.crossover import basis as crossover
from pysnopt_cli.solver.crossover.finish import rounded, vertex
from pysnopt_cli.solver.solve import solve


def with_interior_point(seed, curved, columns=30, rows=20):
    """A model built around a point and duals that are optimal but far from basic."""
    rng, total = np.random.default_rng(seed), columns + rows
    matrix = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.12)
    x = rng.normal(size=columns)
    value = np.concatenate((x, matrix @ x))
    side = rng.choice([0, 1, -1], total) * (rng.random(total) < rng.uniform(0.5, 1.5))
    d = side * rng.uniform(0.5, 2, total)
    fixed = (side != 0) & (rng.random(total) < 0.3)
    lower = value - np.where((side > 0) | fixed, 0, rng.choice([1, np.inf], total))
    upper = value + np.where((side < 0) | fixed, 0, rng.choice([1, np.inf], total))
    hessian = np.diag(rng.uniform(1, 2, columns) * curved)
    qp = DenseQP(hessian, d[:columns] + matrix.T @ d[columns:] - hessian @ x, matrix, lower, upper)
    return qp, value + 1e-11 * side, d[columns:] + 1e-11 * rng.normal(size=rows)


def finish(problem, value, duals):
    crossed = rounded(problem, RunControl(Options()), value, duals)
    return crossed, solve(problem, Options(method="active set"), basis=crossed.basis)


def assert_basic(qp, outcome, sense=1):
    columns, (state, value) = len(qp.cost), (outcome.basis.state, outcome.basis.value)
    assert qp.error(value[:columns], sense * outcome.duals) < 1e-7
    assert np.count_nonzero(state == State.BASIC) == len(qp.matrix)
    assert not outcome.duals[state[columns:] >= State.SUPERBASIC].any()
    whole = np.hstack((qp.matrix, -np.eye(len(qp.matrix))))
    assert np.linalg.cond(whole[:, state == State.BASIC]) < 1e10


@pytest.mark.parametrize("most_rows", [2000, 0], ids=["factorized", "matched"])
def test_a_qp_gets_a_basis_that_restarts_without_an_iteration(most_rows, monkeypatch):
    monkeypatch.setattr(crossover, "MOST_ROWS_FACTORIZED", most_rows)
    for seed in range(80):
        qp, value, duals = with_interior_point(seed, curved=True)
        sense = (-1) ** seed
        problem = qp.problem(maximize=sense < 0)
        outcome, restart = finish(problem, value, sense * duals)
        assert_basic(qp, outcome, sense)
        assert (restart.exit, restart.iterations) == (Exit.OPTIMAL, 0), seed


def test_an_lp_is_pushed_to_an_optimal_vertex():
    for seed in range(80):
        qp, value, duals = with_interior_point(seed, curved=False)
        problem = replace(qp.problem(), quadratic=None)
        basis = vertex(problem, RunControl(Options()), value, duals).basis
        outcome = solve(problem, Options(iterations_limit=0), basis=basis)
        assert outcome.exit == Exit.OPTIMAL, seed
        assert State.SUPERBASIC not in outcome.basis.state
        assert qp.error(outcome.basis.value[:30], outcome.duals) < 1e-7


def test_a_rough_point_is_finished_by_the_active_set_method():
    for seed in range(30):
        qp, value, duals = with_interior_point(seed, curved=True)
        noise = np.random.default_rng(seed).normal(0, 0.3, len(value))
        _, outcome = finish(qp.problem(), value + noise, duals + noise[30:])
        assert outcome.exit == Exit.OPTIMAL
        assert qp.error(outcome.basis.value[:30], outcome.duals) < 1e-7


def test_a_run_that_must_stop_still_gets_a_basis():
    qp, value, _ = with_interior_point(0, curved=False)
    control = RunControl(Options(), interrupted=lambda: True)
    basis, _ = crossover.cross_over(
        sparse(qp.matrix), qp.lower, qp.upper, value, np.ones(50), control, to_vertex=True
    )
    assert np.count_nonzero(basis.state == State.BASIC) == 20
