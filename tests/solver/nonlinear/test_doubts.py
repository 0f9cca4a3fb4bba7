"""Wrong derivatives never end as optimal, and right ones are not blamed."""

import numpy as np
import pytest
from support import awkward as a
from support.logged import logged

from pysnopt_cli import make_problem
from pysnopt_cli.model.exits import Exit

METHODS = pytest.mark.parametrize("method", ["automatic", "interior"])
FAULTS = {
    "a sign": lambda x: [2 * (x[0] - 2), -2 * (x[1] - 1.5)],
    "a missing term": lambda x: [2 * (x[0] - 2), 0],
    "a shift": lambda x: [2 * (x[0] - 1.7), 2 * (x[1] - 1.5)],
    "right at the start": lambda x: [2 * (x[0] - 2), 2 * (x[1] - 1.5) + 3 * (x[1] - 0.2)],
}


def in_a_disc(gradient, jacobian=lambda x: 2 * x, factor=1.0, constant=0.0):
    """The nearest point to (2, 1.5) in the unit disc is (0.8, 0.6)."""
    return make_problem(
        x0=[0.5, 0.2], constant=constant,
        funobj=lambda x: (factor * ((x - [2, 1.5]) ** 2).sum(), factor * np.array(gradient(x))),
        funcon=lambda x: ([x @ x], [jacobian(x)]), funcon_upper=[1],
    )  # fmt: skip


def assert_refused(run):
    assert run.result.inform in (7, 8, 9)
    assert "seem to be incorrect" in run.summary


@METHODS
@pytest.mark.parametrize("factor", [1e-8, 1, 1e8])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_gradient_is_not_optimal(fault, factor, method):
    assert_refused(logged(in_a_disc(FAULTS[fault], factor=factor), method=method))


@METHODS
@pytest.mark.parametrize(
    "jacobian", [lambda x: [2 * x[0], x[1]], lambda x: [2 * x[0], 2 * x[1] + (x[1] - 0.2)]]
)
def test_a_wrong_jacobian_is_not_optimal(jacobian, method):
    assert_refused(logged(in_a_disc(lambda x: 2 * (x - [2, 1.5]), jacobian), method=method))


@METHODS
def test_a_constant_does_not_make_a_stall_nearly_optimal(method):
    uphill = in_a_disc(lambda x: -2 * (x - [2, 1.5]), constant=1e9)
    assert_refused(logged(uphill, method=method))


@METHODS
def test_a_fault_that_does_not_matter_at_the_optimum_is_forgiven(method):
    def funobj(x):
        return (x[0] - 1) ** 2, 2 * (x - 1) * np.where(x < 0, 1.5, 1)

    run = logged(make_problem(x0=[-2.0], funobj=funobj), method=method)
    assert "seem to be incorrect" in run.summary
    assert run.result.exit is Exit.OPTIMAL and run.result.x == pytest.approx([1], 1e-4)


@pytest.mark.parametrize(
    "model",
    [a.pulse(1.7e9, 200), a.offset_valley(1e7), a.well(2e-9), a.well(1e-14), a.on_a_base(1e9),
     a.steep_start(1, 40), a.saturation(1e16)],
)  # fmt: skip
def test_right_derivatives_cost_nothing_but_the_check(model):
    checked, unchecked = logged(model.problem()), logged(model.problem(), verify_level=-1)
    assert checked.result.exit is Exit.OPTIMAL
    assert (checked.result.x == unchecked.result.x).all()
    assert "seem to be incorrect" not in checked.summary


@METHODS
@pytest.mark.parametrize("slope", [0.3, 1])
def test_a_pattern_that_lacks_an_entry_is_not_optimal(slope, method):
    aim = np.array([2, 1.5, 1])
    problem = make_problem(
        x0=[0.5, 0.2, 0.1], funobj=lambda x: (((x - aim) ** 2).sum(), 2 * (x - aim)),
        funcon=lambda x: ([x[:2] @ x[:2] + slope * x[2]], 2 * x[:2]), funcon_upper=[1],
        jacobian_pattern=np.array([[1, 1, 0]]),
    )  # fmt: skip
    assert_refused(logged(problem, method=method))


@METHODS
def test_a_lacking_entry_of_a_slack_row_is_forgiven(method):
    problem = make_problem(
        x0=[0.5, 0.2], funobj=lambda x: (((x - 1) ** 2).sum(), 2 * (x - 1)),
        funcon=lambda x: ([x @ x], 2 * x[:1]), funcon_upper=[9],
        jacobian_pattern=np.array([[1, 0]]),
    )  # fmt: skip
    result = logged(problem, method=method).result
    assert result.exit is Exit.OPTIMAL and result.x == pytest.approx([1, 1], 1e-4)


@METHODS
@pytest.mark.parametrize("fault", ["value", "pattern"])
def test_differences_stand_in_for_a_few_wrong_rows(fault, method):
    """Eight discs, as `in_a_disc`. The first has a wrong entry, or lacks one."""
    aim, pattern = np.tile([2, 1.5], 8), np.kron(np.eye(8), [1, 1])
    errors = np.where(np.arange(16) == 1, 0.5, 1)
    pattern[0, 1] = fault == "value"
    problem = make_problem(
        x0=np.tile([0.5, 0.2], 8), funobj=lambda x: (((x - aim) ** 2).sum(), 2 * (x - aim)),
        funcon=lambda x: ((x * x).reshape(8, 2).sum(1), (2 * x * errors)[pattern.any(0)]),
        funcon_upper=np.ones(8), jacobian_pattern=pattern,
    )  # fmt: skip
    run = logged(problem, method=method)
    assert "seem to be incorrect" in run.summary and "Going on with differences" in run.summary
    assert run.result.exit is Exit.OPTIMAL
    assert run.result.x == pytest.approx(np.tile([0.8, 0.6], 8), 1e-4)
