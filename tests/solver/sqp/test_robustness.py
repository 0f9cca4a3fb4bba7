"""A small model for each cause of failure that the method knows how to get past."""

import numpy as np
import pytest
from support.smooth import INF, model, rosenbrock
from support.sqp import run

from pysnopt_cli.model.exits import Exit

pytestmark = pytest.mark.parametrize("hessian", ["exact", "bfgs"])


def solved(problem, hessian, **options):
    done = run(problem, hessian=hessian, **options)
    assert done.result.exit is Exit.OPTIMAL
    assert done.result.solution.nonlinear_violation <= 1e-5
    return done


@pytest.mark.parametrize("bounds", [(0, INF), (-INF, INF)])
def test_undefined_at_the_first_point(hessian, bounds):
    problem = model(lambda x: np.sum(x - np.log(x)), [0, 0, 0], bounds=bounds, second=True)
    done = solved(problem, hessian)
    assert done.result.x == pytest.approx([1, 1, 1], abs=1e-4)
    assert "undefined at the first point" in done.summary


def test_undefined_wherever_the_linear_rows_meet_the_bounds(hessian):
    simplex = [(1, [1, 1, 1], 1)]
    problem = model(
        lambda x: -np.sum(np.log(x)), [5, 0, 0], linear=simplex, bounds=(0, INF), second=True
    )
    assert solved(problem, hessian).result.x == pytest.approx([1 / 3] * 3, abs=1e-5)


def test_undefined_along_the_step(hessian):
    problem = model(lambda x: 10 * x[0] - np.log(x[0]), [3], second=True)
    assert solved(problem, hessian).result.x == pytest.approx([0.1], abs=1e-5)
    assert min(problem.functions.points) < 0


def test_a_vertical_slope_at_the_start(hessian):
    def spoil(values, x):
        return values._replace(gradient=np.where(x == 0, -INF, values.gradient))

    problem = model(lambda x: x[0] - np.sqrt(x[0]), [0], bounds=(0, 9), spoil=spoil)
    assert solved(problem, hessian).result.x == pytest.approx([0.25], abs=1e-4)


def test_dependent_rows(hessian):
    rows = [(2 * k, lambda x, k=k: k * (x @ x), 2 * k) for k in (1, 1, 3)]
    problem = model(np.sum, [2, -0.5], rows, second=True)
    assert solved(problem, hessian).result.objective == pytest.approx(-2)


@pytest.mark.parametrize("elastic", [0, 1])
def test_a_start_at_the_top_of_the_violation(hessian, elastic):
    problem = model(lambda x: x @ x + x[0] ** 2, [0, 0], [(1, lambda x: x @ x, 1)], second=True)
    done = solved(problem, hessian, elastic_mode=elastic)
    assert done.result.objective == pytest.approx(1, abs=1e-5)
    assert "f" in done.flags()


def test_a_local_minimum_of_the_violation(hessian):
    cubic = (0, lambda x: x[0] ** 3 - 3 * x[0] + 3, 0)
    problem = model(lambda x: (x[0] - 1) ** 2, [1.5], [cubic], second=True)
    assert solved(problem, hessian).result.x == pytest.approx([-2.1038034])


def test_an_infeasible_linearization(hessian):
    rows = [(1, lambda x: x[0] ** 2, INF)]
    problem = model(lambda x: x[0], [0.1], rows, bounds=(0, 3), second=True)
    done = solved(problem, hessian)
    assert done.result.x == pytest.approx([1], abs=1e-5) and "i" in done.flags()


def test_multipliers_far_beyond_the_first_elastic_weight(hessian):
    rows = [(1e-4, lambda x: 1e-4 * x[0] ** 2, INF)]
    problem = model(lambda x: x[0], [0.1], rows, bounds=(0, 3), second=True)
    assert solved(problem, hessian).result.duals == pytest.approx([5000], rel=1e-2)


def test_a_saddle_point_that_symmetry_leads_to(hessian):
    problem = model(lambda x: (x[0] - 1) ** 2 + (x[1] ** 2 - 1) ** 2, [3, 0], second=True)
    assert solved(problem, hessian).result.objective == pytest.approx(0, abs=1e-8)


def test_a_maximum_along_a_circle_that_the_rows_alone_lead_to(hessian):
    problem = model(
        lambda x: (x[0] - 1) ** 2, [10, 10], bounds=(0, INF), second=True,
        rows=[(1, lambda x: (x[0] - 1) ** 2 + (x[1] - 10) ** 2, 1)],
    )  # fmt: skip
    assert solved(problem, hessian).result.objective == pytest.approx(0, abs=1e-8)


def test_a_corner_at_which_every_derivative_vanishes(hessian):
    problem = model(lambda x: -np.prod(x), [0, 0, 0], bounds=(0, 2), second=True)
    assert solved(problem, hessian).result.objective == pytest.approx(-8)


def test_variables_of_very_different_sizes(hessian):
    def misfit(x):
        return (x[0] - 1e6) ** 2 + (x[1] - 2e-6) ** 2 + (x[0] * x[1] - 2) ** 2

    problem = model(misfit, [1, 1], second=True)
    assert solved(problem, hessian).result.x == pytest.approx([1e6, 2e-6], rel=1e-6)


def test_a_start_at_which_the_gradient_is_huge(hessian):
    problem = model(lambda x: np.exp(x[0]) - 2 * x[0], [60], second=True)
    assert solved(problem, hessian).result.x == pytest.approx([np.log(2)], abs=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_a_row_of_extreme_scale(hessian, scale):
    problem = model(np.sum, [0.5, 0], [(0, lambda x: scale * (x @ x - 2), 0)], second=True)
    result = run(problem, hessian=hessian).result
    assert result.exit is Exit.OPTIMAL and result.x == pytest.approx([-1, -1], abs=0.1)


def test_a_large_x_does_not_excuse_a_violation(hessian):
    rows = [(0, lambda x: x[0] ** 3, 0)]
    problem = model(lambda x: x[0] ** 4, [1, 1e4], rows, bounds=[(-9, 9), (1e4, 1e4)], second=True)
    solved(problem, hessian)


def test_a_gain_that_rounding_hides(hessian):
    problem = model(lambda x: 1e13 + np.sum((x - 1) ** 2 + x**4), [3, -2], second=True)
    assert solved(problem, hessian).result.x == pytest.approx([0.5897545] * 2, abs=1e-5)


def test_equations_without_an_objective(hessian):
    rows = [(0, lambda x: 10 * (x[1] - x[0] ** 2), 0), (1, lambda x: x[0], 1)]
    done = solved(model(None, [-1.2, 1], rows, second=True), hessian)
    assert done.result.x == pytest.approx([1, 1], abs=1e-5) and "f" in done.majors[0].flags


def test_a_linear_objective_over_curved_rows_needs_few_evaluations(hessian):
    n = 6  # a chain of unit links hangs from the origin
    links = [(-INF, lambda x: x[0] ** 2 + x[n] ** 2, 1)] + [
        (-INF, lambda x, k=k: (x[k] - x[k - 1]) ** 2 + (x[n + k] - x[n + k - 1]) ** 2, 1)
        for k in range(1, n)
    ]
    start = np.append(np.arange(1, n + 1) / 2, np.zeros(n))
    done = solved(model(None, start, links, cost=[0] * n + [1] * n, second=True), hessian)
    assert done.result.objective == pytest.approx(-21, rel=1e-5)
    assert done.result.counts.function_evaluations < 100


def test_a_hessian_that_is_undefined_or_wrong(hessian):
    for entry in (np.nan, -1e3):
        problem = rosenbrock(second=True)
        problem.functions.hessian = lambda *_, entry=entry: np.full(3, entry)
        done = solved(problem, hessian)
        assert done.result.counts.major_iterations < 200
        assert ("Going on with BFGS" in done.summary) == (hessian == "exact")
