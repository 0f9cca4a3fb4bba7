"""Each keyword of the method does what it says, and the logs show it."""

import re

import numpy as np
import pytest
from support.smooth import INF, hs71, model, rosenbrock, without_derivatives
from support.sqp import run

from pysnopt_cli.model.exits import Exit


def test_the_major_log_has_snopts_columns():
    done = run(hs71())
    assert (
        " Major Minors     Step   nCon Feasible  Optimal  MeritFunction     nS Penalty"
        in done.summary
    )
    heading = (
        "   Itns Major Minors    Step   nCon Feasible  Optimal  MeritFunction"
        "     L+U BSwap     nS condZHZ Penalty"
    )
    lines = done.printed.splitlines()
    first, last = lines[lines.index(heading) + 1], lines[-1]
    assert first.endswith("_  r") and first.index("_") == len(heading) + 1
    assert re.fullmatch(r" \(\d\.\dE[-+]\d\d\)\(\d\.\dE[-+]\d\d\) 1\.70140\d\dE\+01", last[35:68])
    assert "Penalty parameter" in done.summary


def test_without_nonlinear_rows_the_log_shows_the_objective():
    summary = run(rosenbrock()).summary
    assert "nObj" in summary and "Objective" in summary and "Penalty" not in summary


@pytest.mark.parametrize(
    ("level", "title"),
    [
        (100, "Jacobian variables"),
        (1000, "Multiplier estimates"),
        (10000, "Constraint functions"),
        (100000, "Jacobian (column, row, value)"),
        (10, "Factor "),
    ],
)
def test_each_digit_of_the_major_print_level(level, title):
    assert title in run(hs71(), major_print_level=level + 1).printed
    assert title not in run(hs71(), major_print_level=111111 - level).printed


def test_the_last_digit_is_the_log_itself():
    assert "Major" not in run(hs71(), major_print_level=0).summary
    printed = run(hs71(), major_print_level=100).printed
    assert "Jacobian variables" in printed and "Minors" not in printed


def test_the_step_limit_bounds_the_first_trial():
    problem = rosenbrock()
    assert "l" in run(problem, major_step_limit=0.01, verify_level=-1).majors[1].flags
    assert problem.functions.points[1][0] == pytest.approx(-1.2 + 0.01 * 2.2)


@pytest.mark.parametrize("derivatives", [True, False])
def test_an_exact_line_search_takes_more_evaluations_for_each_major(derivatives):
    loose, tight = (
        run(rosenbrock(), linesearch_tolerance=eta, derivative_linesearch=derivatives).result
        for eta in (0.9, 0.01)
    )
    assert loose.exit is tight.exit is Exit.OPTIMAL
    effort = [it.counts.function_evaluations / it.counts.major_iterations for it in (loose, tight)]
    assert effort[1] > 1.5 * effort[0]


def test_the_penalty_parameter_starts_the_merit_function():
    assert run(hs71(), penalty_parameter=2.0).majors[0].merit > run(hs71()).majors[0].merit + 100


@pytest.mark.parametrize("memory", ["full", "limited"])
@pytest.mark.parametrize(("keyword", "flag"), [("hessian_frequency", "R"), ("hessian_flush", "r")])
def test_the_hessian_is_reset_as_asked(memory, keyword, flag):
    assert flag not in run(rosenbrock(), hessian=memory).flags()[5:]
    done = run(rosenbrock(), hessian=memory, **{keyword: 8})
    assert done.result.exit is Exit.OPTIMAL and done.flags().count(flag) > 2


def test_more_hessian_updates_need_fewer_majors():
    def majors(updates):
        problem = model(lambda x: np.sum(4.0 ** np.arange(6) * x**2), [1] * 6)
        return len(run(problem, hessian="limited", hessian_updates=updates).majors)

    assert majors(30) < majors(1)


def test_asking_for_a_hessian_that_does_not_exist_is_noted():
    assert "no second derivatives" in run(rosenbrock(), hessian="exact").summary


def test_the_elastic_weight_and_its_limit():
    def weights(**options):
        problem = model(lambda x: x[0], [2], [(-INF, lambda x: x[0] ** 2, -1)], bounds=(0.5, 3))
        summary = run(problem, elastic_mode=2, **options).summary
        return [float(w) for w in re.findall(r"weight (?:=|increased to) +(\S+)", summary)]

    assert weights(elastic_weight=5.0) == [5, 50, 5000]
    assert weights(elastic_weight=5.0, elastic_weightmax=70.0) == [5, 50, 70]


def test_the_difference_intervals():
    problem = model(lambda x: x[0] ** 2, [1], spoil=without_derivatives)
    run(problem, difference_interval=1e-3, central_difference_interval=0.25)
    points = np.ravel(problem.functions.points)
    assert points[1] == pytest.approx(1.002)
    assert np.isclose(np.diff(points), -0.5, atol=1e-2).any()


def test_the_tolerances_set_the_accuracy():
    loose, tight = (
        run(hs71(), major_feasibility_tolerance=it, major_optimality_tolerance=it).majors[-1]
        for it in (1e-1, 1e-11)
    )
    assert 1e-6 < loose.feasibility <= 1e-1
    assert max(tight.feasibility, tight.optimality) <= 1e-11
