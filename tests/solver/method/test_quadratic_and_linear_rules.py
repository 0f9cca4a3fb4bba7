from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.quadratic import random_qp

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.method import linear, quadratic


@pytest.fixture
def no_allowance(monkeypatch):
    monkeypatch.setattr(quadratic, "LEAST_ALLOWANCE", 1e3)
    monkeypatch.setattr(quadratic, "COLD_ALLOWANCE", 0.0)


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
    patient = logged(problem, presolve=False)
    monkeypatch.setattr(linear, "CRAWLING", 0.5)
    monkeypatch.setattr(linear, "CRAWLING_WORK", 0.0)
    monkeypatch.setattr(linear, "CRAWLING_ALLOWANCE", 1e-6)
    overtaken = logged(problem, presolve=False)
    assert overtaken.interior and not patient.interior
    assert overtaken.result.objective == pytest.approx(patient.result.objective)
