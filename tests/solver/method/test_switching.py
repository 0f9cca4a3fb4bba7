from dataclasses import replace

import pytest
from support.logged import logged
from support.quadratic import random_qp

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.method import costs, linear, quadratic


def test_a_qp_changes_method_when_its_allowance_runs_out(monkeypatch):
    problem = random_qp(2, 60, 30).problem()
    alone = logged(problem)
    monkeypatch.setattr(quadratic, "LEAST_ALLOWANCE", 0.0)
    monkeypatch.setattr(costs, "ITERATIONS", 0.01)
    switched = logged(problem)
    assert not alone.interior and switched.interior and "allowance" in switched.notes
    assert switched.result.objective == pytest.approx(alone.result.objective)
    assert not logged(problem, method="active set").interior


def test_an_lp_changes_method_when_the_simplex_method_has_cost_more(monkeypatch):
    problem = replace(random_qp(2, 300, 200, boxed=True).problem(), quadratic=None)
    alone = logged(problem, method="active set")
    monkeypatch.setattr(linear, "LEAST_WORK", 0.0)
    monkeypatch.setattr(costs, "ITERATIONS", 0.01)
    switched = logged(problem)
    assert not alone.interior and switched.interior and "Crossover" in switched.notes
    assert switched.result.exit is Exit.OPTIMAL
    assert switched.result.objective == pytest.approx(alone.result.objective)
