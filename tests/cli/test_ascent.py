"""The trajectory model of problems/, from the shell, from Python and from Fortran."""

import io
import re
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve
from support.command import PROBLEMS, pysnopt

from pysnopt_cli import Options, solve

SCRIPT = PROBLEMS / "ascent.py"
ASCENT = runpy.run_path(str(SCRIPT))
NEEDS_FORTRAN = pytest.mark.skipif(not shutil.which("gfortran"), reason="no Fortran compiler")
FUNCTIONS = ["ascent.py", pytest.param("ascent.f90", marks=NEEDS_FORTRAN)]


@pytest.fixture(scope="module")
def least_time():
    """By Pontryagin's principle and shooting, with no mesh. The thrust points along (a, b)."""
    radius, gm, mass, thrust, flow = map(ASCENT.get, ("RADIUS", "GM", "MASS", "THRUST", "FLOW"))

    def rates(t, state):
        h, u, v, c, a, b = state
        r, push = radius + h, thrust / (mass - flow * t) / np.hypot(a, b)
        motion = [u, v * v / r - gm / r**2 + push * a, push * b - u * v / r]
        by_height = a * (2 * gm / r**3 - (v / r) ** 2) + b * u * v / r**2
        return [*motion, -by_height, b * v / r - c, (b * u - 2 * a * v) / r]

    def miss(unknowns):
        seconds, c, a = unknowns
        flight = solve_ivp(
            rates, (0, seconds), [0, 0, 0, c, a, 1], "DOP853", rtol=1e-10, atol=1e-10
        )
        return flight.y[:3, -1] - [ASCENT["HEIGHT"], 0, ASCENT["SPEED"]]

    found = fsolve(miss, [400, 0.002, 0.8])
    assert np.abs(miss(found)).max() < 1e-3
    return pytest.approx(found[0], rel=1e-5)  # with room for the trapezoidal rule's error


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ascent")
    subprocess.run([sys.executable, SCRIPT, "400"], cwd=folder, check=True)
    return folder / "ascent.mps", folder / "ascent.spc"


@pytest.mark.parametrize("functions", FUNCTIONS)
def test_from_the_shell(files, functions, least_time):
    record = pysnopt(*files, "--strict --json - --functions", PROBLEMS / functions).json
    assert (record["inform"], record["objective"]) == (0, least_time)
    assert len(record["columns"]["value"]) == 2006
    assert np.abs(ASCENT["funcon"](np.array(record["columns"]["value"]), False)).max() < 1e-4
    assert record["evaluations"]["hessians"] == 0 and record["evaluations"]["functions"] < 100


@pytest.mark.parametrize("functions", FUNCTIONS)
def test_the_derivatives_are_right(functions, tmp_path):
    ASCENT["write"](5, tmp_path)
    files = tmp_path / "ascent.mps", tmp_path / "ascent.spc"
    ran = pysnopt("check", *files, "--functions", PROBLEMS / functions)
    assert ran.status == 0 and "bad?" not in ran.out


def test_from_python(least_time):
    result = solve(ASCENT["problem"](400))
    assert (result.inform, result.objective) == (0, least_time)
    assert result.counts.gradient_evaluations < 100


def test_the_script_refuses_a_bad_mesh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["ascent.py", "1.5"])
    with pytest.raises(SystemExit, match="usage"):
        runpy.run_path(str(SCRIPT), run_name="__main__")
    assert not list(tmp_path.iterdir())


def test_the_bounds_of_a_fine_mesh_do_not_drown_the_objective():
    def first_barrier(intervals):
        log = io.StringIO()
        solve(ASCENT["problem"](intervals), Options(major_iterations_limit=1), log=log)
        return float(re.search(r"Barrier.*\n(.*)", log.getvalue())[1].split()[-1])

    assert first_barrier(1600) < first_barrier(400) / 2
