"""pysnopt takes SNOPT's place when it is asked to, and only then."""

import os
import shlex
import subprocess
import sys
from types import ModuleType

import pytest
from support.command import COMMAND, pysnopt

import pysnopt_cli
from pysnopt_cli.hosts import pyoptsparse
from pysnopt_cli.hosts.switch import MODULE_VARIABLE

# As pyOptSparse imports it: with nothing else on the path.
FIND_MODULE = f"""
import importlib, os, sys
usual, sys.path = sys.path, [os.environ["{MODULE_VARIABLE}"]]
snopt = importlib.import_module("snopt")
sys.path = usual
print(snopt.sntitle().decode())
"""
SOLVE_WITH_CASADI = """
import casadi
x = casadi.SX.sym("x")
solver = casadi.nlpsol("one", "snopt", {"x": x, "f": (x - 3) ** 2, "g": x**2})
print("found", solver(x0=1, ubg=4)["x"])
"""


@pytest.fixture(autouse=True)
def _switched_off(monkeypatch):
    monkeypatch.setenv(MODULE_VARIABLE, "")  # so that it is put back
    monkeypatch.delenv(MODULE_VARIABLE)


def python(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


def test_importing_the_package_switches_nothing_on():
    program = f"import os, pysnopt_cli; pysnopt_cli.as_snopt; os.environ['{MODULE_VARIABLE}']"
    assert "KeyError" in python(program).stderr


def test_the_function_lets_the_module_be_found():
    run = python("import pysnopt_cli; pysnopt_cli.as_snopt()" + FIND_MODULE)
    assert "pysnopt" in run.stdout, run.stderr


def test_a_pyoptsparse_that_was_imported_first_is_served_too(monkeypatch):
    wrapper = ModuleType("pyoptsparse.pySNOPT.pySNOPT")
    wrapper.snopt = "No module named 'snopt'"
    monkeypatch.setitem(sys.modules, wrapper.__name__, wrapper)
    pysnopt_cli.as_snopt()
    assert wrapper.snopt is pyoptsparse


def test_another_module_of_the_name_is_warned_of(monkeypatch):
    monkeypatch.delitem(sys.modules, "pyoptsparse.pySNOPT.pySNOPT", raising=False)
    monkeypatch.setitem(sys.modules, "snopt", ModuleType("snopt"))
    with pytest.warns(UserWarning, match="another module named snopt"):
        pysnopt_cli.as_snopt()


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_a_shell_that_has_run_the_command_serves_scripts_that_never_name_us():
    pytest.importorskip("casadi")
    script = shlex.join([sys.executable, "-c", SOLVE_WITH_CASADI + FIND_MODULE])
    shell = f'eval "$({shlex.join(COMMAND)} as-snopt)"; {script}'
    run = subprocess.run(["sh", "-c", shell], capture_output=True, text=True)
    assert "found 2" in run.stdout, run.stderr
    assert "pysnopt" in run.stdout.splitlines()[-1]


@pytest.mark.skipif(os.name == "nt", reason="there is no C library")
def test_the_command_names_the_library():
    assert pysnopt("as-snopt --library").out == pysnopt_cli.as_snopt().library + "\n"
