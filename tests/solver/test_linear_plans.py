import subprocess
from dataclasses import replace

import numpy as np
import pytest
from support.command import DIET, PYTHON
from support.logged import logged
from support.lps import make_lp, random_lp
from support.quadratic import random_qp

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver import costs


@pytest.fixture
def no_allowance(monkeypatch):
    monkeypatch.setattr(costs, "LEAST_ALLOWANCE", 1e3)
    monkeypatch.setattr(costs, "COLD_ALLOWANCE", 0.0)


def test_a_small_qp_stays_with_the_active_set_method():
    assert not logged(random_qp(1, 40, 20).problem()).interior


@pytest.mark.usefixtures("no_allowance")
@pytest.mark.parametrize("convex", [True, False])
def test_only_a_convex_qp_changes_method_when_its_allowance_is_spent(convex):
    qp = random_qp(1, 40, 20, boxed=True)
    qp.hessian -= (0 if convex else 50) * np.eye(40)
    run = logged(qp.problem())
    assert run.result.exit is Exit.OPTIMAL
    assert bool(run.interior) == convex
    assert qp.error(run.result.x, run.result.duals) < 1e-5


def test_a_simplex_method_that_crawls_is_overtaken(monkeypatch):
    problem = replace(random_qp(2, 400, 250, boxed=True).problem(), quadratic=None)
    patient = logged(problem, presolve=False, method="active set")
    monkeypatch.setattr(costs, "LEAST_SIMPLEX_WORK", 0.0)
    monkeypatch.setattr(costs, "SHORT_SOLVE", 0.0)
    overtaken = logged(problem, presolve=False)
    assert overtaken.interior and not patient.interior
    assert overtaken.result.objective == pytest.approx(patient.result.objective)


def test_a_short_simplex_solve_is_not_overtaken():
    run = logged(replace(random_qp(2, 150, 90, boxed=True).problem(), quadratic=None))
    assert run.result.iterations > 100 and not run.interior


def test_a_restart_that_is_clearly_infeasible_ends_at_its_proof():
    problem = make_lp([1, 1], [[1, 1], [1, 2]], [0, 0, 1, -np.inf], [9, 9, np.inf, 4])
    basis = logged(problem).result.basis
    problem.lower[2] = 7
    short, whole = logged(problem, basis), logged(problem, basis, elastic_mode=1)
    assert short.result.exit is whole.result.exit is Exit.INFEASIBLE
    assert "minimizing the sum" not in short.notes
    assert whole.result.solution.infeasibility_sum == pytest.approx(3)
    assert logged(problem).result.solution.infeasibility_sum == pytest.approx(3)


@pytest.mark.parametrize("excess", [1e-9, 1e-7, 5e-7, 1e-6, 3e-6, 1e-5, 1e-4])
def test_a_restart_that_is_barely_infeasible_has_the_cold_verdict(excess):
    problem = make_lp([1, 1], [[1, 1], [1, 2]], [0, 0, 1, -np.inf], [9, 9, np.inf, 4])
    basis = logged(problem).result.basis
    problem.lower[2] = 4 + excess
    assert logged(problem, basis).result.exit is logged(problem).result.exit


def test_a_keyword_that_the_method_ignores_is_named_once():
    problem = random_qp(1, 40, 20).problem()
    line = "Partial price has no effect on the interior method"
    assert logged(problem, method="interior", partial_price=3).notes.count(line) == 1
    assert "no effect" not in logged(problem, partial_price=3).notes
    assert "no effect" not in logged(problem, method="interior", crash_tolerance=0.1).notes


def test_stating_the_default_scale_tolerance_changes_no_restart():
    problem = random_lp(3, size=200, solvable=True)
    basis = logged(problem, iterations_limit=20).result.basis
    assert logged(problem, basis, scale_tolerance=0.9).summary == logged(problem, basis).summary


def test_a_simplex_solve_imports_no_other_method():
    code = (
        "import sys, pysnopt_cli as p; p.solve(p.read_model(sys.argv[1]));"
        "print(*(name.split('.')[2] for name in sys.modules if '_cli.solver.' in name))"
    )
    loaded = subprocess.check_output([*PYTHON, "-c", code, DIET], text=True).split()
    assert "simplex" in loaded
    assert not {"interior", "qp", "sqp", "nonlinear", "ldl", "crossover"} & set(loaded)


def test_a_small_nonlinear_solve_imports_only_sqp():
    code = (
        "import sys, pysnopt_cli as p, scipy.optimize as s;"
        "assert s.minimize(s.rosen, [0, 0], jac=s.rosen_der, method=p.minimize).success;"
        "print(*(name.split('.')[2] for name in sys.modules if '_cli.solver.' in name))"
    )
    loaded = subprocess.check_output([*PYTHON, "-c", code], text=True).split()
    assert "sqp" in loaded
    assert not {"interior", "crossover", "presolve", "restatement"} & set(loaded)
