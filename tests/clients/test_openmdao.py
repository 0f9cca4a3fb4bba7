"""OpenMDAO's driver, and Dymos on top of it."""

import os
import subprocess
import sys

import openmdao.api as om
import pytest
from pytest import approx
from support.manual import check_example
from support.shared import ROOT

from pysnopt_cli.hosts.switch import MODULE_VARIABLE

SCRIPT = """
import openmdao.api as om
{switch}
problem = om.Problem(driver=om.pyOptSparseDriver(optimizer="SNOPT", print_results=False))
problem.model.add_subsystem("bowl", om.ExecComp("f = (x - 3)**2"), promotes=["*"])
problem.model.add_design_var("x", upper=2)
problem.model.add_objective("f")
problem.setup()
print(problem.run_driver().success, problem["x"])
"""


def circle(least_sum):
    problem = om.Problem(driver=om.pyOptSparseDriver(optimizer="SNOPT", print_results=False))
    equations = om.ExecComp(["f = x + 2*y", "radius = x**2 + y**2", "total = x + y"])
    model = problem.model
    model.add_subsystem("circle", equations, promotes=["*"])
    for name in "xy":
        model.add_design_var(name, lower=-10, upper=10, ref=2)
    model.add_objective("f", scaler=10)
    model.add_constraint("radius", upper=5)
    model.add_constraint("total", lower=least_sum, linear=True)
    problem.setup()
    return problem


def test_the_driver_solves_a_scaled_model():
    problem = circle(least_sum=-9)
    assert problem.run_driver().success
    assert [problem["x"][0], problem["y"][0]] == approx([-1, -2], abs=1e-5)
    assert (problem.get_outputs_dir() / "SNOPT_print.out").read_text().startswith(" pysnopt ")


def test_an_infeasible_model_is_a_failure():
    problem = circle(least_sum=9)
    assert not problem.run_driver().success
    assert problem.driver.pyopt_solution.optInform["value"] == 13


@pytest.mark.parametrize("way", ["function", "shell", "none"])
def test_a_script_gets_pysnopt_only_when_it_is_switched_on(way):
    switch = "import pysnopt_cli; pysnopt_cli.as_snopt()" * (way == "function")
    before = 'eval "$("$0" -m pysnopt_cli as-snopt)"; ' * (way == "shell")
    command = ["sh", "-c", before + '"$0" -c "$1"', sys.executable, SCRIPT.format(switch=switch)]
    environment = {name: value for name, value in os.environ.items() if name != MODULE_VARIABLE}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    if way == "none":
        assert "SNOPT is not available" in run.stderr
    else:
        assert "True [2.]" in run.stdout, run.stderr


def test_dymos_reaches_the_objectives_that_its_own_tests_assert():
    command = [sys.executable, "-m", "benchmarks", "dymos", "--recorded", "brach*", "hyper*"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "2 with right derivatives, 2 are reached" in run.stdout, run.stdout + run.stderr


def test_the_manuals_example(capsys):
    check_example("OpenMDAO and Dymos", capsys)
