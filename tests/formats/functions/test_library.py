"""Shared libraries with SNOPT's argument lists, written in C."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest
from support.command import PROBLEMS, pysnopt

from pysnopt_cli import Options, read_model, solve

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")

# Minimise 9x - log x + (y - 1)^2 with x^2 + 2y <= 1. Each call leaves a trace.
SOURCE = """
#include <math.h>
int calls, trace[1000], answer_when_undefined = -1, lengths[3];

void funobj(int *mode, int *nnObj, double *x, double *f, double *g, int *nState,
            char *cu, int *lencu, int *iu, int *leniu, double *ru, int *lenru) {
    trace[calls++ % 1000] = 100 + *nState;
    lengths[0] = *lencu, lengths[1] = *leniu, lengths[2] = *lenru;
    if (x[0] <= 0) { *mode = answer_when_undefined; return; }
    *f = 9 * x[0] - log(x[0]) + (x[1] - 1) * (x[1] - 1);
    g[0] = 9 - 1 / x[0];  /* g[1] is left out */
}

void funcon_(int *mode, int *nnCon, int *nnJac, int *neJac, double *x, double *c, double *g,
             int *nState, char *cu, int *lencu, int *iu, int *leniu, double *ru, int *lenru) {
    trace[calls++ % 1000] = 200 + *nState;
    c[0] = x[0] * x[0] + 2 * x[1];
    g[0] = 2 * x[0];  /* g[1] is constant */
}
""".lstrip()
MPS = """NAME
ROWS
 L  ROW
COLUMNS
 X  ROW 99
 Y  ROW 2
RHS
 RHS ROW 1
BOUNDS
 FR B X
 FX INITIAL X 0.5
ENDATA
"""
OPTIONS = Options(nonlinear_constraints=1, nonlinear_variables=2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "m.mps").write_text(MPS)
    (folder / "f.c").write_text(SOURCE)
    subprocess.run(["cc", "-shared", "-fPIC", "f.c", "-o", "f.so", "-lm"], cwd=folder, check=True)
    return folder


def load(folder, **changes):
    library = ctypes.CDLL(str(folder / "f.so"))
    ctypes.c_int.in_dll(library, "calls").value = 0
    ctypes.c_int.in_dll(library, "answer_when_undefined").value = changes.pop("answer", -1)
    options = OPTIONS.replace(**changes)
    return read_model(folder / "m.mps", options, functions=folder / "f.so"), options, library


def test_the_order_of_calls_and_their_states(folder):
    problem, options, library = load(folder, retry_undefined=True, user_real_workspace=7)
    calls = ctypes.c_int.in_dll(library, "calls")
    for limit, inform in (None, 0), (1, 3):
        calls.value = 0
        assert solve(problem, options.replace(major_iterations_limit=limit)).inform == inform
        trace = (ctypes.c_int * 1000).in_dll(library, "trace")[: calls.value]
        assert trace[:2] == [201, 101] and trace[-2:] == [202 + inform, 102 + inform]
        assert set(trace[2:-2]) == {200, 100}
    assert (ctypes.c_int * 3).in_dll(library, "lengths")[:] == [500, 100_000, 7]


@pytest.mark.parametrize(("level", "constant"), [(3, 2), (2, 2), (1, np.nan), (0, np.nan)])
def test_untouched_entries(folder, level, constant):
    found = load(folder, derivative_level=level)[0].functions.evaluate(np.ones(2), True)
    np.testing.assert_equal([found.gradient, found.jacobian], [[8, np.nan], [2, constant]])


@pytest.mark.parametrize(
    ("answer", "retry", "inform"), [(-1, False, 6), (-1, True, 0), (-2, True, 6)]
)
def test_a_negative_mode(folder, answer, retry, inform):
    problem, options, _ = load(folder, answer=answer, retry_undefined=retry)
    result = solve(problem, options)
    assert result.inform == inform
    assert any("Retry undefined Yes" in note for note in result.notes) == (not retry)
    if inform == 0:
        x, y = result.x
        assert [x**2 + 2 * y, 9 - 1 / x] == pytest.approx([1, 2 * (y - 1) * x], abs=1e-4)


def test_a_damaged_library_is_exit_6(tmp_path):
    (tmp_path / "f.so").write_bytes(b"\x7fELF and no more")
    ran = pysnopt(PROBLEMS / "can.mps", PROBLEMS / "can.spc", "--functions", tmp_path / "f.so")
    assert ran.status == 6 and "cannot be loaded as a shared library" in ran.out


def test_a_library_without_the_function_is_exit_6():
    other = np._core._multiarray_umath.__file__
    ran = pysnopt(PROBLEMS / "can.mps", PROBLEMS / "can.spc", f"--functions '{other}'")
    assert ran.status == 6 and "has no function funobj" in ran.out and "bind(C)" in ran.out
