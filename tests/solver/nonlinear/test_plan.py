import numpy as np
import pytest
from support.logged import logged
from support.membrane import membrane
from support.smooth import HS71_OPTIMUM, hs71

from pysnopt_cli import make_problem
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver import nonlinear_methods


def test_a_small_model_goes_to_sqp():
    run = logged(hs71(second=True))
    assert run.result.exit is Exit.OPTIMAL and not run.interior


def test_a_large_model_goes_to_the_interior_method_unless_the_option_forbids_it():
    chosen, forbidden = logged(membrane(300)), logged(membrane(300), method="active set")
    assert "Interior method, for a model with 300 columns" in chosen.summary
    assert chosen.interior and not forbidden.interior
    assert chosen.result.objective == pytest.approx(forbidden.result.objective)
    at_floor = chosen.result.x == -0.5
    assert at_floor.any() and (at_floor == (forbidden.result.x == -0.5)).all()


def test_without_second_derivatives_only_many_degrees_of_freedom_do():
    assert not logged(membrane(300), hessian="bfgs", major_iterations_limit=1).interior
    run = logged(membrane(1500), hessian="bfgs")
    assert "1499 degrees of freedom" in run.notes and run.result.counts.hessian_evaluations == 0
    assert run.result.objective == pytest.approx(logged(membrane(1500)).result.objective)


@pytest.mark.parametrize(("free", "is_sqp"), [(0, False), (5, True), (100, False)])
def test_with_few_degrees_of_freedom_sqp_comes_before_elastic_mode(free, is_sqp, monkeypatch):
    monkeypatch.setattr(nonlinear_methods, "PATIENCE", 1)
    n = 400

    def funcon(x):
        return x[free:] ** 3 + x[free:], 3 * x[free:] ** 2 + 1

    rows = {"jacobian_pattern": np.eye(n)[free:], "funcon_lower": 2.0, "funcon_upper": 2.0}
    parts = {"x0": np.full(n, 30.0), "funobj": lambda x: (x @ x, 2 * x), "funcon": funcon}
    run = logged(make_problem(**parts, **rows))
    assert run.result.objective == pytest.approx(n - free, rel=1e-5)
    assert ("elastic mode" not in run.notes) == is_sqp
    assert "SQP method" in run.notes or not is_sqp


def test_sqp_that_uses_up_its_allowance_is_relieved(monkeypatch):
    monkeypatch.setattr(nonlinear_methods, "ALLOWANCE", 1e-6)
    run = logged(hs71(second=True))
    assert "used up its allowance" in run.notes and run.interior
    assert run.result.objective == pytest.approx(HS71_OPTIMUM)
