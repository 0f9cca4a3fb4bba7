import numpy as np
import pytest
from support.logged import logged
from support.membrane import membrane
from support.smooth import HS71_OPTIMUM, hs71, model, rosenbrock, without_derivatives

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import Stop

INF = np.inf


def interior(problem, basis=None, **options):
    return logged(problem, basis, method="interior", **options)


def solved(problem, basis=None, **options):
    """The result of a run in which the interior method needs no help."""
    run = interior(problem, basis, **options)
    assert run.result.exit is Exit.OPTIMAL and "SQP" not in run.notes
    return run.result


@pytest.mark.parametrize("how", [{"second": True}, {}, {"spoil": without_derivatives}])
@pytest.mark.parametrize("sign", [1, -1])
def test_hs71_with_any_derivatives_and_only_within_its_bounds(how, sign):
    problem = hs71(sign=sign, **how)
    result = solved(problem)
    assert result.objective == pytest.approx(sign * HS71_OPTIMUM, abs=1e-5)
    assert result.solution.reduced_gradient[4] == pytest.approx(sign * 0.5522937, abs=1e-4)
    assert result.x[0] == 1 and result.basis.state[0] == State.AT_LOWER
    points = np.array(problem.functions.points)
    assert points.min() >= 1 and points.max() <= 5
    assert problem.functions.finished == [0]


@pytest.mark.parametrize("second", [True, False])
def test_a_model_with_no_rows_and_no_bounds(second):
    assert solved(rosenbrock(second=second)).x == pytest.approx([1, 1], abs=1e-4)


def test_a_slack_row_gets_a_multiplier_of_exactly_zero():
    result = solved(hs71(product=0.5, second=True))
    assert result.solution.reduced_gradient[4] == 0
    assert result.basis.state[4] >= State.SUPERBASIC


def test_negative_curvature_leads_away_from_a_maximum():
    problem = model(lambda x: np.cos(x[0]) + x[1] ** 2, [0.1, 1], second=True)
    run = interior(problem)
    assert run.result.objective == pytest.approx(-1) and run.interior[1].shift > 0


def test_dependent_rows_and_fixed_columns():
    rows = [(2, lambda x: x @ x, 2), (4, lambda x: 2 * x @ x, 4)]
    bounds = [(-INF, INF), (-INF, INF), (0, 0)]
    problem = model(lambda x: x[0] + x[1], [1, -2, 0], rows, bounds=bounds, second=True)
    assert solved(problem).x == pytest.approx([-1, -1, 0], abs=1e-5)


def test_restoration_frees_a_jammed_run():
    """Wächter and Biegler's example (Math. Prog. 88, 2000), on which plain steps stop short."""
    rows = [(1, lambda x: x[0] ** 2 - x[1], 1), (0.5, lambda x: x[0] - x[2], 0.5)]
    bounds = [(-INF, INF), (0, INF), (0, INF)]
    run = interior(model(lambda x: x[0], [-2, 3, 1], rows, bounds=bounds, second=True))
    assert any("f" in line.flags for line in run.interior)
    assert run.result.exit is Exit.OPTIMAL and run.result.objective == pytest.approx(1, abs=1e-5)


def test_an_undefined_trial_point_shortens_the_step():
    problem = model(lambda x: x[0] - np.log(x[0]), [10], second=True)
    assert solved(problem).x == pytest.approx([1], abs=1e-5)
    assert min(point[0] for point in problem.functions.points) < 0


def test_sqp_gives_the_verdict_on_infeasible_and_unbounded_models():
    disc = model(lambda x: x[0], [1, 1], [(-INF, lambda x: x @ x, -1)], second=True)
    assert interior(disc).result.exit is Exit.INFEASIBLE
    slope = model(lambda x: -(x[0] ** 2), [1], bounds=(0, INF), second=True)
    assert interior(slope).result.exit is Exit.UNBOUNDED


def test_feasible_point_stops_at_the_first_one():
    result = solved(hs71(second=True), feasible_point=True)
    assert result.x @ result.x == pytest.approx(40, abs=1e-4)
    assert result.objective > HS71_OPTIMUM + 0.01


@pytest.mark.parametrize(
    ("options", "exit"),
    [
        ({"major_iterations_limit": 2}, Exit.MAJOR_ITERATION_LIMIT),
        ({"iterations_limit": 2}, Exit.ITERATION_LIMIT),
        ({"interrupted": lambda: True}, Exit.INTERRUPTED),
    ],
)
def test_a_limit_leaves_a_basis_that_restarts(options, exit):
    result = interior(hs71(second=True), **options).result
    assert result.exit is exit and result.counts.major_iterations <= 2
    assert logged(hs71(), result.basis).result.objective == pytest.approx(HS71_OPTIMUM)


@pytest.mark.parametrize("calls", [0, 3])
def test_the_functions_can_stop_the_run(calls):
    def spoil(values, x):
        if len(problem.functions.points) > calls:
            raise Stop("enough")
        return values

    problem = hs71(second=True, spoil=spoil)
    run = interior(problem, verify_level=-1)
    assert run.result.exit is Exit.UNDEFINED_FUNCTIONS and "enough" in run.notes
    assert problem.functions.finished == [6]


def test_the_monitor_sees_each_iteration_and_can_end_the_run():
    problem, seen = hs71(second=True), []
    problem.functions.monitor = lambda it: seen.append(it.major_iteration) or len(seen) == 3
    assert interior(problem).result.exit is Exit.USER_ABORT and seen == [0, 1, 2]


def test_checkpoints_continue_the_run():
    saved = interior(hs71(second=True), new_basis_file="new", save_frequency=2).of(Checkpoint)
    assert [checkpoint.iteration for checkpoint in saved[:2]] == [2, 4]
    assert logged(hs71(), saved[0].basis).result.objective == pytest.approx(HS71_OPTIMUM)


def test_a_basis_saves_iterations_after_the_bounds_move():
    first, moved = solved(membrane(2000)), membrane(2000, floor=-0.505)
    cold, warm = solved(moved), solved(moved, first.basis)
    assert warm.objective == pytest.approx(cold.objective)
    assert warm.counts.major_iterations < cold.counts.major_iterations


def test_an_optimal_basis_needs_no_iteration():
    first = solved(membrane(2000))
    again = solved(membrane(2000), first.basis)
    assert again.counts.major_iterations == 0 and (again.x == first.x).all()


def test_a_restart_does_not_overshoot_along_a_nearly_straight_function():
    """From x = 15, Newton's step for the solution at 5 lands near -40."""

    def hyperbola(least):
        slope = least / np.hypot(1, least)
        return model(lambda x: np.sqrt(1 + x[0] ** 2) - slope * x[0], [15], second=True)

    moved = hyperbola(5)
    result = solved(moved, solved(hyperbola(15)).basis)
    assert result.x == pytest.approx([5], abs=1e-3)
    assert min(point[0] for point in moved.functions.points) > 0


def test_a_restart_keeps_a_basis_that_still_fits():
    first = solved(hs71(second=True))
    run = interior(hs71(product=25.1, second=True), first.basis)
    assert run.result.exit is Exit.OPTIMAL and "Crossover" not in run.notes
    assert run.result.basis.state.tolist() == first.basis.state.tolist()
