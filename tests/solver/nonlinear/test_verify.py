import numpy as np
import pytest
from support.smooth import INF, hs71, model, without_derivatives

from pysnopt_cli.model.options import Options
from pysnopt_cli.report.events import show
from pysnopt_cli.report.log import Log, open_channels
from pysnopt_cli.solver.control import HaltError, Reason, RunControl
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.verify import verify_derivatives

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as inside `solve`


def check(problem, **options):
    """The exit, the summary and the number of evaluations."""
    lines, options = [], Options(**options)
    log = Log(problem, options, *open_channels(lambda text, _: lines.append(text), lambda *_: None))
    control = RunControl(options, lambda event: show(event, log))
    gate, exit = Gate(problem, control), None
    try:
        verify_derivatives(gate, gate.evaluate(problem.start.x, True))
    except HaltError as error:
        exit = error.reason
    return exit, "".join(lines), control.counts.function_evaluations


def bad_gradient(values, x):
    values.gradient[2] *= -3
    return values


def bad_jacobian(values, x):
    values.jacobian[3] *= -3
    return values


@pytest.mark.parametrize(("level", "evaluations"), [(-1, 1), (0, 2), (1, 6), (2, 6), (3, 5)])
def test_right_derivatives_pass(level, evaluations):
    exit, summary, count = check(hs71(), verify_level=level)
    assert (exit, count) == (None, evaluations)
    assert "12   out of      12" in summary and "XXX" not in summary


def test_the_cheap_check_only_warns():
    exit, summary, _ = check(hs71(spoil=bad_jacobian))
    assert exit is None
    assert "constraint gradients seem to be incorrect" in summary and "row 2 'R2'" in summary


def test_a_bad_gradient_is_named():
    exit, summary, _ = check(hs71(spoil=bad_gradient), verify_level=1)
    assert exit is Reason.BAD_OBJECTIVE_GRADIENT
    assert "the objective, column 3 'X3'" in summary
    assert check(hs71(spoil=bad_gradient), verify_level=2)[0] is None


def test_a_bad_jacobian_entry_is_named():
    exit, summary, _ = check(hs71(spoil=bad_jacobian), verify_level=3)
    assert exit is Reason.BAD_CONSTRAINT_GRADIENT
    assert "row 2 'R2', column 2 'X2'" in summary


@pytest.mark.parametrize(
    ("spoil", "columns"),
    [
        (bad_gradient, {"start_objective_check": 4}),
        (bad_gradient, {"stop_objective_check": 2}),
        (bad_jacobian, {"start_constraint_check": 3}),
        (bad_jacobian, {"stop_constraint_check": 1}),
    ],
)
def test_columns_outside_the_range_are_not_checked(spoil, columns):
    assert check(hs71(spoil=spoil), verify_level=3, **columns)[0] is None


def test_an_entry_missing_from_the_pattern_is_named():
    rows = [(0, lambda x: x[0] * x[1], INF), (0, lambda x: x[1] ** 2, INF)]
    _, summary, _ = check(model(None, [2, 3], rows, pattern=np.eye(2)), verify_level=2)
    assert "row 1 'R1', column 2 'X2': given 0.0" in summary


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("formula", [lambda x: 1e9 * x[0] ** 2, lambda x: 1e12 + 5 * x[0]])
def test_curvature_and_rounding_are_not_blamed_on_the_user(formula, level):
    exit, summary, _ = check(model(formula, [0]), verify_level=level)
    assert exit is None and "XXX" not in summary


def test_missing_derivatives_are_counted_and_not_checked():
    _, summary, count = check(hs71(spoil=without_derivatives), verify_level=3)
    assert "0   out of      12" in summary and count == 1
