"""Functions files in Python."""

import numpy as np
import pytest
from support.command import PROBLEMS, pysnopt

from pysnopt_cli import Options, Stop, make_problem, read_model
from pysnopt_cli.model.functions import Parts

MPS = """NAME
ROWS
 L  A
 L  B
 N  COST
COLUMNS
 X  B 7   A 8
 Y  COST 1
 Z  B 9   COST 2
 W  A 5
ENDATA
"""
COUNTS = {"nonlinear_constraints": 2, "nonlinear_jacobian_variables": 3}
X = np.array([1.0, 2, 3, 4])
NAN = pytest.approx(np.nan, nan_ok=True)


@pytest.fixture
def load(tmp_path):
    def load(code, **options):
        (tmp_path / "m.mps").write_text(MPS)
        (tmp_path / "f.py").write_text("import numpy as np\nfrom scipy import sparse\n" + code)
        options = Options(jacobian="sparse", **options)
        return read_model(tmp_path / "m.mps", options, functions=tmp_path / "f.py").functions

    return load


@pytest.mark.parametrize(
    "jacobian",
    [
        "[10, 20, 30]",
        "[[20, 0, 0], [10, 0, 30]]",
        "sparse.csr_array(np.array([[20, 0, 0], [10, 0, 30]]))",
        "sparse.coo_matrix(([20, 4, 6, 30, 0], ([0, 1, 1, 1, 0], [0, 0, 0, 2, 1])))",
    ],
)
def test_each_form_of_jacobian_comes_out_in_the_files_order(load, jacobian):
    found = load(f"def funcon(x): return x[1:], {jacobian}", **COUNTS).evaluate(X, True)
    assert (found.constraints.tolist(), found.jacobian.tolist()) == ([2, 3], [10, 20, 30])


@pytest.mark.parametrize("result", ["x[0], x[1]", "[x[0], x[1]]", "x[:2]", "x[:2], None"])
def test_a_jacobian_left_out_is_not_taken_from_the_file(load, result):
    found = load(f"def funcon(x): return {result}", **COUNTS).evaluate(X, True)
    assert (found.constraints.tolist(), found.jacobian.tolist()) == ([1, 2], [NAN] * 3)


def test_the_users_arrays_are_not_shared(load):
    code = "g = np.zeros(2)\ndef funobj(x):\n  g[:] = x\n  x[:] = 0\n  return 1, g"
    functions, x = load(code, nonlinear_variables=2), X.copy()
    first = functions.evaluate(x, True)
    functions.evaluate(2 * x, True)
    assert first.gradient.tolist() == [1, 2] and x.tolist() == X.tolist()


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ("x", r"funcon's values: shape \(3,\) was returned, and shape \(2,\) is expected"),
        ("None", "must be real numbers in a regular array, not None"),
        ("[1j, 2]", "not complex"),
        ("['1', '2']", "must be real numbers"),
        ("x[:2], np.ones((3, 2))", r"shape \(2, 3\) is expected, or its 3 entries in a list"),
        ("x[:2], [1, 2]", r"shape \(2,\) was returned"),
        ("x[:2], [[1, 2], [3]]", "in a regular array"),
        ("x[:2], [[1, 5, 0], [1, 0, 1]]", r"entry \[0, 1\] = 5, which is not in its pattern"),
        ("x[:2], sparse.eye_array(2, 3)", r"entry \[1, 1\] = 1, which is not in its pattern"),
        ("1 / 0", r'(?s)f.py", line 3, in funcon.*ZeroDivisionError.*return NaN'),
        ("__import__('sys').exit(0)", "SystemExit"),
    ],
)
def test_a_bad_result_is_explained(load, result, words):
    with pytest.raises(Stop, match=words):
        load(f"def funcon(x): return {result}", **COUNTS).evaluate(X, True)


@pytest.mark.parametrize("form", ["h", "np.tril(h)", "np.triu(h)", "sparse.csc_array(h)"])
@pytest.mark.parametrize("pattern", ["", "hessian_pattern = sparse.triu(h)"])
def test_a_hessian_may_be_whole_or_a_triangle(load, form, pattern):
    code = f"funobj = sum\nh = np.array([[1.0, 2], [2, 0]])\n{pattern}\n"
    functions = load(code + f"def funhess(x, w, y): return w * {form}", nonlinear_variables=2)
    assert functions.hessian_pattern().index.tolist() == ([0, 1] if pattern else [0, 1, 1])
    assert functions.hessian(X, 3.0, np.zeros(0))[:2].tolist() == [3, 6]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "def funcon(x): pass",
            "no function funobj, which 'Nonlinear objective variables 2' calls",
        ),
        ("def funobj(x) pass", "SyntaxError"),
        ("import no_such_module", "No module named 'no_such_module'"),
        ("funobj = funhess = sum\nhessian_pattern = [[1]]", r"shape (1, 1), not (2, 2)"),
        ("def funobj(x): return x", "one number is expected"),
        ("def funobj(x): return x @ x\ndef s1user(): pass", "s1user raised an exception"),
    ],
)
def test_a_bad_file_is_exit_6(tmp_path, code, words):
    (tmp_path / "f.py").write_text(code)
    model = PROBLEMS / "rosenbrock.mps", PROBLEMS / "rosenbrock.spc"
    ran = pysnopt(*model, "--functions", tmp_path / "f.py")
    assert ran.status == 6 and words in ran.out and "callables.py" not in ran.out
    assert [path.name for path in tmp_path.iterdir()] == ["f.py"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([PROBLEMS / "can.spc"], 6, "name their code with --functions"),
        ([PROBLEMS / "can.spc", "--functions absent.py"], 64, "absent.py: error: cannot be opened"),
        (["--functions", PROBLEMS / "hs71.py"], 64, "Nonlinear variables"),
    ],
)
def test_functions_that_are_missing_or_not_needed(arguments, status, words):
    ran = pysnopt(PROBLEMS / "can.mps", *arguments)
    assert ran.status == status and words in ran.out + ran.err


def test_an_exception_saves_the_last_good_point(tmp_path):
    code = (PROBLEMS / "rosenbrock.py").read_text()
    (tmp_path / "f.py").write_text(code.replace("    height =", "    assert x < 0.5\n    height ="))
    model = PROBLEMS / "rosenbrock.mps", PROBLEMS / "rosenbrock.spc"
    record = pysnopt(*model, "--functions", tmp_path / "f.py", "--json -").json
    x, y = record["columns"]["value"]
    assert record["inform"] == 6 and -1 < x < 0.5
    assert record["objective"] == pytest.approx(100 * (y - x**2) ** 2 + (1 - x) ** 2)


def test_what_a_function_prints_stays_out_of_the_json(tmp_path):
    (tmp_path / "f.py").write_text("print('loading')\ndef funobj(x): return print(x) or x @ x")
    model = PROBLEMS / "rosenbrock.mps", PROBLEMS / "rosenbrock.spc"
    ran = pysnopt(*model, "--functions", tmp_path / "f.py", "--json -")
    assert ran.json["inform"] == 0 and "loading" in ran.err


def test_a_function_with_a_derivatives_parameter_is_told_what_is_wanted():
    asked = []

    def funobj(x, derivatives=True):
        asked.append(("funobj", derivatives))
        return (x @ x, 2 * x) if derivatives else x @ x

    def funcon(x):
        asked.append(("funcon", None))
        return x[:1] ** 3

    functions = make_problem(x0=[1, 2], funobj=funobj, funcon=funcon, funcon_upper=[1]).functions
    x = np.array([1.0, 2.0])
    assert functions.evaluate(x, False, Parts.OBJECTIVE).objective == 5
    assert functions.evaluate(x, True, Parts.OBJECTIVE).gradient.tolist() == [2, 4]
    assert functions.evaluate(x, True, Parts.CONSTRAINTS).constraints.tolist() == [1]
    assert asked == [("funobj", False), ("funobj", True), ("funcon", None)]
