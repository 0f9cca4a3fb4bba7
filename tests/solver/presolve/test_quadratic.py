"""Presolve on convex QPs, in which some columns of a reducible LP are curved."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.lps import dense, sparse
from support.quadratic import DenseQP
from support.reducible import reducible_lp

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events.presolve import Presolved


def reducible_qp(seed):
    problem, rng = reducible_lp(seed), np.random.default_rng(seed)
    is_curved = rng.random(problem.column_count) < 0.4
    is_curved[0] = True
    factor = rng.integers(1, 3, (3, len(is_curved))) * rng.choice([-1, 1], len(is_curved))
    hessian = (factor * is_curved).T @ (factor * is_curved)
    return replace(problem, quadratic=sparse(-hessian if problem.maximize else hessian))


def test_postsolve_gives_the_optimum_its_duals_and_a_basis():
    triggered, restored = Counter(), 0
    for seed in range(400):
        problem = reducible_qp(seed)
        run, plain = logged(problem, method="interior"), logged(problem, method="active set")
        result = run.result
        assert result.inform == plain.result.inform, seed
        if result.inform or not run.of(Presolved):
            continue
        assert result.objective == pytest.approx(plain.result.objective, abs=1e-6), seed
        sense, array = -1 if problem.maximize else 1, dense(problem.matrix)
        hessian, cost = sense * dense(problem.quadratic), sense * problem.cost
        qp = DenseQP(hessian, cost, array, problem.lower, problem.upper)
        assert qp.error(result.x, sense * result.duals) < 1e-5, seed
        basic = np.hstack((array, -np.eye(len(array))))[:, result.basis.state == State.BASIC]
        assert basic.shape[1] == len(array) == np.linalg.matrix_rank(basic), seed
        triggered.update(name for name, count in run.of(Presolved)[0].counts.items() if count)
        # No iteration of the active-set method has had to mend it.
        restored += result.iterations == max(len(run.interior) - 1, 0)
        triggered["models"] += 1
    assert len(triggered) >= 14 and restored >= 0.97 * triggered["models"] >= 200, triggered


def test_presolve_no_leaves_a_qp_whole():
    assert logged(reducible_qp(1), method="interior").of(Presolved)
    assert not logged(reducible_qp(1), method="interior", presolve=False).of(Presolved)
