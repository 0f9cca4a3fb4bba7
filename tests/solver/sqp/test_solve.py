from dataclasses import replace

import numpy as np
import pytest
from support.shared import shared
from support.smooth import HS71_OPTIMUM, INF, hs71, model, rosenbrock, sparse, without_derivatives
from support.sqp import run

from pysnopt_cli import read_model, solve
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.exits import Exit

HESSIANS = ["exact", "full", "limited"]


@pytest.mark.parametrize("hessian", HESSIANS)
def test_rosenbrock(hessian):
    result = run(rosenbrock(second=True), hessian=hessian).result
    assert result.exit is Exit.OPTIMAL
    assert result.x == pytest.approx([1, 1], abs=1e-5)
    assert (result.counts.hessian_evaluations > 0) == (hessian == "exact")


@pytest.mark.parametrize("hessian", HESSIANS)
@pytest.mark.parametrize("scale", [0, 1, 2])
def test_hs71(hessian, scale):
    problem = hs71(second=True)
    result = run(problem, hessian=hessian, scale_option=scale).result
    assert result.exit is Exit.OPTIMAL
    assert result.objective == pytest.approx(HS71_OPTIMUM, rel=1e-6)
    assert result.basis.state[0] == State.AT_LOWER and result.x[0] == 1
    assert result.superbasics == 1
    assert result.counts.function_evaluations == len(problem.functions.points)
    assert problem.functions.finished == [0]


def test_without_derivatives_the_end_is_confirmed_by_central_differences():
    problem = hs71(spoil=without_derivatives)
    solved = run(problem)
    assert solved.result.exit is Exit.OPTIMAL
    assert solved.result.objective == pytest.approx(HS71_OPTIMUM, rel=1e-6)
    assert "c" not in solved.majors[0].flags and "c" in solved.majors[-1].flags
    assert "Calls for forward differencing" in solved.summary
    assert solved.result.counts.function_evaluations == len(problem.functions.points)


def test_central_differences_narrow_when_their_own_error_stops_the_run():
    assert run(rosenbrock((-2, 1), spoil=without_derivatives)).result.exit is Exit.OPTIMAL


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dual_is_the_change_in_the_objective_per_unit_of_the_bound(sign):
    tight = {"major_optimality_tolerance": 1e-9, "major_feasibility_tolerance": 1e-10}
    here, there = (run(hs71(product=bound, sign=sign), **tight).result for bound in (25, 25.001))
    assert here.objective == pytest.approx(sign * HS71_OPTIMUM)
    assert here.duals[0] == pytest.approx((there.objective - here.objective) / 0.001, rel=1e-3)


def test_two_runs_give_the_same_log():
    assert run(hs71(), minor_print_level=1).printed == run(hs71(), minor_print_level=1).printed


def entropy(start=(3, -1, 0.5)):
    return model(
        lambda x: np.sum(x * np.log(x)),
        start,
        linear=[(1, [1, 1, 1], 1), (0.2, [1, -1, 0], INF)],
        bounds=(0, 10),
    )


@pytest.mark.parametrize("method", [0, 1, 2])
def test_every_point_satisfies_the_linear_constraints(method):
    problem = entropy()
    result = run(problem, verify_level=-1, proximal_point_method=method).result
    points = np.array(problem.functions.points)
    assert result.exit is Exit.OPTIMAL
    assert points.min() >= 0 and (points[:, 0] - points[:, 1]).min() >= 0.2 - 1e-8
    assert points.sum(axis=1) == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize(("method", "first"), [(1, [0, 2.5]), (2, [1, 2])])
def test_the_first_point_is_the_nearest_in_the_chosen_norm(method, first):
    problem = model(lambda x: x @ x, [0, 0], linear=[(5, [1, 2], INF)])
    run(problem, proximal_point_method=method)
    assert problem.functions.points[0] == pytest.approx(first)


def test_the_proximal_iterations_limit_leaves_any_feasible_point():
    problem = model(lambda x: x @ x, [0, 0], linear=[(5, [1, 2], INF)])
    run(problem, proximal_point_method=2, proximal_iterations_limit=0)
    first = problem.functions.points[0]
    assert first @ [1, 2] == pytest.approx(5) and first != pytest.approx([1, 2])


def test_an_optimal_start_is_accepted_without_a_step():
    result = run(hs71(start=run(hs71(), major_optimality_tolerance=1e-9).result.x)).result
    assert (result.exit, result.counts.major_iterations) == (Exit.OPTIMAL, 0)


@pytest.mark.parametrize("hessian", HESSIANS)
def test_a_restart_from_the_final_basis_takes_no_step(hessian):
    first = run(hs71(second=True), hessian=hessian).result
    again = run(hs71(second=True), first.basis, hessian=hessian).result
    assert (again.exit, again.counts.major_iterations) == (Exit.OPTIMAL, 0)


def test_a_run_that_was_stopped_goes_on_to_the_same_optimum():
    stopped = run(hs71(), major_iterations_limit=2).result
    assert (stopped.exit, stopped.counts.major_iterations) == (Exit.MAJOR_ITERATION_LIMIT, 2)
    assert run(hs71(), stopped.basis).result.objective == pytest.approx(HS71_OPTIMUM)


def test_feasible_point_ignores_the_objective():
    result = run(hs71(), feasible_point=True).result
    assert result.exit is Exit.OPTIMAL and result.solution.nonlinear_violation < 1e-5
    assert result.objective > HS71_OPTIMUM + 0.1


@pytest.mark.parametrize("hessian", HESSIANS)
def test_a_quadratic_term_and_linear_columns_beside_the_functions(hessian):
    problem = model(
        None,
        [3, 0, 0],
        rows=[(-INF, lambda x: x[0] ** 2, 1)],
        linear=[(0, [1, 1, -1], 0)],
        cost=[-3, 0, -1],
        size=1,
        second=True,
        fields={"quadratic": sparse(np.diag([0, 2, 0]))},
    )
    assert run(problem, hessian=hessian).result.x == pytest.approx([1, 0.5, 1.5], abs=1e-5)


def test_given_multipliers_start_the_merit_function():
    problem = hs71()
    problem = replace(problem, start=problem.start._replace(multipliers=np.array([0.0, -50.0])))
    assert run(problem).majors[0].merit >= 16 + 50 * 12


def test_a_large_restart_after_the_bounds_move_takes_few_iterations():
    problem = read_model(str(shared("corpus/cops/gasoil_100.nl.gz")))
    moved = replace(problem, lower=problem.lower * 1.01, upper=problem.upper * 1.01)
    again = run(moved, solve(problem).basis)
    assert again.result.exit is Exit.OPTIMAL
    assert again.result.objective == pytest.approx(solve(moved).objective, rel=1e-4)
    assert again.result.iterations < 20 and again.result.counts.major_iterations <= 3
