"""Functions that a .nl model imports from a shared library."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.command import finish, pysnopt, start
from support.imported import build_library
from support.nl_files import EXP, MINUS, PLUS, SIN, SUM, TIMES, nl_bytes, read_nl_bytes, square
from support.shared import shared

from pysnopt_cli import solve
from pysnopt_cli.model.complaints import ModelError

SOUND, NO_SLOPE, NO_CURVATURE, REFUSES_SLOPE, REFUSES_CURVATURE, WRONG_SLOPE = range(6)
# 3 x - log x has its least value at 1/3. The first step from 5 leaves the domain.
BARRIER = nl_bytes(1, (MINUS, (TIMES, 3, "v0"), ("logarithm", "v0", SOUND)), x=[5])


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return build_library(tmp_path_factory.mktemp("library"))


@pytest.fixture(autouse=True)
def _named(library, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("AMPLFUNC", library)
    monkeypatch.delenv("ampl_funclibs", raising=False)


def derivatives(functions, x):
    pattern = functions.hessian_pattern()
    hessian = np.zeros(pattern.shape)
    hessian[pattern.index, pattern.entry_columns()] = functions.hessian(x, 0.7, np.array([-1.3]))
    found, jacobian = functions.evaluate(x, True), np.zeros(len(x))
    jacobian[functions.jacobian_pattern.entry_columns()] = found.jacobian
    assert functions.evaluate(x, False).objective == found.objective
    return np.concatenate([[found.objective], found.gradient, jacobian, hessian.ravel()])


@pytest.mark.parametrize("order", [None, "<", ">"])
@pytest.mark.parametrize("count", [1, 2, 3, 5, 12])
def test_derivatives_are_those_of_the_same_expression_written_out(tmp_path, count, order):
    pool = ["v0", (SIN, "v1"), "v3", "v0", (TIMES, -2, "v2"), (PLUS, "v1", "v2")]
    factors = (pool * 2)[:count]
    written = 2 * 1.5 * 5
    for factor in factors:
        written = (TIMES, written, factor)
    called = ("product", 1.5, *factors[:1], b"a#\n c", *factors[1:])

    def model(product, log):
        objective = (SUM, square(product), (log, (PLUS, product, 1e4)), (EXP, "v2"))
        data = nl_bytes(3, objective, [(TIMES, "v1", product)], defined=[(EXP, "v1")], order=order)
        return derivatives(read_nl_bytes(tmp_path, data).functions, np.array([0.9, 0.4, 0.6]))

    assert model(called, "logarithm") == pytest.approx(model(written, 43), 1e-12)


def test_a_call_with_constant_arguments_is_a_constant(tmp_path):
    numbers = np.random.default_rng(0).permutation(41).tolist()
    problem = read_nl_bytes(tmp_path, nl_bytes(1, (TIMES, ("median", *numbers), "v0")))
    assert problem.functions is None and problem.cost == [20]


@pytest.mark.parametrize("fault", [SOUND, NO_SLOPE, NO_CURVATURE, REFUSES_SLOPE, REFUSES_CURVATURE])
def test_a_derivative_that_is_not_given_is_not_taken_for_zero(tmp_path, fault):
    problem = read_nl_bytes(tmp_path, BARRIER.replace(b"n0.0", b"n%d" % fault))
    result = solve(problem)
    assert result.inform == 0 and result.x == pytest.approx([1 / 3], 1e-4)
    assert result.objective == pytest.approx(1 + math.log(3))
    assert np.isnan(problem.functions.hessian(np.ones(1), 1.0, np.ones(0))).all() == bool(fault)


def test_a_wrong_derivative_is_found(tmp_path):
    problem = read_nl_bytes(tmp_path, BARRIER.replace(b"n0.0", b"n%d" % WRONG_SLOPE))
    assert solve(problem).inform in (7, 9)


def test_the_functions_own_complaint_reaches_the_user():
    Path("m.nl").write_bytes(nl_bytes(1, ("logarithm", "v0"), bounds=[(-2, -1)]))
    ran = pysnopt("m.nl")
    assert ran.status == 6 and "is not positive" in " ".join(ran.out.split())
    pysnopt("m -AMPL")
    assert "\nlogarithm: -" in Path("m.sol").read_text()


def test_ways_to_name_a_library(library, monkeypatch):
    Path("m.nl").write_bytes(BARRIER)
    monkeypatch.delenv("AMPLFUNC")
    for flag in (f"-i{library}", f"-i {Path(library).parent}"):
        assert pysnopt(flag, "m.nl").status == 0
    assert "logarithm\nmedian" in pysnopt(f"-i{library} -u").out
    monkeypatch.setenv("ampl_funclibs", f"absent.so\n{library}\n")
    monkeypatch.setenv("SAY_FAREWELL", "1")
    ran = finish(start("m.nl"))
    assert ran.status == 0 and "warning: the library absent.so cannot be loaded" in ran.out
    assert ran.last_line == "the test library is done"


def test_no_library_is_loaded_that_the_user_did_not_name(library, monkeypatch):
    monkeypatch.delenv("AMPLFUNC")
    shutil.copy(library, ".")
    Path("m.nl").write_bytes(BARRIER)
    ran = pysnopt("m.nl")
    assert ran.status == 40 and "m.nl:11: error: the imported function 'logarithm'" in ran.err
    Path("m.nl").write_bytes(BARRIER.replace(b"logarithm", library.encode()))
    assert "has no library: name its library in" in pysnopt("m.nl").err


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (("gamma", "v0"), "'gamma' is not in .*amplfunc.dll"),
        (("myerf", "v0", 1), ":13: error: .* takes 1 arguments, not 2"),
        (("logarithm",), "takes at least 1 arguments, not 0"),
        (("myerf", b"a"), "takes no strings"),
        (("dice", "v0"), "is random"),
        (("product", (SIN, b"a")), "a string can only be an argument"),
        (("product", *["v0"] * 1001), "limit on a function's arguments is 1,000"),
        (("logarithm", -1), "constant that is infinite or undefined"),
    ],
)
def test_a_bad_call_is_refused(tmp_path, expression, words):
    with pytest.raises(ModelError, match=words):
        read_nl_bytes(tmp_path, nl_bytes(1, expression))


@pytest.mark.parametrize("order", [None, "<"])
def test_a_call_cut_short_is_refused(tmp_path, order):
    data = nl_bytes(1, ("product", b"some text", "v0"), order=order)
    for length in range(len(data) - 1):
        with pytest.raises(ModelError):
            read_nl_bytes(tmp_path, data[:length])


def test_hock_schittkowski_68(monkeypatch):
    path = shared("corpus/hs/hs068.nl")
    assert pysnopt(path, "--json -").json["objective"] == pytest.approx(-0.920425, 1e-5)
    monkeypatch.delenv("AMPLFUNC")
    ran = pysnopt(path)
    assert ran.status == 40 and "imported function 'myerf'" in ran.err
