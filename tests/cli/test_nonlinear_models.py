"""The classic models and our gallery, from their MPS, SPECS and functions files."""

import math
import re
import runpy
import shutil
import subprocess

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize
from support.classics import CLASSICS, command_for
from support.command import PROBLEMS, finish, pysnopt, start


def near(optimum, tolerance):
    return pytest.approx(optimum, rel=tolerance, abs=tolerance)


def solved(*arguments):
    record = pysnopt(*arguments, "--json -").json
    assert record["inform"] == 0
    return record


def gallery(name):
    files = [PROBLEMS / f"{name}.{ending}" for ending in ("mps", "spc", "py")]
    return *files[:2], "--strict --functions", files[2]


@pytest.mark.parametrize("name", CLASSICS)
def test_a_classic_is_solved_and_restarts(name, tmp_path):
    command, optimum = command_for(name, tmp_path), near(CLASSICS[name].optimum, 1e-6)
    cold = solved(*command, "--new-basis b --punch u --dump d")
    assert cold["objective"] == optimum
    for saved in "--old-basis b", "--insert u", "--load d":
        again = solved(*command, saved)
        assert again["objective"] == optimum and again["major_iterations"] <= 2

    half = f"-o 'Major iterations {cold['major_iterations'] // 2}'"
    assert pysnopt(*command, half, "--new-basis half").status == 3
    assert solved(*command, "--old-basis half")["objective"] == optimum


@pytest.mark.parametrize("name", CLASSICS)
def test_a_classic_is_solved_without_derivatives(name, tmp_path):
    record = solved(*command_for(name, tmp_path, gradients=False))
    assert record["objective"] == near(CLASSICS[name].optimum, 1e-4)


@pytest.mark.parametrize("name", ["rosenbrock", "hs71", "growth", "tram"])
def test_a_gallery_model_has_sound_derivatives_and_its_stated_optimum(name):
    stated = re.search(r"m[a-z]+mum is ([\d.]*\d)", (PROBLEMS / f"{name}.mps").read_text())
    ran = pysnopt(*gallery(name), "-o 'Verify level 3' --json -")
    assert ran.json["objective"] == near(float(stated[1]), 1e-6)
    assert ran.status == 0 and "bad?" not in ran.err
    assert (ran.json["evaluations"]["hessians"] > 0) == (name == "rosenbrock")


def test_growth_saves_the_share_that_theory_gives():
    values = solved(*gallery("growth"))["columns"]["value"]
    consumed, saved = np.array(values[8:15]), np.array(values[16:])
    factor, left = 0.3 * 0.95, np.arange(7, 0, -1)
    shares = factor * (1 - factor**left) / (1 - factor ** (left + 1))
    assert saved / (saved + consumed) == pytest.approx(shares, abs=1e-4)


def test_the_tram_agrees_with_another_solver():
    funcon = runpy.run_path(str(PROBLEMS / "tram.py"))["funcon"]

    def thrust(speeds):
        return funcon(np.pad(speeds, 1))[0] / 4

    theirs = minimize(
        lambda speeds: 4 * np.sum(thrust(speeds) ** 2),
        np.full(9, 10.0),
        bounds=[(0, 14)] * 9,
        constraints=[
            LinearConstraint(np.full(9, 4), 400, 400),
            NonlinearConstraint(thrust, -1.5, 1.5),
        ],
        tol=1e-12,
    )
    assert solved(*gallery("tram"))["objective"] == near(theirs.fun, 1e-6)


@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is absent")
def test_the_can_in_fortran():
    subprocess.run(
        ["gfortran", "-shared", "-fPIC", PROBLEMS / "can.f90", "-o", "can.so"], check=True
    )
    record = solved(PROBLEMS / "can.mps", PROBLEMS / "can.spc", "--functions can.so -o Verify")
    radius = (500 / math.pi) ** (1 / 3)
    assert record["columns"]["value"] == pytest.approx([radius, 2 * radius], 1e-5)
    assert record["objective"] == near(553.58104, 1e-6)


def test_runs_repeat_in_one_process_and_in_two():
    command = *gallery("growth"), "--print - -o 'Minor print level 1' -o 'Major print level 11111'"
    runs = [pysnopt(*command), pysnopt(*command), finish(start(*command))]
    logs = [[line for line in run.out.splitlines() if "seconds" not in line] for run in runs]
    assert logs[0] == logs[1] == logs[2] and len(logs[0]) > 100
