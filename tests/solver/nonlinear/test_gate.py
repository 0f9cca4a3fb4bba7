import numpy as np
import pytest
from support.smooth import INF, hs71, model, sparse, without_derivatives

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.scaled import ScaledModel, Scales

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as inside `solve`


def gate(problem, **options):
    control = RunControl(Options(**options))
    return ScaledModel(Gate(problem, control), Scales(np.ones(len(problem.lower)))), control.counts


def dense(pattern, values):
    matrix = np.zeros(pattern.shape)
    matrix[pattern.index, pattern.entry_columns()] = values
    return matrix


def test_every_term_is_folded_into_one_minimisation():
    quadratic = sparse([[2, 0, 1], [0, 0, 0], [1, 0, 4]])
    problem = model(
        lambda x: x[0] * x[1] ** 2,
        [0, 0, 0],
        rows=[(0, lambda x: x[0] * x[1], 1)],
        linear=[(0, [1, 0, 5], 1)],
        cost=[1, 0, 3],
        size=2,
        second=True,
        fields={"maximize": True, "constant": 10, "quadratic": quadratic},
    )
    scaled, _ = gate(problem)
    point = scaled.at(np.array([1.0, 2, 3]))
    assert point.objective == -(10 + 4 + 22) and scaled.given_objective(point.objective) == 46
    assert point.gradient == pytest.approx([-(1 + 4 + 5), -4, -(3 + 13)])
    assert point.activity.tolist() == [2, 16]
    assert dense(scaled.pattern, point.jacobian).tolist() == [[2, 1, 0], [1, 0, 5]]
    hessian = dense(scaled.gate.hessian_pattern, scaled.hessian(point, np.array([7.0, 9])))
    assert hessian == pytest.approx(np.array([[-2, 0, 0], [-4 - 7, -2, 0], [-1, 0, -4]]))


def test_a_point_is_counted_once_though_linear_columns_move():
    problem = model(lambda x: x[0] ** 2, [0, 0], cost=[0, 1], size=1)
    scaled, counts = gate(problem)
    assert scaled.at(np.array([2.0, 1])).objective == 5
    assert scaled.at(np.array([2.0, 3])).objective == 7
    assert counts.function_evaluations == len(problem.functions.points) == 1


@pytest.mark.parametrize("x", [-1.0, 0.0])
def test_nan_and_infinity_are_undefined(x):
    assert gate(model(lambda x: np.log(x[0]), [1]))[0].at(np.array([x])) is None
    assert gate(model(None, [1], [(0, lambda x: np.log(x[0]), 1)]))[0].at(np.array([x])) is None


def test_a_trial_point_ignores_the_derivatives_that_it_did_not_ask_for():
    scaled, _ = gate(hs71(lazy=True))
    trial = scaled.probe(np.array([1.0, 5, 5, 1]))
    assert not trial.has_derivatives
    assert scaled.complete(trial).gradient == pytest.approx([12, 1, 2, 11])


@pytest.mark.parametrize(("central", "accuracy"), [(False, 1e-5), (True, 1e-9)])
def test_differences_keep_to_the_bounds(central, accuracy):
    x = np.array([1.0, 5, 3, 1 + 1e-9])
    problem = hs71(spoil=without_derivatives)
    scaled, _ = gate(problem)
    scaled.at(x)  # which chooses the intervals
    if central:
        scaled.gate.differences.refine()
    estimated, exact = scaled.at(x), gate(hs71())[0].at(x)
    assert estimated.evaluation.is_estimated and not exact.evaluation.is_estimated
    assert estimated.gradient == pytest.approx(exact.gradient, rel=accuracy)
    assert estimated.jacobian == pytest.approx(exact.jacobian, rel=accuracy)
    assert np.min(problem.functions.points) >= 1 and np.max(problem.functions.points) <= 5


def test_a_tridiagonal_jacobian_takes_three_differences():
    n = 12
    rows = [(0, lambda x, i=i: np.sum(x[max(i - 1, 0) : i + 2] ** 2), INF) for i in range(n)]
    pattern = np.abs(np.subtract.outer(range(n), range(n))) <= 1
    scaled, counts = gate(model(None, [0] * n, rows, pattern=pattern, spoil=without_derivatives))
    x = np.arange(1.0, n + 1)
    jacobian = dense(scaled.pattern, scaled.at(x).jacobian)
    assert jacobian == pytest.approx(pattern * 2 * x, rel=1e-5)
    before = counts.function_evaluations
    scaled.at(x + 1)
    assert counts.function_evaluations == before + 1 + 3


def test_only_missing_entries_are_estimated():
    def spoil(values, x):
        values.gradient[:] = 123, np.nan, 456, 789
        return values

    scaled, counts = gate(hs71(spoil=spoil))
    assert scaled.at(np.array([1.0, 5, 5, 1])).gradient == pytest.approx([123, 1, 456, 789])
    assert counts.function_evaluations == 1 + 2  # the first difference is a central one


def test_a_difference_turns_back_from_an_undefined_side():
    problem = model(lambda x: 3 * x[0] + 0 * np.sqrt(1 - x[0]), [1], spoil=without_derivatives)
    assert gate(problem)[0].at(np.ones(1)).gradient == pytest.approx([3])


def test_a_fixed_column_is_not_moved():
    problem = model(lambda x: x @ x, [2, 3], bounds=[(2, 2), (0, 9)], spoil=without_derivatives)
    assert gate(problem)[0].at(np.array([2.0, 3])).gradient == pytest.approx([0, 6], rel=1e-5)
    assert {point[0] for point in problem.functions.points} == {2}
