"""The real CasADi, with its `snopt` plugin on our library and its own IPOPT as the judge."""

import re
import signal
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from support import hs71
from support.manual import check_example

import pysnopt_cli
from pysnopt_cli.hosts.session import Session
from pysnopt_cli.hosts.switch import LIBRARY, MODULE_VARIABLE

ca = pytest.importorskip("casadi")
pytestmark = pytest.mark.skipif(LIBRARY.suffix != ".so" or not LIBRARY.exists(), reason="Linux")

IPOPT = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}}
HS71 = {"x0": hs71.START, "lbx": 1, "ubx": 5, "lbg": [25, 40], "ubg": [np.inf, 40]}


@pytest.fixture(autouse=True)
def _switched_on(monkeypatch):
    monkeypatch.setenv(MODULE_VARIABLE, "")  # so that it is put back
    pysnopt_cli.as_snopt()


def ours(model, start="cold", **options):
    return ca.nlpsol(
        "ours", "snopt", model, {"print_time": False, "start": start, "snopt": options}
    )


def majors():
    return int(re.search(r"No. of major iterations +(\d+)", Path("ours.out").read_text())[1])


def problem_71():
    x = ca.SX.sym("x", 4)
    rows = ca.vertcat(x[0] * x[1] * x[2] * x[3], ca.sumsqr(x))
    return {"x": x, "f": x[0] * x[3] * ca.sum1(x[:3]) + x[2], "g": rows}


class Plant(NamedTuple):
    """A system of two states and a control, to be steered to a target."""

    rate: Callable
    step: float  # seconds
    intervals: int
    first: list  # state
    target: list  # this and the rest: for the control, then the states
    weights: list
    lower: list
    upper: list

    def advance(self):
        """Every interval, each by one step of Runge and Kutta."""
        x, u, h = ca.SX.sym("x", 2), ca.SX.sym("u"), self.step
        k1 = self.rate(x, u)
        k2 = self.rate(x + h / 2 * k1, u)
        k3 = self.rate(x + h / 2 * k2, u)
        k4 = self.rate(x + h * k3, u)
        after = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return ca.Function("advance", [x, u], [after]).map(self.intervals)


OSCILLATOR = Plant(  # Van der Pol's, brought to rest
    lambda x, u: ca.vertcat((1 - x[1] ** 2) * x[0] - x[1] + u, x[0]),
    step=0.25,
    intervals=20,
    first=[0, 1],
    target=[0, 0, 0],
    weights=[1, 1, 1],
    lower=[-1, -0.25, -np.inf],
    upper=[1, np.inf, np.inf],
)
PENDULUM = Plant(  # swung up by a motor that is too weak to lift it
    lambda x, u: ca.vertcat(u - 9.81 * ca.sin(x[1]) - 0.1 * x[0], x[0]),
    step=0.1,
    intervals=30,
    first=[0, 0],
    target=[0, 0, np.pi],
    weights=[0.01, 0.1, 1],
    lower=[-8, -np.inf, -np.inf],
    upper=[8, np.inf, np.inf],
)


def shooting(plant=OSCILLATOR):
    """The first state is the parameter. A stage is a control, and the state that it leads to."""
    count = plant.intervals
    stages, first = ca.SX.sym("stages", 3, count), ca.SX.sym("first", 2)
    gaps = plant.advance()(ca.horzcat(first, stages[1:, :-1]), stages[0, :]) - stages[1:, :]
    cost = ca.dot(ca.DM(plant.weights), ca.sum2((stages - ca.repmat(plant.target, 1, count)) ** 2))
    model = {"x": ca.vec(stages), "p": first, "f": cost, "g": ca.vec(gaps)}
    bounds = {"lbx": plant.lower * count, "ubx": plant.upper * count, "lbg": 0, "ubg": 0}
    return model, {"p": plant.first, **bounds}


@pytest.mark.parametrize("make", [lambda: (problem_71(), HS71), shooting], ids=["71", "shooting"])
def test_nlpsol_agrees_with_ipopt(make):
    model, data = make()
    solver = ours(model)
    found, expected = solver(**data), ca.nlpsol("peer", "ipopt", model, IPOPT)(**data)
    assert solver.stats()["success"]
    assert abs(expected["lam_x"].full()).max() > 0.1 < abs(expected["lam_g"].full()).max()
    for name in ("f", "x", "g", "lam_x", "lam_g"):
        assert found[name].full() == approx(expected[name].full(), rel=1e-3, abs=1e-4), name
    rows = ca.Function("rows", [model["x"], model.get("p", ca.SX(0, 1))], [model["g"]])
    assert found["g"].full() == approx(rows(found["x"], data.get("p", [])).full(), abs=1e-14)


def opti_71():
    opti = ca.Opti()
    x = opti.variable(4)
    opti.minimize(x[0] * x[3] * ca.sum1(x[:3]) + x[2])
    opti.subject_to([x[0] * x[1] * x[2] * x[3] >= 25, ca.sumsqr(x) == 40, opti.bounded(1, x, 5)])
    opti.set_initial(x, hs71.START)
    return opti


def opti_shooting():
    opti, count = ca.Opti(), OSCILLATOR.intervals
    x, u = opti.variable(2, count + 1), opti.variable(1, count)
    opti.minimize(ca.sumsqr(x) + ca.sumsqr(u))
    opti.subject_to(x[:, 1:] == OSCILLATOR.advance()(x[:, :-1], u))
    opti.subject_to([x[:, 0] == [0, 1], opti.bounded(-1, u, 1), x[0, :] >= -0.25])
    return opti


@pytest.mark.parametrize("make", [opti_71, opti_shooting])
def test_opti_agrees_with_ipopt(make):
    answers = []
    for solver in (("snopt", {"print_time": False}), ("ipopt", IPOPT)):
        opti = make()
        opti.solver(*solver)
        answers.append(opti.solve().value(ca.vertcat(opti.f, opti.x, opti.lam_g)))
    assert answers[0] == approx(answers[1], rel=1e-3, abs=1e-4)


def test_options_of_each_type_arrive(capsys):
    options = {
        "Major optimality tolerance": 1.25e-7,  # first offered as the integer 0
        "Major_step_limit": 1.5,
        "Time limit": 77,
        "Major iterations limit": 2,
        "Hessian": "limited memory",
        "Presolve": False,
    }
    solver = ours(problem_71(), **options)
    solver(**HS71)
    assert solver.stats()["secondary_return_status"] == "major iteration limit reached"
    listed = Path("ours.out").read_text().partition("Parameters")[2]
    for keyword, value in zip(
        options, ("1.25e-07", "1.50E.00", "7.70E.01", "2", "limited", "No"), strict=True
    ):
        assert re.search(rf"{keyword.replace('_', ' ')}[ .]+{value}\b", listed, re.I), keyword
    screen = capsys.readouterr()
    assert (screen.out.split()[0], screen.err) == ("pysnopt", "")


def test_a_misspelt_option_is_an_error_with_its_cause(capsys):
    with pytest.raises(RuntimeError, match="setting option"):
        ours(problem_71(), Mayor_iterations_limit=5)(**HS71)
    assert capsys.readouterr().err.count("the nearest keyword is 'Major iterations limit'") == 1


def test_the_logs_can_be_turned_off(capsys):
    found = ours(problem_71(), Print_file=0, Summary_file=0)(**HS71)
    assert float(found["f"]) == approx(hs71.OPTIMUM)
    assert (capsys.readouterr().out, list(Path().iterdir())) == ("", [])


def test_an_infeasible_model_is_reported_so():
    solver = ours(problem_71())
    solver(**HS71 | {"lbg": [25, 200], "ubg": [np.inf, 200]})
    assert not solver.stats()["success"]
    assert solver.stats()["secondary_return_status"] == "nonlinear infeasibilities minimized"


def test_a_warm_start_at_the_solution_stays_there():
    model, data = shooting()
    first = ours(model)(**data)
    again = ours(model, "warm")(**data, x0=first["x"], lam_g0=first["lam_g"])
    assert majors() <= 2
    assert again["x"].full() == approx(first["x"].full(), abs=1e-5)


def test_casadis_multipliers_arrive_with_our_sign(monkeypatch):
    first, heard, solve = ours(problem_71())(**HS71), [], Session.solve

    def listening(session, problem, *rest):
        heard.append(problem.start.multipliers)
        return solve(session, problem, *rest)

    monkeypatch.setattr(Session, "solve", listening)
    for sign in (1, -1):  # the second is SNOPT's own
        ours(problem_71(), "warm")(**HS71 | {"x0": first["x"]}, lam_g0=sign * first["lam_g"])
    assert np.array(heard) == approx(np.array([hs71.DUALS] * 2), abs=1e-4)


def predictive_control(plant):
    """The major iterations of 20 steps: from the shifted plan, and at the same states from zero."""
    model, data = shooting(plant)
    warm, cold = (ours(model, start, Summary_file=0) for start in ("warm", "cold"))
    plan, warm_majors, cold_majors = cold(**data), 0, 0
    for _ in range(20):
        x, duals = plan["x"].full().ravel(), plan["lam_g"].full().ravel()
        data["p"] = x[1:3]
        plan = warm(**data, x0=np.append(x[3:], x[-3:]), lam_g0=np.append(duals[2:], duals[-2:]))
        warm_majors += majors()
        afresh = cold(**data)
        cold_majors += majors()
        assert warm.stats()["success"] and cold.stats()["success"]
        assert float(plan["f"]) <= float(afresh["f"]) * (1 + 1e-4) + 1e-6
    return warm_majors, cold_majors


def test_warm_starts_take_under_a_third_of_the_major_iterations_of_a_swing_up():
    warm, cold = predictive_control(PENDULUM)
    assert warm < cold / 3


def test_ctrl_c_ends_the_solve_and_then_reaches_the_script():
    class Interrupting(ca.Callback):
        calls = 0

        def eval(self, arguments):
            self.calls += 1
            if self.calls == 60:
                signal.raise_signal(signal.SIGINT)
            return [arguments[0] ** 4]

    function, x = Interrupting(), ca.MX.sym("x")
    function.construct("f", {"enable_fd": True})
    solver = ours({"x": x, "f": function(x - 1), "g": x**2})
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a worker may ignore it
    try:
        with pytest.raises((KeyboardInterrupt, RuntimeError), match=r"^$|KeyboardInterrupt"):
            solver(x0=90, ubg=1e6)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert "INFO  74" in Path("ours.out").read_text()


def test_the_manuals_example(capsys):
    check_example("CasADi", capsys)
