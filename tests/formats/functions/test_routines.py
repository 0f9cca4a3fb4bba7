"""Source files as the users of SNOPT, MINOS and NPSOL have them, and routines that go wrong."""

import ctypes
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.command import PROBLEMS, files_here, finish, pysnopt, read_json, start

from pysnopt_cli import read_model, read_specs
from pysnopt_cli.formats.specs.line import read_line
from pysnopt_cli.model.functions import Parts

pytestmark = pytest.mark.skipif(
    not (shutil.which("gfortran") and shutil.which("gcc")), reason="no compilers"
)

# Two free variables from (1, 1), in the disc x^2 + y^2 <= 2, whose entries are mere marks.
DISC = """NAME DISC
ROWS
 L RING
 N COST
COLUMNS
 X RING 7
 Y RING 7
RHS
 B RING 2
BOUNDS
 FR B X
 FR B Y
 FX INITIAL X 1
 FX INITIAL Y 1
ENDATA
"""
NEAREST = (10**0.5 - 2**0.5) ** 2  # the squared distance from (3, 1) to the disc
SNOPT = "nstate, cu, lencu, iu, leniu, ru, lenru"
DISTANCE = "f = (x(1) - 3)**2 + (x(2) - 1)**2; g = 2*(x - [3, 1])"
CIRCLE = "c = sum(x**2); g = 2*x"


@pytest.fixture(autouse=True)
def _with_the_disc(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.mps").write_text(DISC)


def routine(heading, body):
    declarations = "implicit double precision (a-h, o-z)\ndimension x(2), g(2), iu(99), z(9999999)"
    return f"subroutine {heading}\n{declarations}\n{body}\nend\n"


def funobj(body=DISTANCE, tail=SNOPT):
    return routine(f"funobj(mode, n, x, f, g, {tail})", body)


def funcon(body=CIRCLE, tail=SNOPT):
    return routine(f"funcon(mode, m, n, ne, x, c, g, {tail})", body)


def files(source, *lines, after="", name="f.f90"):
    Path(name).write_text(source)
    lines = ["Begin", "Nonlinear constraints 1", "Nonlinear variables 2", *lines, "End", after]
    Path("m.spc").write_text("\n".join(lines))
    return f"m.mps m.spc --functions {name}"


def assert_solved(run, objective=NEAREST):
    assert run.status == 0, run.out + run.err
    assert read_json("r")["objective"] == pytest.approx(objective, abs=1e-5)


def test_a_source_file_is_compiled_and_leaves_nothing_behind():
    source = f"module model\ncontains\n{funobj()}end module\n{funcon()}"
    assert_solved(pysnopt(files(source), "--json r"))
    assert files_here() == ["f.f90", "m.mps", "m.spc", "r"]


def test_old_fixed_form_keeps_its_locals_and_overruns_x_1():
    source = """
      SUBROUTINE DIST(MODE, N, X, F, G, NSTATE)
      DOUBLE PRECISION X(1), F, G(1), C(2)
      IF (NSTATE .EQ. 1) C(1) = 3
      IF (NSTATE .EQ. 1) C(2) = 1
      F = 0
      DO 10 J = 1, N
         G(J) = 2*(X(J) - C(J))
   10 F = F + (X(J) - C(J))**2
      END
"""
    lines = "Nonlinear constraints 0", "Nonlinear Jacobian vars 0", "Objective routine DIST"
    Path("m.mps").write_text(DISC.replace("RING 2", "RING 99"))
    assert_solved(pysnopt(files(source, *lines, "Argument list NPSOL", name="f.f"), "--json r"), 0)


def test_a_compiler_s_complaint_is_shown():
    run = pysnopt(files(funobj("f = (")))
    assert run.status == 6 and "gfortran cannot compile f.f90" in run.out and "f.f90:4" in run.out


@pytest.mark.parametrize(("name", "package"), [("f.f", "gfortran"), ("f.c", "gcc")])
def test_without_a_compiler_it_says_what_to_install(name, package, monkeypatch):
    for variable in ("PATH", "FC", "CC"):
        monkeypatch.setenv(variable, "")
    run = pysnopt(files("", name=name))
    assert run.status == 6 and f"Install {package}" in run.out


def test_minos_routines_get_the_problem_number_and_the_work_array():
    tail = "nstate, nprob, z, nwcore"
    first = "if (nstate == 1) z(nwcore) = nprob + nwcore\n"
    source = funobj(DISTANCE + "; f = f + z(200000)", tail) + funcon(first + CIRCLE, tail)
    arguments = files(source, "Problem number 5", "Workspace (user) 200000")
    run = pysnopt(arguments, "-o 'Argument list MINOS' --json r --strict")
    assert_solved(run, NEAREST + 200005)
    assert read_json("r")["warnings"] == []


def test_minos_s_keywords_without_a_list_draw_a_warning():
    arguments = files(funobj() + funcon(), "Problem number 5")
    assert_solved(pysnopt(arguments, "--json r"))
    (warning,) = read_json("r")["warnings"]
    assert "warning" in warning and "Problem number" in warning and "list MINOS" in warning
    assert pysnopt(arguments, "--strict").status == 64
    assert "Problem number has no effect" in pysnopt(arguments, "-o 'Argument list SNOPT'").out
    lp = pysnopt(PROBLEMS / "diet.mps", "-o 'Workspace (user) 0' --strict")
    assert lp.status == 0 and "Workspace (user) has no effect" in lp.out


def test_an_npsol_routine_under_another_list_gives_no_optimum():
    npsol = routine("funcon(mode, m, n, ld, needc, x, c, g, nstate)", CIRCLE)
    arguments = files(funobj() + npsol)
    run = pysnopt(arguments)
    assert run.status == 6 and "Is 'Argument list SNOPT' right?" in run.out
    Path("m.mps").write_text(DISC.replace(" Y RING 7", " Y COST 0"))
    run = pysnopt(arguments, "-o 'Argument list NPSOL' -o 'Jacobian Sparse'")
    assert run.status == 6 and "row 1, column 2, where the Jacobian has no entry" in run.out


def test_python_functions_may_have_other_names():
    source = "def near(x): return (x[0] - 3) ** 2 + (x[1] - 1) ** 2\ndef disc(x): return [x @ x]\n"
    lines = "Objective routine near", "Constraint routine disc"
    assert_solved(pysnopt(files(source, *lines, name="f.py"), "--json r"))


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("Objective R", "objective", "R"),
        ("Objective routine", "objective", "routine"),
        ("Obj r 2", "objective_row", 2),
        ("Objective routine = Cost_Of_It", "objective_routine", "Cost_Of_It"),
        ("Workspace (total) 5", "workspace", "(total) 5"),
    ],
)
def test_the_keywords_take_no_other_s_line(line, name, value):
    (setting,) = read_line(line)
    assert (setting.option.name, setting.value) == (name, value)


def test_the_old_driver_may_stay_in_the_file():
    driver = "program old\nexternal snlog\ncall sninit(9, 6)\ncall snkerb(snlog)\nend\n"
    run = pysnopt(files(driver + funobj() + funcon()), "--json r --strict")
    assert_solved(run)
    assert all(name in run.out for name in ("sninit_", "snkerb_", "snlog_"))


def test_a_routine_that_the_driver_only_names_is_missing():
    run = pysnopt(files("program old\nexternal funobj\ncall snoptb(funobj)\nend\n" + funcon()))
    assert run.status == 6 and "has no function funobj" in run.out


@pytest.mark.parametrize(("level", "warned"), [(3, True), (1, False)])
def test_a_jacobian_that_is_never_set_is_estimated(level, warned):
    arguments = files(funobj() + funcon("c = sum(x**2)"), f"Derivative level {level}")
    run = pysnopt(arguments, "--json r")
    assert_solved(run)
    said = "funcon sets no entry of the Jacobian"
    assert [said in run.out, said in str(read_json("r")["warnings"])] == [warned, warned]


TALKER = funcon(
    "if (nstate == 1) read(iu(11), *) k\n"
    "if (nstate == 1) write(iu(12), *) 'first', k, iu(70), iu(12)\n"
    "if (nstate == 1 .and. iu(13) > 0) write(iu(13), *) 'brief'\n"
    "if (nstate >= 2) write(iu(12), *) 'farewell'\n"
    "if (nstate >= 2) print *, 'screen'\n" + CIRCLE
)


@pytest.mark.parametrize(
    ("line", "flag", "path", "unit"),
    [("Print file 9", "", "fort.9", 9), ("Print file 15", "--print out", "out", 15)],
)
def test_a_routine_reads_specs_and_writes_in_its_place_in_the_logs(line, flag, path, unit):
    arguments = files(funobj() + TALKER, line, "Derivative level 2", after="\n 42\n")
    run = finish(start(arguments, flag, "--summary brief --json -"))
    assert run.json["inform"] == 0 and "screen" in run.err
    text = " ".join(Path(path).read_text().split())
    marks = "pysnopt", "Total variables", f"first 42 2 {unit}", "Major Minors", "farewell", "EXIT"
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places) and places[0] == 0 and "\0" not in text
    assert "\n brief\n" in Path("brief").read_text()
    assert files_here() == sorted(["f.f90", "m.mps", "m.spc", "brief", path])


@pytest.mark.parametrize(
    ("statement", "status", "words"),
    [
        ("if (nstate == 1) stop 'no data'", 6, "no data"),
        ("if (nstate == 0) error stop 1", 6, "funobj did not return"),
        ("if (nstate >= 2) stop", 6, "funobj did not return"),
        ("if (nstate == 0) write(9, '(i3)') f", 6, "runtime error"),
        ("if (nstate == 0) call dcopy(n, x, 1, g, 1)", 6, "funobj uses dcopy_"),
        ("if (nstate == 0) call abort", 70, "abort in funobj"),
        ("if (nstate == 0) g(-2_8**40*n) = 1", 70, "segmentation fault in funobj"),
    ],
)
def test_a_routine_that_does_not_return_gives_no_verdict(statement, status, words):
    body = f"if (nstate == 1) write(9, *) 'begun'\n{statement}\n{DISTANCE}"
    run = finish(start(files(funobj(body) + funcon()), "--print out --new-basis b --json r"))
    assert run.status == status and words in run.out + run.err
    assert "begun" in Path("out").read_text()
    if status == 6:
        assert read_json("r")["inform"] == 6 and run.last_line.startswith("EXIT -- constraint")
        assert_solved(pysnopt(files(funobj() + funcon()), "--old-basis b --json r"))


@pytest.mark.skipif(os.name != "posix", reason="it calls the C library")
@pytest.mark.parametrize("call", ["exit(0)", "exit(1)", "abort()"])
def test_no_library_s_exit_passes_for_a_verdict(call):
    arguments = files(f"import ctypes\nctypes.CDLL(None).{call}\n", name="m.py")
    run = finish(start(arguments))
    assert run.status == 70 and "pysnopt: error" in run.err
    assert pysnopt("batch m.mps --specs m.spc --out results").status == 70


def test_a_forked_child_keeps_its_own_status():
    source = (
        "import ctypes, os\n"
        "child = os.fork() or ctypes.CDLL(None).exit(5)\n"
        "assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 5\n"
        "funobj, funcon = (lambda x: x @ x), (lambda x: [x @ x])\n"
    )
    assert finish(start(files(source, name="f.py"))).status == 0


@pytest.mark.parametrize(
    ("source", "status", "words"),
    [
        (funobj() + funcon(), 0, "Jacobian: 2 checked of 2, all OK"),
        (funobj(DISTANCE + "; g(1) = 1.01d0*g(1)") + funcon(), 7, "column 'X': given -4.04"),
        (funobj() + funcon(CIRCLE + "; g(2) = -g(2)"), 8, "row 'RING', column 'Y': given -2.0"),
        (funobj() + funcon("c = sum(x**2)"), 0, "Jacobian: nothing was checked"),
        (funobj(), 6, "has no function funcon"),
    ],
    ids=["right", "gradient", "jacobian", "absent", "missing"],
)
def test_check_verifies_the_derivatives(source, status, words):
    run = pysnopt("check", files(source, "Verify level -1", "Print file 9", "New basis file 11"))
    assert run.status == status and words in run.out
    assert files_here() == ["f.f90", "m.mps", "m.spc"]


def test_check_does_without_linear_rows_that_cannot_be_met():
    text = DISC.replace(" N COST", " G NEVER\n N COST").replace("B RING 2", "B RING 2 NEVER 1")
    Path("m.mps").write_text(text)
    run = pysnopt("check", files(funobj() + funcon()))
    assert run.status == 0 and run.out.count("all OK") == 2


def test_a_batch_compiles_the_source_beside_its_model():
    files(funobj() + funcon(), name="m.f90")
    assert pysnopt("batch m.mps --out results").status == 0
    files(funobj("stop") + funcon(), name="m.f90")
    assert pysnopt("batch m.mps --out results").status == 6


@pytest.mark.parametrize("kind", ["SNOPT", "MINOS", "NPSOL", "snOptC"])
def test_only_what_is_wanted_is_asked_for(kind):
    tail = {"MINOS": "nstate, nprob, z, nwcore", "NPSOL": "nstate"}.get(kind, SNOPT)
    trace = "common /trace/ last\nlast = 100*last + {} + mode\n".format
    rows = "ld, needc" if kind == "NPSOL" else "ne"
    both = f"usrfun(mode, n, m, nj, nl, ne, x, f, g, c, d, {tail})"
    files(
        funobj(trace(10) + DISTANCE, tail)
        + routine(f"funcon(mode, m, n, {rows}, x, c, g, {tail})", trace(20) + CIRCLE)
        + routine(both, trace(30) + DISTANCE + "; c = sum(x**2); d = 1"),
        f"Argument list {kind}",
    )
    functions = read_model("m.mps", read_specs("m.spc"), functions="f.f90").functions
    last = ctypes.c_int.in_dll(functions.library.symbols, "trace_")
    asked = [(False, Parts.OBJECTIVE)] * 2 + [(True, Parts.CONSTRAINTS), (False, Parts.BOTH)]
    traces = []
    for derivatives, parts in asked:
        last.value = 0
        values = functions.evaluate(np.ones(2), derivatives, parts)
        traces.append(last.value)
    assert traces == ([32, 30, 32, 30] if kind == "snOptC" else [2212, 10, 22, 2010])
    assert (values.objective, *values.constraints) == (4, 2)
