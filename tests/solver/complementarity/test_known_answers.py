"""Small complementarity models through real Pyomo. Each answer is worked out in its comment."""

import math
import sys
from pathlib import Path

import pytest

pyo = pytest.importorskip("pyomo.environ")

from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402
from pyomo.mpec import Complementarity, complements  # noqa: E402

import pysnopt_cli.pyomo  # noqa: E402, F401

LENIENT = {"raise_exception_on_nonoptimal_result": False}


def build(statement):
    """`statement(x, y, z)` gives an objective to minimise or None, the pairs, and other rows."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(), pyo.Var(), pyo.Var()
    objective, pairs, *rows = statement(model.x, model.y, model.z)
    if objective is not None:
        model.cost = pyo.Objective(expr=objective)
    model.pairs = Complementarity(range(len(pairs)), rule=lambda _, k: complements(*pairs[k]))
    model.rows = pyo.Constraint(range(len(rows)), rule=lambda _, k: rows[k])
    return model


def nearer_axis(x, y, z):  # (0, 2) costs 1, and (1, 0) costs 4
    return (x - 1) ** 2 + (y - 2) ** 2, [(x >= 0, y >= 0)]


def corner_is_no_minimum(x, y, z):  # from (0, 0) the x axis leads up, and the y axis down
    return (x + 1) ** 2 + (y - 1) ** 4 + 3 * (y - 1) ** 2, [(x >= 0, y >= 0)]


def corner_without_multipliers(
    x, y, z
):  # on either axis z <= 0, though the relaxation is unbounded
    return x + y - z, [(x >= 0, y >= 0)], z <= 3 * x, z <= 3 * y


def linear_system(x, y, z):  # y = 0 leaves 2x = 4, and then the second row is 5
    return None, [(2 * x + y - 4 >= 0, x >= 0), (x + 3 * y + 3 >= 0, y >= 0)]


def nonlinear_system(x, y, z):  # exp(x) = 3; y^3 + y + x is positive
    return None, [(pyo.exp(x) - 3 + y >= 0, x >= 0), (y**3 + y + x >= 0, y >= 0)]


def leader_and_follower(x, y, z):  # price 13 - x - y, cost 1: y = (12 - x)/2, so x (12 - x)/2
    return -x * (12 - x - y), [(x + 2 * y - 12 >= 0, y >= 0)], x >= 0


def toll(
    x, y, z
):  # of 10 cars, y take a road of time y + toll x, the others one of time 2 (10 - y)
    return -x * y, [(y + x - z >= 0, y >= 0), (2 * (10 - y) - z >= 0, 10 - y >= 0)]


def upper_bounds(x, y, z):  # (3, -3) costs 4, and (1, 0) costs 9
    return (x - 1) ** 2 + (y + 3) ** 2, [(x <= 3, y <= 0)]


def far_from_unit_size(x, y, z):  # as nearer_axis, in pascals and in moles
    return (x / 1e6 - 1) ** 2 + (y * 1e6 - 2) ** 2, [(x >= 0, y >= 0)]


def on_a_circle(x, y, z):  # the axes meet the circle at (2, 0) and (0, 2)
    return -pyo.log(1 + 2 * x + y), [(x >= 0, y >= 0)], x**2 + y**2 <= 4


ANSWERS = {
    nearer_axis: [0, 2],
    corner_is_no_minimum: [0, 1],
    corner_without_multipliers: [0, 0, 0],
    linear_system: [2, 0],
    nonlinear_system: [math.log(3), 0],
    leader_and_follower: [6, 3],
    toll: [10, 10 / 3, 40 / 3],
    upper_bounds: [3, -3],
    far_from_unit_size: [0, 2e-6],
    on_a_circle: [2, 0],
}


def values(model):
    return [v.value for v in (model.x, model.y, model.z) if v.value is not None]


@pytest.mark.parametrize("statement", ANSWERS, ids=lambda statement: statement.__name__)
def test_the_answer(statement):
    model = build(statement)
    assert SolverFactory("pysnopt").solve(model).extra_info.inform == 0
    assert values(model) == pytest.approx(ANSWERS[statement], 1e-5, 1e-11)


def test_through_the_command_and_then_again(caplog):
    command = Path(sys.executable).with_name("pysnopt")
    if not command.exists():
        pytest.skip("the command is not installed")
    model = build(toll)
    for solver in (pyo.SolverFactory("pysnopt", executable=str(command)), SolverFactory("pysnopt")):
        model.x.value = 0
        solver.solve(model)
        assert values(model) == pytest.approx(ANSWERS[toll], 1e-5)
    assert not caplog.text


@pytest.mark.parametrize("least", [1, 1e-7])
def test_pairs_that_cannot_hold_are_infeasible(least):
    model = build(lambda x, y, z: (x + y, [(x >= 0, y >= 0)], x >= least, y >= least))
    assert SolverFactory("pysnopt").solve(model, **LENIENT).extra_info.inform == 1


def test_an_unbounded_branch():
    model = build(lambda x, y, z: (y - x, [(x >= 0, y >= 0)]))
    assert SolverFactory("pysnopt").solve(model, **LENIENT).extra_info.inform == 2
