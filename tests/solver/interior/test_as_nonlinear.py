from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.quadratic import DenseQP, random_qp

from pysnopt_cli.model.exits import Exit

INF = np.inf


@pytest.mark.parametrize("seed", range(10))
def test_a_nonconvex_qp_ends_at_a_kkt_point_that_is_called_local(seed):
    qp = random_qp(seed, rank=3, boxed=True)
    qp.hessian -= np.eye(12)
    run = logged(qp.problem(), method="interior")
    result = run.result
    assert run.interior and result.exit is Exit.OPTIMAL and "local" in run.notes
    assert qp.error(result.x, result.solution.reduced_gradient[12:]) < 1e-5
    assert result.counts.function_evaluations == 0


def test_a_start_on_a_saddle_is_left():
    saddle = DenseQP(np.diag([1, -1]), [0, 0], [], [-1, -1], [1, 1])
    assert logged(saddle.problem(), method="interior").result.objective == pytest.approx(-0.5)


def test_an_unbounded_one_gets_its_ray_from_the_active_set_method():
    result = logged(DenseQP([[-1]], [0], [], [1], [INF]).problem(), method="interior").result
    assert result.exit is Exit.UNBOUNDED and result.ray[0] > 0


def test_a_basis_with_many_superbasics_restarts_without_the_reduced_hessian():
    size = 1200
    cost = np.sin(np.arange(size))
    problem = DenseQP(np.eye(size), cost, [], [-0.9] * size, [0.9] * size).problem()
    basis = logged(problem).result.basis
    assert logged(problem, basis).result.counts.iterations == 0
    run = logged(replace(problem, upper=problem.upper - 0.1), basis)
    assert "superbasics" in run.notes and run.interior
    assert run.result.x == pytest.approx((-cost).clip(-0.9, 0.8), abs=1e-4)
