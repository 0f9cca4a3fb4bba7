"""Real Pyomo: through the command, and through the newer factory in this process."""

import io
import logging
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.imported import build_library

pyo = pytest.importorskip("pyomo.environ")

from pyomo.common.errors import ApplicationError  # noqa: E402
from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402
from pyomo.contrib.solver.common.results import TerminationCondition  # noqa: E402
from pyomo.contrib.solver.common.util import NoOptimalSolutionError  # noqa: E402

import pysnopt_cli.pyomo  # noqa: E402, F401

LENIENT = {"raise_exception_on_nonoptimal_result": False, "load_solutions": False}


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)  # no process may be started
    return SolverFactory("pysnopt")


@pytest.fixture(params=["command", "in place"])
def either(request):
    if request.param == "in place":
        return pyo.SolverFactory("pysnopt_v2")
    command = Path(sys.executable).with_name("pysnopt")
    if not command.exists():
        pytest.skip("the command is not installed")
    return pyo.SolverFactory("pysnopt", executable=str(command))


@pytest.fixture
def model():
    """Maximise 3x + 4y + z on the unit disc, with z <= 2."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(), pyo.Var(), pyo.Var(bounds=(0, 2))
    model.disc = pyo.Constraint(expr=model.x**2 + model.y**2 <= 1)
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y + model.z + 1, sense=pyo.maximize)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


@pytest.mark.parametrize("writer", [{}, {"scale_model": True}])
def test_an_optimum_with_its_duals(solver, model, writer, capfd):
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor.update([(model.gain, 8), (model.disc, 4), (model.x, 2)])
    results = solver.solve(model, writer_config=writer)
    assert solver.available() and results.solver_version == solver.version() >= (0, 1, 0)
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    assert [model.x(), model.y(), results.incumbent_objective] == pytest.approx([0.6, 0.8, 8], 1e-5)
    assert [model.dual[model.disc], model.rc[model.z]] == pytest.approx([2.5, 1], 1e-5)
    assert "EXIT -- optimal" in results.solver_log and capfd.readouterr() == ("", "")


def test_the_log_the_files_and_a_late_load(solver, model, tmp_path):
    log, kept = io.StringIO(), tmp_path / "kept"
    results = solver.solve(model, tee=log, working_dir=kept, symbolic_solver_labels=True, **LENIENT)
    assert log.getvalue() == results.solver_log and model.x.value is None
    assert sorted(path.suffix for path in kept.iterdir()) == [".col", ".nl", ".row", ".sol"]
    results.solution_loader.load_vars()
    assert model.x() == pytest.approx(0.6, 1e-5)


@pytest.mark.parametrize(
    ("settings", "condition"),
    [
        ({"solver_options": {"max_iter": 1}}, "iterationLimit"),
        ({"solver_options": {"Major iterations limit": 1, "presolve": False}}, "iterationLimit"),
        ({"time_limit": 0}, "maxTimeLimit"),
        ({"solver_options": {"minimize": None}}, "convergenceCriteriaSatisfied"),
        ({"solver_options": {"total_real_workspace": 1}}, "error"),
    ],
)
def test_options_and_endings(solver, model, settings, condition):
    assert solver.solve(model, **settings, **LENIENT).termination_condition.name == condition


def test_a_time_limit_in_another_thread(solver, model):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solver.solve, model, time_limit=60).result().extra_info.inform == 0


def test_an_infeasible_model(solver, model):
    model.far = pyo.Constraint(expr=model.x + model.y >= 3)
    with pytest.raises(NoOptimalSolutionError):
        solver.solve(model)
    results = solver.solve(model, **LENIENT)
    assert results.termination_condition == TerminationCondition.locallyInfeasible
    assert results.incumbent_objective is None


def test_what_is_refused(solver, model):
    with pytest.raises(ValueError, match="speed=11: error"):
        solver.solve(model, solver_options={"speed": 11})
    empty = solver.solve(pyo.ConcreteModel(), **LENIENT)
    assert empty.termination_condition == TerminationCondition.emptyModel
    model.w = pyo.Var([0, 1], bounds=(0, 1))
    model.some = pyo.Constraint(expr=model.w[0] + model.w[1] >= 1)
    model.one_of = pyo.SOSConstraint(var=model.w, sos=1)
    with pytest.raises(ApplicationError, match="SOS constraints"):
        solver.solve(model)


def test_a_relaxed_integer_draws_a_warning(either, model, caplog):
    model.x.domain = pyo.Integers
    with caplog.at_level(logging.WARNING, "pyomo"):
        either.solve(model)
    assert "1 integer variables are relaxed" in caplog.text
    assert model.x.value == pytest.approx(0.6, 1e-5)


def test_scaling_factors(either):
    """Nothing else shows the sizes: there is no bound and no start."""
    model = pyo.ConcreteModel()
    model.pressure, model.amount = pyo.Var(), pyo.Var()
    p, a = model.pressure / 1e12, model.amount * 1e12
    model.cost = pyo.Objective(expr=1e-15 * (pyo.cosh(p - 1) + pyo.cosh(a - 2 * p)))
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.disc = pyo.Constraint(expr=1e9 * (p**2 + a**2) <= 1e9)
    model.scaling_factor[model.disc] = 1e-9
    model.scaling_factor.update([(model.pressure, 1e-12), (model.amount, 1e12), (model.cost, 1e15)])
    assert pyo.check_optimal_termination(either.solve(model, options={"max_iter": 15}))
    assert [pyo.value(p), pyo.value(a)] == pytest.approx([0.521323, 0.853359], 1e-5)
    model.pressure.value = model.amount.value = 0
    unscaled = {"max_iter": 15, "nlp_scaling_method": "none"}
    assert not pyo.check_optimal_termination(
        either.solve(model, options=unscaled, load_solutions=False)
    )


def test_an_imported_function(either, tmp_path):
    model, library = pyo.ConcreteModel(), build_library(tmp_path)
    model.product = pyo.ExternalFunction(library=library, function="product")
    model.x, model.y = (pyo.Var(bounds=(0.1, None), initialize=k) for k in (1, 7))
    model.area = pyo.Constraint(expr=model.product(model.x, "abc", model.y) >= 24)  # x y >= 4
    model.fence = pyo.Objective(expr=model.x + 4 * model.y)
    assert pyo.check_optimal_termination(either.solve(model))
    assert [model.x(), model.y()] == pytest.approx([4, 1], 1e-5)
