"""pyOptSparse's own SNOPT class."""

import time
from pathlib import Path

import numpy as np
import pytest
from pyoptsparse import SNOPT, History, Optimization
from pytest import approx
from support import hs71
from support.manual import check_example


class Model:
    """Problem 71, with a linear row that does not bind."""

    def __init__(self, fail=lambda model: 0):
        self.values, self.gradients, self.fail = 0, 0, fail
        self.problem = problem = Optimization("hs71", self.functions)
        problem.addVarGroup("x", 4, lower=1, upper=5, value=hs71.START)
        problem.addConGroup("sum", 1, upper=8, linear=True, wrt="x", jac={"x": [[1.0, 1, 0, 0]]})
        problem.addConGroup("rows", 2, lower=[25, 40], upper=[None, 40])
        problem.addObj("f")

    def functions(self, given):
        self.values += 1
        x = given["x"]
        return {"f": hs71.objective(x), "rows": hs71.constraints(x)}, self.fail(self)

    def derivatives(self, given, values):
        self.gradients += 1
        x = given["x"]
        return {"f": {"x": hs71.gradient(x)}, "rows": {"x": hs71.jacobian(x)}}

    def solve(self, options=(), **arguments):
        return SNOPT(options=dict(options))(self.problem, **{"sens": self.derivatives} | arguments)


def assert_solved(solution):
    assert solution.optInform["value"] == 1
    assert solution.xStar["x"] == approx(hs71.SOLUTION, abs=1e-4)
    assert solution.fStar == approx(hs71.OPTIMUM, rel=1e-6)


@pytest.mark.parametrize("arguments", [{}, {"sens": None}, {"sens": "CD"}], ids=str)
def test_a_model_is_solved_with_any_derivatives(arguments):
    solution = Model().solve(**arguments)
    assert_solved(solution)
    assert solution.lambdaStar["rows"] == approx(hs71.DUALS, abs=1e-4)
    for name in ("SNOPT_print.out", "SNOPT_summary.out"):
        assert Path(name).read_text().startswith(" pysnopt ")


@pytest.mark.parametrize("has_row", [False, True], ids=["unconstrained", "linear"])
def test_a_model_without_nonlinear_rows_is_solved(has_row):
    problem = Optimization("bowl", lambda given: {"f": ((given["x"] - 2) ** 2).sum()})
    problem.addVarGroup("x", 2, value=0.0)
    problem.addObj("f")
    if has_row:
        problem.addConGroup("sum", 1, upper=2, linear=True, wrt="x", jac={"x": [[1.0, 1.0]]})
    solution = SNOPT()(problem, sens=lambda given, values: {"f": {"x": 2 * (given["x"] - 2)}})
    assert solution.optInform["value"] == 1
    assert solution.xStar["x"] == approx([2 - has_row] * 2, abs=1e-5)


def test_no_gradient_is_computed_where_only_values_are_wanted():
    model = Model()
    assert_solved(model.solve({"Nonderivative linesearch": None, "Verify level": 3}))
    assert model.gradients <= model.values - 4


def test_a_history_has_the_major_iterations_and_can_be_replayed():
    saved = ["slack", "lambda", "nS", "BSwap", "maxVi", "Hessian", "penalty_vector"]
    Model().solve({"Save major iteration variables": saved}, storeHistory="run.hst")
    history = History("run.hst")
    majors = history.getValues(["nMajor", "f", "optimality", "slack"], major=True)
    assert majors["nMajor"].ravel().tolist() == list(range(len(majors["f"])))
    assert majors["f"][-1] == approx(hs71.OPTIMUM)
    assert majors["slack"][-1][:2] == approx([40, 25])  # its equations come first
    assert "pysnopt" in history.getMetadata()["optVersion"]
    again = Model()
    assert_solved(again.solve(hotStart="run.hst"))
    assert (again.values, again.gradients) == (0, 0)


def test_a_run_that_was_cut_short_goes_on_from_its_history():
    whole, first, rest = Model(), Model(), Model()
    whole.solve()
    cut = first.solve({"Major iterations limit": 2}, storeHistory="run.hst")
    assert cut.optInform["value"] == 32
    assert_solved(rest.solve(hotStart="run.hst"))
    assert 0 < rest.gradients < whole.gradients


def test_a_hot_start_takes_the_returned_arrays():
    _, arrays = Model().solve({"Return work arrays": True})
    assert_solved(Model().solve({"Start": "Hot", "Major iterations limit": 2}, restartDict=arrays))


def test_a_callback_stops_the_run_and_its_arrays_continue_it():
    heard = []

    def stop(iteration, arrays):
        heard.append(arrays)
        return iteration["nMajor"] == 2

    options = {"snSTOP function handle": stop, "snSTOP arguments": ["restartDict"]}
    assert Model().solve(options, storeHistory="run.hst").optInform["value"] == 74
    assert_solved(Model().solve({"Start": "Hot"}, restartDict=heard[-1]))


def test_a_failed_point_is_stepped_back_from():
    assert_solved(Model(fail=lambda model: model.values == 4).solve())


def test_a_model_may_end_the_run():
    assert Model(fail=lambda model: 2 * (model.values == 4)).solve().optInform["value"] == 71


@pytest.mark.parametrize(
    ("options", "arguments", "info"),
    [({"Time limit": 0.01}, {}, 34), ({}, {"timeLimit": 0.01}, 71)],
)
def test_both_time_limits_act(options, arguments, info):
    solution = Model(fail=lambda model: time.sleep(0.02) or 0).solve(options, **arguments)
    assert solution.optInform["value"] == info
    assert np.isfinite(solution.xStar["x"]).all()


def test_the_manuals_example(capsys):
    check_example("pyOptSparse", capsys)
