"""Hessians built from first derivatives, and what a run asks of the user's functions."""

import ctypes
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess
from support.command import pysnopt
from support.smooth import sparse

from pysnopt_cli import Options, make_problem, solve
from pysnopt_cli.solver import plans
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.interior.kkt import KKTSystem
from pysnopt_cli.solver.interior.layout import Layout
from pysnopt_cli.solver.interior.low_rank import LowRankTerm
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.hessian import structured
from pysnopt_cli.solver.nonlinear.hessian.structured import StructuredHessian
from pysnopt_cli.solver.nonlinear.scaled import ScaledModel, Scales
from pysnopt_cli.solver.nonlinear_methods import sqp_work

N = 80
BAND = np.abs(np.subtract.outer(np.arange(N), np.arange(N))) <= 1
PAIRS = np.kron(np.eye(N // 2), [1, 1])
TARGET = np.random.default_rng(0).uniform(0.5, 1.5, N)
START = np.random.default_rng(1).uniform(0.3, 2, N)
both_methods = pytest.mark.parametrize("method", ["active set", "interior"])


def springs(x):
    """Convex, with a tridiagonal Hessian, and least at TARGET, where it is 0."""
    e = x - TARGET
    stretch = np.diff(e)
    pull = np.sinh(stretch)
    value = e @ e / 2 + np.sum(e**4) / 4 + np.sum(np.cosh(stretch) - 1)
    return value, e + e**3 + np.append(0, pull) - np.append(pull, 0)


def products(x):
    return x[::2] * x[1::2], np.column_stack([x[1::2], x[::2]]).ravel()


def chain(funobj=springs, funcon=products, **parts):
    """TARGET keeps the rows."""
    sides = dict.fromkeys(("funcon_lower", "funcon_upper"), products(TARGET)[0])
    parts = {"x0": START, "jacobian_pattern": PAIRS, **sides, **parts}
    return make_problem(funobj=funobj, funcon=funcon, **parts)


def recorded(function, calls):
    def funobj(x):
        calls.append(x)
        return function(x)

    return funobj


def scaled(problem, units=None):
    units = np.ones(len(problem.lower)) if units is None else units
    return ScaledModel(Gate(problem, RunControl(Options())), Scales(units))


def matrix_at(hessian, point, pi=()):
    with np.errstate(all="ignore"):  # as in a solve
        curvature = hessian.at(point, np.array(pi, float))
    pattern = hessian.pattern
    lower = np.zeros(pattern.shape)
    lower[pattern.index, pattern.entry_columns()] = curvature.values
    return lower + np.tril(lower, -1).T


def solved(problem, **options):
    log = io.StringIO()
    result = solve(problem, Options(**options), log=log)
    assert result.inform == 0 and result.x == pytest.approx(TARGET, abs=1e-4)
    return result, log.getvalue()


@pytest.fixture
def spy(monkeypatch):
    """The names of the searches, differences and updates that are made, in turn."""
    made = []

    def watch(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: (made.append(name), real(*given))[1])

    watch(structured, "find_pattern")
    watch(structured, "by_columns")
    watch(structured.Elements, "set_from_differences")
    watch(structured.Elements, "update")
    return made


@pytest.mark.parametrize("maximize", [False, True])
def test_the_lagrangians_hessian_in_scaled_units(maximize):
    draw = np.random.default_rng(2)
    quadratic, pi = np.diag(draw.uniform(50, 99, N)), draw.uniform(-99, 99, N // 2)
    problem = chain(lambda x: (rosen(x), rosen_der(x)), quadratic=quadratic, maximize=maximize)
    units = 2.0 ** draw.integers(-1, 2, len(problem.lower))
    model = scaled(problem, units)
    found = matrix_at(StructuredHessian(model, 0.0), model.at(START / units[:N]), pi)
    rows = np.kron(np.diag(pi / units[N:]), [[0, 1], [1, 0]])
    expected = (-1 if maximize else 1) * (rosen_hess(START) + quadratic) - rows
    assert found / np.outer(units[:N], units[:N]) == pytest.approx(expected, rel=1e-2, abs=1)


@pytest.mark.parametrize("power", [2, 4])
def test_terms_that_vanish_at_the_start_are_found(power):
    def funobj(x):  # x'x/2 + the sum of (x[i] x[i + 1])^power, as a gradient
        slopes = power * (x[:-1] * x[1:]) ** (power - 1)
        return 0.0, x + np.append(slopes * x[1:], 0) + np.append(0, slopes * x[:-1])

    model = scaled(make_problem(x0=np.zeros(N), funobj=funobj))
    hessian = StructuredHessian(model, 0.0)
    for share in 0, 0.5, 0.8, 0.9, 1:
        found = matrix_at(hessian, model.at(share * TARGET))
    expected = [(funobj(TARGET + it)[1] - funobj(TARGET - it)[1]) / 2e-6 for it in 1e-6 * np.eye(N)]
    assert found == pytest.approx(np.array(expected), rel=1e-3, abs=1e-3)


def test_a_slight_term_among_many_is_found():
    n = 500
    exact = np.diag(np.full(n, 4.0)) + np.eye(n, k=1) + np.eye(n, k=-1)
    exact[7, 300] = exact[300, 7] = 2e-4
    model = scaled(make_problem(x0=np.zeros(n), funobj=lambda x: (x @ exact @ x / 2, exact @ x)))
    hessian = StructuredHessian(model)
    assert matrix_at(hessian, model.at(np.ones(n))) == pytest.approx(exact, abs=1e-5)
    assert hessian.seems_constant


def test_a_pattern_is_checked_again_when_fresh_differences_give_poor_steps():
    n = 500

    def funobj(x):  # the first and the last column are joined only beyond 1
        joined = np.zeros(n)
        joined[[0, -1]] = 1
        return 0.0, x + x**3 + joined * max(joined @ x - 2, 0) ** 2

    model = scaled(make_problem(x0=np.zeros(n), funobj=funobj))
    hessian = StructuredHessian(model, 0.0)
    for level in *np.linspace(0.1, 0.9, 8), *np.linspace(1.2, 2, 5):
        found = matrix_at(hessian, point := model.at(np.full(n, level)))
        hessian.update(point, point, np.zeros(0), 0.5 if level > 1 else 1.0, 0.0)
    assert found[0, -1] == pytest.approx(4, rel=1e-3)


def test_many_poor_steps_bring_one_search_by_columns(spy):
    model = scaled(make_problem(x0=START, funobj=lambda x: (rosen(x), rosen_der(x))))
    hessian, point = StructuredHessian(model, 0.0), model.at(START)
    for length in 1.0, 0.5:
        for _ in range(3 * structured.LEAST_POOR):
            found = matrix_at(hessian, point)
            hessian.update(point, point, np.zeros(0), length, 0.0)
        assert spy.count("by_columns") == (length < 1)
    assert found == pytest.approx(rosen_hess(START), rel=1e-2, abs=1)


def test_a_row_that_is_linear_at_first_is_found_out():
    def funcon(x):
        excess = np.maximum(x - 3, 0)
        return x + excess**2, np.diag(1 + 2 * excess)

    problem = make_problem(x0=START, funcon=funcon, funcon_upper=TARGET, jacobian_pattern=np.eye(N))
    model, pi = scaled(problem), -np.ones(N)
    hessian = StructuredHessian(model, np.inf)
    for x in START, START + 3, START + 4:
        found = matrix_at(hessian, model.at(x), pi)
    assert found == pytest.approx(2 * np.eye(N))


@both_methods
@pytest.mark.parametrize("hessian", [None, "partitioned", "differences"])
def test_probes_keep_to_the_bounds(method, hessian, spy):
    """Some variables are fixed, some have less room than a difference, and all start on a bound."""
    room, calls = np.resize([1, 1, 1e-9, 1, 0, 1, 1e-5], N), []
    lower, upper = TARGET - room / 4, TARGET + room
    start = np.where(np.arange(N) % 3, upper, lower)
    problem = chain(recorded(springs, calls), x0=start, lower=lower, upper=upper)
    solved(problem, method=method, hessian=hessian)
    assert "find_pattern" in spy
    assert (np.array(calls) >= lower).all() and (np.array(calls) <= upper).all()


@both_methods
def test_each_keyword_acts(method, spy):
    made = {}
    for hessian in "bfgs", "partitioned", "differences":
        result, _ = solved(chain(), method=method, hessian=hessian)
        made[hessian], spy[:] = spy[:], []
    assert not made["bfgs"]
    assert "update" in made["partitioned"] and "set_from_differences" not in made["partitioned"]
    assert made["differences"].count("set_from_differences") > result.counts.major_iterations / 3


@both_methods
def test_the_default_takes_fewer_iterations_than_bfgs(method):
    default, bfgs = (solved(chain(), method=method, hessian=it)[0] for it in (None, "bfgs"))
    assert default.counts.major_iterations < bfgs.counts.major_iterations


@both_methods
def test_a_stated_pattern_needs_no_search(method, spy):
    solved(chain(hessian_pattern=BAND), method=method)
    assert "update" in spy and "find_pattern" not in spy


@pytest.mark.parametrize("pattern", [BAND, np.triu(BAND), np.tril(BAND)])
def test_a_stated_pattern_may_be_whole_or_a_triangle(pattern):
    problem = make_problem(x0=START, funobj=lambda x: (0, rosen_der(x)), hessian_pattern=pattern)
    model = scaled(problem)
    found = matrix_at(StructuredHessian(model, 0.0), model.at(START))
    assert found == pytest.approx(rosen_hess(START), rel=1e-2, abs=1)
    assert model.control.counts.gradient_evaluations <= 5  # the point, one nearby, three colours


@both_methods
def test_a_stated_pattern_that_is_wrong_still_leads_to_the_optimum(method):
    solved(chain(hessian_pattern=np.eye(N)), method=method)


def write_model(folder, size, start):
    lines = ["NAME", "ROWS", " N F", "COLUMNS", *(f" X{j} F 0" for j in range(size)), "BOUNDS"]
    lines += [f" FR B X{j}" for j in range(size)]
    lines += [f" FX INITIAL X{j} {start}" for j in range(size)]
    (folder / "m.mps").write_text("\n".join([*lines, "ENDATA\n"]))
    return folder / "m.mps", f"-o 'Nonlinear objective variables {size}' --json - --functions"


@pytest.mark.parametrize("stated", [False, True])
def test_a_functions_file_may_state_the_pattern(stated, tmp_path, spy):
    code = "import numpy as np\nfunobj = lambda x: (np.cosh(x - 1).sum(), np.sinh(x - 1))\n"
    (tmp_path / "f.py").write_text(code + f"hessian_pattern = np.eye({N})\n" * stated)
    record = pysnopt(*write_model(tmp_path, N, 3), tmp_path / "f.py").json
    assert (record["inform"], record["objective"]) == (0, pytest.approx(N))
    assert "update" in spy and ("find_pattern" in spy) != stated


def dense_problem():
    mixing = np.eye(N) + np.random.default_rng(3).normal(size=(N, N)) / 40

    def funobj(x):
        mixed = mixing @ (x - TARGET)
        return np.sum(np.cosh(mixed) - 1), np.sinh(mixed) @ mixing

    return make_problem(x0=START, funobj=funobj)


@both_methods
def test_a_dense_objective_falls_back_on_bfgs(method, spy):
    problem = dense_problem()
    default, bfgs = (solved(problem, method=method, hessian=it)[0] for it in (None, "bfgs"))
    assert spy.count("find_pattern") == 1
    assert default.counts.function_evaluations <= 1.5 * bfgs.counts.function_evaluations
    solved(problem, method=method, hessian="partitioned")


def test_a_dense_objective_is_not_handed_to_the_interior_method_for_want_of_work(monkeypatch):
    rows = [
        it._replace(work=lambda _: 1e4) if it.work is sqp_work else it for it in plans.NONLINEAR
    ]
    monkeypatch.setattr("pysnopt_cli.solver.solve.NONLINEAR", tuple(rows))
    assert "SQP has used up" in solved(chain())[1]
    assert "Interior method" not in solved(dense_problem())[1]


@both_methods
def test_without_gradients_a_keyword_says_that_it_cannot_act(method, spy):
    problem = make_problem(x0=START, funobj=lambda x: springs(x)[0])
    _, log = solved(problem, method=method, hessian="differences")
    assert "Hessian differences needs every first derivative" in log and not spy


@pytest.mark.parametrize("level", [1, 2])  # the second equilibrates the matrix
@pytest.mark.parametrize("signs", [[1, -1, 1], [-1, -1, -1]])
def test_many_solves_and_the_low_rank_term_against_dense_algebra(level, signs):
    n, m, order, draw = 9, 4, 7, np.random.default_rng(4)
    jacobian, movable = draw.normal(size=(m, n)), np.array([True, False, True, False])
    matrix = sparse(jacobian)
    layout = Layout(matrix, None, np.zeros(n + m), np.append(np.ones(n), movable))
    kkt = KKTSystem(layout, movable, RunControl(Options()), level)
    curvature, signs = draw.uniform(1, 9, n + m), np.array(signs, float)
    kkt.factorize(matrix.value, curvature, 0.0, 0.0)
    vectors = draw.normal(size=(3, order)) * (0.2 if signs.max() > 0 else 9)

    # The unknowns are dx, ds and dy. The slack of an equation is held by a row of the identity.
    rows = np.hstack([jacobian, -np.diag(movable * 1.0)])
    whole = np.block([[np.diag(curvature), -rows.T], [rows, np.zeros((m, m))]])
    expected = np.linalg.solve(whole, np.pad(vectors, ((0, 0), (0, n + 2 * m - order))).T)
    assert np.hstack(kkt.solve_many(vectors)) == pytest.approx(expected.T)

    term = LowRankTerm(kkt, vectors, signs)
    assert term.keeps_inertia == (signs.max() > 0)
    whole[:order, :order] += vectors.T * signs @ vectors
    b, c = draw.normal(size=n + m) * np.append(np.ones(n), movable), draw.normal(size=m)
    found = term.correct(kkt.solve(b, c, 1e-12, 1e-12))
    assert np.append(found.dv, found.dy) == pytest.approx(np.linalg.solve(whole, np.append(b, -c)))


def check_gradients_follow_values(values, wanted):
    """On the sum of sqrt(1 + x^2), whose Newton steps overshoot. No iterate is above the first."""
    values, wanted = np.array(values), np.array(wanted, bool)
    refused = values > 1.01 * values[0]
    assert refused.any() and not wanted[refused].any()


@both_methods
@pytest.mark.parametrize("hessian", [None, "differences"])
def test_no_gradient_at_a_refused_point_and_the_counts(method, hessian):
    points, values, wanted = set(), [], []

    def funobj(x, derivatives):
        heights = np.hypot(0.01, x - TARGET)
        points.add(x.tobytes()), values.append(heights.sum()), wanted.append(derivatives)
        return (heights.sum(), (x - TARGET) / heights) if derivatives else heights.sum()

    problem = make_problem(x0=TARGET + 0.05, funobj=funobj)
    result, log = solved(problem, method=method, hessian=hessian)
    check_gradients_follow_values(values, wanted)
    counts = result.counts.function_evaluations, result.counts.gradient_evaluations
    assert counts[1] == sum(wanted) < len(points) <= counts[0] <= len(values)
    assert tuple(map(int, re.findall(r"(?:function|gradient) evaluations +(\d+)", log))) == counts


FORTRAN = """
subroutine funobj(mode, n, x, f, g, nState)
   integer :: mode, n, nState, calls, modes
   double precision :: x(n), f, g(n), values
   common /trace/ values(999), modes(999), calls
   f = sum(hypot(0.01d0, x - 1))
   if (mode > 0) g = (x - 1)/hypot(0.01d0, x - 1)
   if (nState == 1) calls = 0
   if (nState >= 2) return
   calls = min(calls + 1, 999); values(calls) = f; modes(calls) = mode
end subroutine
"""


class Trace(ctypes.Structure):
    _fields_ = ("values", ctypes.c_double * 999), ("modes", ctypes.c_int * 999), ("n", ctypes.c_int)


@pytest.mark.skipif(not shutil.which("gfortran"), reason="no Fortran compiler")
@both_methods
def test_fortran_gets_mode_0_at_a_refused_point_and_the_json_counts(method, tmp_path):
    (tmp_path / "f.f90").write_text(FORTRAN)
    subprocess.run(
        ["gfortran", "-shared", "-fPIC", "f.f90", "-o", "f.so"], cwd=tmp_path, check=True
    )
    trace = Trace.in_dll(ctypes.CDLL(str(tmp_path / "f.so")), "trace_")
    options = f"-o 'Method {method}' -o 'Argument list NPSOL'"
    record = pysnopt(*write_model(tmp_path, N, 1.05), tmp_path / "f.so", options).json
    assert (record["inform"], record["objective"]) == (0, pytest.approx(0.01 * N))
    modes, counted = trace.modes[: trace.n], record["evaluations"]
    check_gradients_follow_values(trace.values[: trace.n], modes)
    assert np.count_nonzero(modes) == counted["gradients"] < counted["functions"] <= trace.n


@both_methods
@pytest.mark.parametrize("lacking", ["funobj", "funcon"])
def test_differences_for_one_function_do_not_call_the_other(method, lacking):
    calls, whole = {"funobj": [], "funcon": []}, {"funobj": springs, "funcon": products}
    given = whole | {lacking: lambda x: whole[lacking](x)[0]}
    functions = {name: recorded(given[name], calls[name]) for name in calls}
    _, log = solved(chain(**functions), method=method, verify_level=-1)
    differences = sum(map(int, re.findall(r"differencing +(\d+)", log)))
    estimated, other = len(calls.pop(lacking)), len(*calls.values())
    assert estimated - other > differences / 2 > 0  # the noise is measured in both at once


@both_methods
@pytest.mark.parametrize("nonlinear", ["funobj", "funcon"])
def test_differences_of_one_functions_gradient_do_not_call_the_other(method, nonlinear, spy):
    calls = {"funobj": [], "funcon": []}
    if nonlinear == "funobj":
        given = {"funobj": springs, "funcon": lambda x: (PAIRS @ (x - TARGET), np.ones(N))}
        parts = {"funcon_lower": np.zeros(N // 2), "funcon_upper": 0}
    else:
        slope = products(TARGET)[1]
        given = {"funobj": lambda x: (slope @ x, slope), "funcon": products}
        parts = {"lower": 0.1}
    functions = {name: recorded(given[name], calls[name]) for name in calls}
    solved(chain(**functions, **parts), method=method, hessian="differences")
    differenced, other = len(calls.pop(nonlinear)), len(*calls.values())
    assert differenced - other >= 2 * spy.count("set_from_differences") > 0
