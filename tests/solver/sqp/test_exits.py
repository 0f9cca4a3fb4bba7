import numpy as np
import pytest
from support.smooth import HS71_OPTIMUM, INF, hs71, model, rosenbrock, without_derivatives
from support.sqp import run

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import Stop


def test_infeasible_linear_rows_need_no_evaluation():
    problem = model(lambda x: x @ x, [0, 0], linear=[(3, [1, 1], INF)], bounds=(0, 1))
    assert run(problem).result.exit is Exit.INFEASIBLE
    assert not problem.functions.points and not problem.functions.finished


@pytest.mark.parametrize("hessian", ["exact", "bfgs"])
@pytest.mark.parametrize("elastic", [0, 1, 2])
def test_infeasible_is_said_at_the_least_violation(hessian, elastic):
    disc, line = (-INF, lambda x: x @ x, 1), (3, [1, 1], INF)
    problem = model(lambda x: 100 * x[0], [5, 1], [disc], [line], second=True)
    solved = run(problem, hessian=hessian, elastic_mode=elastic)
    assert solved.result.exit is Exit.INFEASIBLE
    assert solved.result.x == pytest.approx([1.5, 1.5], abs=1e-2)
    assert ("Elastic mode started" in solved.summary) == (elastic > 0)


@pytest.mark.parametrize("hessian", ["exact", "bfgs"])
@pytest.mark.parametrize(
    "problem",
    [
        lambda: model(lambda x: -(x[0] ** 2), [1], second=True),
        lambda: model(lambda x: x[0] ** 2, [1, 0], cost=[0, -1], size=1, second=True),
        lambda: model(lambda x: -x[1], [1, 0], [(0, lambda x: x[1] - x[0] ** 2, INF)], second=True),
        lambda: model(None, [3, 0], [(1, lambda x: x @ x, 1)], cost=[0, 1], size=1, second=True),
    ],
)
def test_unbounded_is_said_at_a_feasible_point(problem, hessian):
    result = run(problem(), hessian=hessian).result
    assert result.exit is Exit.UNBOUNDED
    assert result.solution.nonlinear_violation <= 1e-5 * (1 + np.abs(result.x).max())


@pytest.mark.parametrize("limit", ["unbounded_objective_value", "unbounded_step_size"])
def test_the_unbounded_limits_act(limit):
    problem = model(lambda x: (x[0] - 1e4) ** 2 - 1e8, [1])
    assert run(problem).result.exit is Exit.OPTIMAL
    assert run(problem, **{limit: 100}).result.exit is Exit.UNBOUNDED


def test_the_violation_limit_shortens_steps_and_then_ends_the_run():
    def circle():
        return model(lambda x: -x[0], [0, 1], [(1, lambda x: x @ x, 1)])

    shortened = run(circle(), violation_limit=0.1)
    assert shortened.result.exit is Exit.OPTIMAL and "d" in shortened.flags()
    assert run(circle(), violation_limit=1e-12).result.exit is Exit.VIOLATION_LIMIT


def test_the_iterations_limit():
    result = run(rosenbrock(), iterations_limit=5).result
    assert (result.exit, result.iterations) == (Exit.ITERATION_LIMIT, 5)


def test_the_minor_limit_only_cuts_a_subproblem_short():
    problem = model(lambda x: np.sum((x - np.arange(6)) ** 4 + x**2), [0] * 6, bounds=(0, 9))
    solved = run(problem, minor_iterations_limit=1)
    assert solved.result.exit is Exit.OPTIMAL and "t" in solved.flags()


def test_the_minor_limit_ends_a_run_that_it_keeps_from_moving():
    n = 40  # every column must enter the basis at a degenerate vertex before any can move
    chain = [(0, np.eye(n)[j + 1] - np.eye(n)[j], INF) for j in range(n - 1)]
    problem = model(lambda x: (x[0] - 1) ** 2, [0] * n, linear=chain, bounds=(0, 9), size=1)
    assert run(problem).result.exit is Exit.OPTIMAL
    assert run(problem, minor_iterations_limit=1).result.exit is Exit.MINOR_ITERATION_LIMIT


def test_the_superbasics_limit():
    result = run(model(lambda x: np.sum((x - 1) ** 2), [0] * 4), superbasics_limit=2).result
    assert result.message == "the superbasics limit is too small:   2"
    assert result.objective == pytest.approx(2)


def noisy(level):
    def spoil(values, x):
        noise = level * np.sin(1e12 * x + 1)
        return values._replace(
            gradient=values.gradient + level * np.sign(values.gradient) + noise / 2
        )

    return model(lambda x: np.sum((x - 0.3) ** 2 + x**4), [1, 2], spoil=spoil)


@pytest.mark.parametrize(
    ("level", "exit"), [(2e-5, Exit.ACCURACY_NOT_ACHIEVED), (1e-2, Exit.CANNOT_IMPROVE)]
)
def test_low_precision(level, exit):
    solved = run(noisy(level), verify_level=-1)  # or differences may prove the point optimal
    assert solved.result.exit is exit
    assert "Optimal" in solved.summary.split("No further progress")[1]


def test_a_rounded_function_is_followed_past_its_flat_steps():
    def spoil(values, x):
        return without_derivatives(values, x)._replace(objective=round(values.objective + 5, 1))

    result = run(model(lambda x: np.sum((x - 9) ** 2), [1, 2], spoil=spoil)).result
    assert result.objective == 5 and result.x == pytest.approx([9, 9], abs=0.3)


def test_a_stall_names_a_wrong_gradient_as_its_cause():
    def spoil(values, x):
        return values._replace(gradient=values.gradient * [1, -1])

    solved = run(rosenbrock(spoil=spoil), verify_level=-1)
    assert solved.result.exit is Exit.CANNOT_IMPROVE
    assert "Verify level 3" in solved.summary
    assert run(rosenbrock(spoil=spoil), verify_level=1).result.exit is Exit.BAD_OBJECTIVE_GRADIENT


def test_nowhere_defined():
    solved = run(model(lambda x: np.log(-1 - x[0] ** 2), [1]))
    assert solved.result.exit is Exit.UNDEFINED_FUNCTIONS
    assert "undefined at every point tried" in solved.summary


@pytest.mark.parametrize("calls", [1, 2, 6])
def test_stop_keeps_the_last_good_point(calls):
    def spoil(values, x):
        if len(problem.functions.points) == calls:
            raise Stop("enough\nfor today")
        return values

    problem = rosenbrock(spoil=spoil)
    solved = run(problem)
    assert solved.result.exit is Exit.UNDEFINED_FUNCTIONS and "for today" in solved.summary
    assert len(problem.functions.points) == calls
    assert solved.result.x.tolist() == (solved.majors[-1].x.tolist() if calls > 2 else [-1.2, 1])


def test_a_run_that_ends_before_its_first_subproblem_leaves_a_basis_that_restarts():
    def spoil(values, x):
        return values._replace(gradient=-values.gradient)

    stopped = run(hs71(spoil=spoil), verify_level=1).result
    assert stopped.exit is Exit.BAD_OBJECTIVE_GRADIENT
    assert run(hs71(), stopped.basis).result.exit is Exit.OPTIMAL


def test_checkpoints_restart_the_run():
    saved = run(hs71(), new_basis_file="unused", save_frequency=2).checkpoints
    assert len(saved) >= 2
    assert run(hs71(), saved[0].basis).result.objective == pytest.approx(HS71_OPTIMUM)


def test_the_monitor_sees_each_major_and_may_end_the_run():
    problem, seen = hs71(), []
    problem.functions.monitor = lambda it: seen.append(it) or it.major_iteration == 2
    result = run(problem).result
    assert result.exit is Exit.USER_ABORT and problem.functions.finished == [12]
    assert [it.major_iteration for it in seen] == [0, 1, 2]
    assert seen[-1].objective == pytest.approx(result.objective)


def test_the_time_limit():
    assert run(rosenbrock(), time_limit=1e-9).result.exit is Exit.TIME_LIMIT
