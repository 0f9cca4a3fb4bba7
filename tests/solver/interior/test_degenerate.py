"""Presolve and elastic mode, and models that have no interior or dependent rows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import diags
from support.logged import logged
from support.smooth import HS71_OPTIMUM, hs71, model, sparse

from pysnopt_cli import Options, make_problem
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver import nonlinear_methods, plans, solve
from pysnopt_cli.solver.interior import kkt
from pysnopt_cli.solver.interior.kernels import Tightening
from pysnopt_cli.solver.planning import Attempt, Ending, Origin

INF = np.inf
GOAL = np.array([3.0, -1.0, 2.0, 4.0, 5.0, 6.0])
ROWS = np.array(
    [
        [2, 0, 0, 0, 0, 0],  # 2 x0 <= 2, a bound
        [0, 1, 1, 0, 0, 0],  # x1 + x2 <= 0, which forces both to zero
        [0, 0, 5, -1, 0, 0],  # 5 x2 - x3 = -1, which then fixes x3
        [0, 0, 0, 0, 1, 1],  # x4 + x5 >= -1, which the bounds imply
        [0, 0, 0, 1, 1, 1],  # x3 + x4 + x5 <= 10, which stays
    ],
    float,
)
ROW_BOUNDS = np.array([[-INF, -INF, -1, -1, -INF], [2, 0, -1, INF, 10]])


def reducible(sign=1):
    def funobj(x):
        return sign * np.sum(np.cosh(x - GOAL)), sign * np.sinh(x - GOAL)

    sides = {"row_lower": ROW_BOUNDS[0], "row_upper": ROW_BOUNDS[1]}
    return make_problem(
        x0=np.ones(6), funobj=funobj, lower=0.0, matrix=ROWS, maximize=sign < 0, **sides
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_presolve_restores_the_duals_of_the_rows_it_drops(sign):
    run = logged(reducible(sign), method="interior")
    assert "Presolve drops 4 rows and fixes 3 columns" in run.notes
    x, duals = run.result.x, sign * run.result.duals
    assert run.result.exit is Exit.OPTIMAL
    assert x == pytest.approx([1, 0, 0, 1, 4, 5], abs=1e-5)
    reduced = np.sinh(x - GOAL) - ROWS.T @ duals
    assert (reduced > -1e-5).all() and np.abs(reduced * x).max() < 1e-4
    assert (duals[[0, 1, 4]] < 0).all() and duals[3] == 0
    again = logged(reducible(sign), run.result.basis)
    assert again.result.exit is Exit.OPTIMAL and again.result.counts.major_iterations <= 1


def test_presolve_can_be_forbidden():
    assert "Presolve" not in logged(reducible(), method="interior", presolve=False).notes


def test_rows_that_contradict_each_other_are_left_to_the_verdict():
    found = Tightening(
        sparse(np.array([[1.0, 1.0]])), np.array([0, 2, -INF]), np.array([9, 3, 1.0]), 0
    )
    assert found.is_contradicted
    problem = reducible()
    lower = problem.lower.copy()
    lower[0] = 1.5
    assert logged(replace(problem, lower=lower), method="interior").result.exit is Exit.INFEASIBLE


@pytest.fixture
def elastic_first(monkeypatch):
    first = Attempt(None, Ending.BEGINNING, nonlinear_methods.ELASTIC, Origin.COLD)
    monkeypatch.setattr(solve, "NONLINEAR", (first, *plans.NONLINEAR))


@pytest.mark.usefixtures("elastic_first")
@pytest.mark.parametrize("second", [True, False])
def test_elastic_mode_ends_at_the_model_s_own_optimum(second):
    run = logged(hs71(second=second))
    assert run.result.exit is Exit.OPTIMAL and "SQP" not in run.notes
    assert run.result.objective == pytest.approx(HS71_OPTIMUM)


@pytest.mark.usefixtures("elastic_first")
def test_the_elastic_weight_rises_until_the_row_holds():
    """The objective is flat at the start, and the row's multiplier is about 1e4."""
    problem = model(
        lambda x: 5e3 * x @ x, [0.0, 0.0], [(1, lambda x: x[0] + x[1] ** 2, 1)], second=True
    )
    run = logged(replace(problem, upper=np.append([INF, 0.1], problem.upper[2:])))
    assert "Elastic weight increased" in run.notes and run.result.exit is Exit.OPTIMAL
    assert run.result.x[0] + run.result.x[1] ** 2 == pytest.approx(1)


@pytest.mark.usefixtures("elastic_first")
def test_elastic_mode_goes_on_from_its_memory():
    whole = solve.solve(hs71(second=True))
    part = solve.solve(hs71(second=True), Options(major_iterations_limit=4), memory={})
    rest = solve.solve(hs71(second=True), basis=part.basis, memory=part.memory)
    assert rest.exit is Exit.OPTIMAL
    assert 4 + rest.counts.major_iterations == whole.counts.major_iterations


def test_a_slow_interior_method_goes_elastic_unless_that_is_forbidden(monkeypatch):
    monkeypatch.setattr(nonlinear_methods, "PATIENCE", 1)
    run = logged(hs71(second=True), method="interior")
    assert "in elastic mode" in run.notes and run.result.objective == pytest.approx(HS71_OPTIMUM)
    run = logged(hs71(second=True), method="interior", elastic_mode=0)
    assert "in elastic mode" not in run.notes and run.result.exit is Exit.OPTIMAL


def test_many_dependent_rows_leave_the_factors_sparse():
    """Each link of a chain is stated three times."""
    n, goal = 4 * kkt.FEW_DELAYS, np.linspace(0, 1, 4 * kkt.FEW_DELAYS)
    links = diags([1.0, -1.0], [0, 1], (n - 1, n)).toarray()
    problem = make_problem(
        x0=goal,
        funobj=lambda x: (np.sum(np.cosh(x - goal)), np.sinh(x - goal)),
        matrix=np.vstack((links, 2 * links, 3 * links)),
        row_lower=0.0,
        row_upper=0.0,
    )
    run = logged(problem)
    assert run.result.exit is Exit.OPTIMAL and run.result.x == pytest.approx(
        np.full(n, 0.5), abs=1e-5
    )
    assert max(line.factor_length for line in run.interior) < 100 * n


def test_ill_conditioned_factors_without_rows_are_not_made_again(monkeypatch):
    """Squared fourth differences on 200 points: the Hessian's condition number is about 1e16."""
    rows, asked = 1e6 * np.diff(np.pad(np.eye(200), ((2, 2), (0, 0))), 4, axis=0), []
    monkeypatch.setattr(kkt.KKTSystem, "stabilize", lambda system: asked.append(system))

    def funobj(x):
        r = rows @ x - 1
        return r @ r / 2 + np.sum(r**4) / 4, (r + r**3) @ rows

    def funhess(x, weight, multipliers):
        return weight * rows.T * (1 + 3 * (rows @ x - 1) ** 2) @ rows

    pattern = abs(rows.T) @ abs(rows) > 0
    problem = make_problem(
        x0=np.zeros(200), funobj=funobj, funhess=funhess, hessian_pattern=pattern
    )
    run = logged(problem, method="interior", major_iterations_limit=400)
    assert run.result.objective < 1e-8 and not asked
