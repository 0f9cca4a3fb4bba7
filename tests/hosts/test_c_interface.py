"""The C library, called as a C program would call it."""

import ctypes
import shutil
import subprocess
from ctypes import POINTER, c_double, c_int, c_void_p

import numpy as np
import pytest
from pytest import approx
from support import hs71

from pysnopt_cli.hosts import session
from pysnopt_cli.hosts.switch import LIBRARY

pytestmark = pytest.mark.skipif(not LIBRARY.exists(), reason="there is no C library")
needs_compiler = pytest.mark.skipif(
    LIBRARY.suffix != ".so" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)

INTS, REALS = POINTER(c_int), POINTER(c_double)
WORK = c_void_p, INTS, c_void_p, INTS, c_void_p, INTS
USRFUN_A = ctypes.CFUNCTYPE(None, INTS, INTS, REALS, INTS, INTS, REALS, INTS, INTS, REALS, *WORK)
USRFUN_C = ctypes.CFUNCTYPE(None, *[INTS] * 6, *[REALS] * 5, INTS, *WORK)
HUGE = np.finfo(float).max  # pygmo's infinity
IU = 0x7F00DEADBEE0  # never followed
IU_OFFSETS = {7: 88, 6: 80}  # in snProblem, by SNOPT's minor version


def ints(*values):
    return np.array(values, np.intc)


def reals(*values):
    return np.array(values, float)


def view(pointer, count):
    return np.ctypeslib.as_array(pointer, (count,))


class Host:
    def __init__(self, minor_version=7):
        self.library = ctypes.CDLL(str(LIBRARY))
        self.struct = np.full(13, -1, np.int64)  # on a host's stack it is rubbish too
        self.call("snInit", b"model", b"", 0)
        self.struct[IU_OFFSETS[minor_version] // 8] = IU
        self.totals = ints(-1), ints(-1), reals(-1)

    def call(self, name, *arguments):
        def passed(it):
            is_array = isinstance(it, np.ndarray)
            return it.ctypes if is_array else c_double(it) if isinstance(it, float) else it

        return getattr(self.library, name)(*map(passed, (self.struct, *arguments)))


class VectorHost(Host):
    """Problem 71 as F = (x1 + x2 <= 8, product, objective, squares). A has the objective's x3."""

    def __init__(self, minor_version=7, gives_derivatives=True, status=None):
        super().__init__(minor_version)
        self.gives_derivatives, self.status, self.calls = gives_derivatives, status, []
        self.x, self.x_state, self.x_mul = hs71.START.copy(), ints(0, 0, 0, 0), np.zeros(4)
        self.f, self.f_state, self.f_mul = np.zeros(4), ints(0, 0, 0, 0), np.zeros(4)
        self.g_rows = ints(3, 2, 1).repeat(4)

    def usrfun(self, status, n, x, need_f, count, f, need_g, entries, g, cu, lencu, iu, *rest):
        x = view(x, n[0])
        self.calls.append((status[0], need_f[0], need_g[0], iu))
        if need_f[0]:
            f[1], f[3] = hs71.constraints(x)
            f[2] = hs71.objective(x) - x[2]
        if need_g[0] and self.gives_derivatives:
            product, squares = hs71.jacobian(x)
            view(g, entries[0])[:] = *squares, *(hs71.gradient(x) - [0, 0, 1, 0]), *product
        if self.status:
            status[0] = self.status

    def solve(self, start=0, routine=None):
        a = 3, ints(0, 2, 0), ints(0, 2, 1), reals(1, 1, 1)
        g = 12, self.g_rows, np.tile(ints(0, 1, 2, 3), 3)
        bounds = np.ones(4), np.full(4, 5.0), reals(-HUGE, 25, -HUGE, 40), reals(8, HUGE, HUGE, 40)
        point = self.x, self.x_state, self.x_mul, self.f, self.f_state, self.f_mul
        head = start, 4, 4, 100.0, 2, routine or USRFUN_A(self.usrfun)
        return self.call("solveA", *head, *a, *g, *bounds, *point, *self.totals)


@pytest.mark.parametrize("minor_version", IU_OFFSETS)
@pytest.mark.parametrize("gives_derivatives", [True, False])
def test_solve_a_answers_in_the_hosts_order(minor_version, gives_derivatives):
    host = VectorHost(minor_version, gives_derivatives)
    assert host.call("setIntParameter", b"Derivative option", 3 * gives_derivatives) == 0
    assert host.solve() == 1
    assert host.x == approx(hs71.SOLUTION, abs=1e-4)
    assert host.f == approx([host.x[:2].sum(), 25, hs71.OPTIMUM, 40])
    assert host.f_mul == approx([0, hs71.DUALS[0], 0, hs71.DUALS[1]], abs=1e-4)
    assert host.x_mul == approx([1.0878712, 0, 0, 0], abs=1e-4)
    assert [total[0] for total in host.totals] == [1, 0, approx(0, abs=1e-5)]
    states = [status for status, *_ in host.calls]
    assert states == [1, *[0] * (len(states) - 2), 2]
    assert {iu for *_, iu in host.calls} == {IU}


def test_values_and_derivatives_are_asked_for_apart():
    host = VectorHost()
    assert host.call("setParameter", b"Nonderivative linesearch") == 0
    assert host.solve() == 1
    assert {(1, 0), (0, 1)} <= {(need_f, need_g) for _, need_f, need_g, _ in host.calls}


def test_a_warm_start_takes_the_states_that_were_returned():
    host = VectorHost()
    host.solve()
    assert host.call("setIntParameter", b"Major iterations limit", 2) == 0
    assert host.call("setParameter", b"Print file warm.out") == 0
    assert host.solve(start=2) == 1
    with open("warm.out") as log:
        assert "Starting from the given states" in log.read()


@pytest.mark.parametrize(("status", "exit"), [(-1, 60), (-100, 70)])
def test_a_function_that_never_answers_leaves_no_number_to_be_believed(status, exit):
    host = VectorHost(status=status)
    assert host.solve() // 10 * 10 == exit
    assert np.isnan(host.f[1:]).all()


def test_an_index_out_of_range_is_info_91(capsys):
    host = VectorHost()
    host.g_rows[5] = 4
    assert (host.solve(), host.calls) == (91, [])
    assert "an entry of G lies outside" in capsys.readouterr().err


def test_a_struct_that_was_deleted_is_refused(capsys):
    host = VectorHost()
    host.call("deleteSNOPT")
    assert (host.call("setParameter", b"Maximize"), host.solve()) == (1, 91)
    assert "snInit must be called first" in capsys.readouterr().err


def test_a_fault_of_ours_is_an_info_and_no_exception(monkeypatch, capsys):
    monkeypatch.setattr(session.Session, "solve", lambda *arguments: 1 / 0)
    assert VectorHost().solve() == 141
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setter", "keyword", "value", "refused"),
    [
        ("setIntParameter", b"Major iterations limit", 7, False),
        ("setIntParameter", b"Major iterations limit", -7, True),
        ("setIntParameter", b"Major feasibility tolerance", 1, True),
        ("setIntParameter", b"Linesearch tolerance", 0, True),
        ("setIntParameter", b"LU factor tolerance", 3, True),
        ("setIntParameter", b"Maximize", 0, True),
        ("setRealParameter", b"Major feasibility tolerance", 1e-7, False),
        ("setRealParameter", b"Major feasibility tolerance", -1.0, True),
        ("setRealParameter", b"Colour", 1.0, True),
    ],
)
def test_a_setter_says_whether_it_took_the_option(setter, keyword, value, refused):
    assert Host().call(setter, keyword, value) == refused


def solve_c(usrfun, nonlinear):
    """Minimise 10 + (x1 - 3)^2 - x3 with x1^2 + 2 x2 + x3 <= 4, x2 >= 0.5 and 0 <= x <= 9.

    The row of -x3 is the objective's. Without `nonlinear`, the first term and x1^2 are x1 itself.
    """
    host, x, rc, objective = Host(), np.zeros(6), np.zeros(6), reals(0)
    sizes = 3, 3, 5, *((1, 1, 2) if nonlinear else (0, 0, 0)), 2, 10.0
    matrix = reals(1, 2, 1, -1, 1), ints(0, 0, 1, 2, 0), ints(0, 1, 3, 5)
    bounds = reals(0, 0, 0, -1e20, 0.5, -1e20), reals(9, 9, 9, 4, 1e20, 1e20)
    point = np.zeros(6, np.intc), x, np.zeros(3), rc, objective
    info = host.call("solveC", 0, *sizes, usrfun, *matrix, *bounds, *point, *host.totals)
    return info, x, rc, objective[0]


@pytest.mark.parametrize("clears", [False, True], ids=["untouched", "cleared"])
def test_solve_c_keeps_linear_parts_and_constant_entries(clears):
    def usrfun(mode, n_obj, n_con, n_jac, n_l, entries, x, f, g, c, jacobian, state, *work):
        f[0], c[0] = (x[0] - 3) ** 2, x[0] ** 2 + 2 * x[1]
        if mode[0]:
            g[0], jacobian[0] = 2 * (x[0] - 3), 2 * x[0]  # the entry for x2 is the matrix's
        elif clears:
            g[0], jacobian[0], jacobian[1] = 7, 0, 0

    info, x, rc, objective = solve_c(USRFUN_C(usrfun), nonlinear=True)
    assert (info, objective) == (1, approx(11.5))
    assert x == approx([1.5, 0.5, 0.75, 4, 0.5, -0.75], abs=1e-5)
    assert rc[:5] == approx([0, 0, 0, -1, 2], abs=1e-5)


def test_solve_c_solves_an_lp_with_no_function():
    info, x, _, objective = solve_c(None, nonlinear=False)
    assert (info, objective, x[:3].tolist()) == (1, approx(7), approx([0, 0.5, 3]))


@needs_compiler
def test_the_hosts_routine_finds_pythons_lock_as_the_host_left_it(tmp_path):
    (tmp_path / "routine.c").write_text(
        "int PyGILState_Check(void); int held = -1;\n"
        "void usrfun(int *status) { held = PyGILState_Check(); *status = -2; }\n"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "routine.c", "-o", "routine.so"], check=True)
    routine = ctypes.CDLL(str(tmp_path / "routine.so"))
    for loader, held in ((ctypes.PyDLL, 1), (ctypes.CDLL, 0)):
        host = VectorHost()
        host.library = loader(str(LIBRARY))
        assert host.solve(routine=routine.usrfun) == 71
        assert c_int.in_dll(routine, "held").value == held


@needs_compiler
def test_a_host_without_python_is_told_so(tmp_path):
    (tmp_path / "host.c").write_text(
        "void snInit(void *, char *, char *, int); int setParameter(void *, char *);\n"
        'int main(void) { long p[13]; snInit(p, "", "", 0); return setParameter(p, "List"); }\n'
    )
    subprocess.run(["cc", "host.c", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}"], check=True)
    run = subprocess.run(["./a.out"], capture_output=True, text=True)
    assert (run.returncode, "works only inside Python" in run.stderr) == (1, True)
