"""The module `snopt`, called in the order and with the arguments that pyOptSparse uses."""

import re
import runpy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from support import hs71

from pysnopt_cli.hosts import pyoptsparse as snopt
from pysnopt_cli.hosts.switch import FOLDER

SNSTOP = """ktcond mjrprtlvl minimize n nncon nnobj ns itn nmajor nminor nswap condzhz iobj scaleobj
    objadd fobj fmerit penparm step primalinf dualinf maxvi maxvirel hs locj indj jcol scales bl bu
    fx fcon gcon gobj ycon pi rc rg x cu iu ru cw iw rw"""
ALWAYS_SENT = {
    "Minor print level": 0,
    "Minimize": None,
    "Derivative level": 3,
    "Iterations limit": 10_000_000,
    "Minor iterations limit": 10_000,
    "Proximal iterations limit": 10_000,
    "Total character workspace": 500,
    "Total integer workspace": 1,  # as a cap, this would stop any solve
    "Total real workspace": 1,
}


class Returned(NamedTuple):
    hs: np.ndarray
    xs: np.ndarray
    pi: np.ndarray
    rc: np.ndarray
    info: int
    mincw: int
    miniw: int
    minrw: int
    superbasics: int
    infeasibilities: int
    infeasibility: float
    objective: float


class Host:
    """Problem 71, and below its rows a linear one that does not bind: x1 + x2 <= 8."""

    def __init__(self, answer=lambda host, mode, x: mode, stop=lambda given: 0):
        self.answer, self.stop = answer, stop
        self.calls, self.majors, self.gives_derivatives = [], [], True
        self.lower = np.array([1, 1, 1, 1, 25, 40, -1e20])
        self.upper = np.array([5, 5, 5, 5, 1e20, 40, 8])
        self.rows = np.array([1, 2, 3, 1, 2, 3, 1, 2, 1, 2])

    def userfg(self, mode, n, x, f, g, c, jacobian, state, cu, iu, ru):
        if state >= 2:
            return None
        self.calls.append((mode, x.copy()))
        if mode != 1:
            f, c = np.array([hs71.objective(x)]), hs71.constraints(x)
        if mode != 0 and self.gives_derivatives:
            g, jacobian = hs71.gradient(x)[None, :], hs71.jacobian(x).ravel("F")
        return self.answer(self, mode, x), f, g, c, jacobian

    def snstop(self, *arguments):
        self.majors.append(dict(zip(SNSTOP.split(), arguments, strict=True)))
        return self.stop(self.majors[-1])

    def solve(self, options=(), start="Cold", restart=None, units=(18, 19)):
        for unit, path in zip(units, ("print.out", "summary.out"), strict=True):
            assert unit in (0, 6) or snopt.openunit(unit, path, "replace", "sequential") == 0
        work = np.full((500, 8), b" "), np.zeros(500, np.intc), np.zeros(500)
        snopt.sninit(*units, *work)
        files = {f"Print file {units[0]}": None, f"Summary file {units[1]}": None}
        for name, value in (files | ALWAYS_SENT | dict(options)).items():
            rest = *units, np.array(-1, np.intc), *work
            if value is None:
                snopt.snset(name, *rest)
            else:
                (snopt.snseti if isinstance(value, int) else snopt.snsetr)(name, value, *rest)
        *lengths, cw = snopt.snmemb(0, 3, 4, 10, 10, 2, 4, 4, *work)
        assert lengths == [500] * 3 and cw is work[0]
        cold = np.zeros(7, np.intc), np.append(hs71.START, np.zeros(3)), np.zeros(3)
        sizes = 2, 4, 4, np.array(0, np.intc), np.array(0.0)
        routines = self.userfg, snopt.snlog, snopt.snlog2, snopt.sqlog, self.snstop
        matrix = np.where(self.rows == 3, 1.0, 99.0), self.rows, np.array([1, 4, 7, 9, 11])
        model = *matrix, self.lower, self.upper, np.array(["        "], "c")
        user = np.empty((1, 8), "S1"), np.zeros(2, np.intc), np.zeros(3)
        head = np.array(start), *sizes, np.array("hs71", "c"), *routines
        returned = Returned(*snopt.snkerc(*head, *model, *(restart or cold), *user, *work))
        for unit in units:
            snopt.pyflush(unit)
            snopt.closeunit(unit)
        return returned


def assert_solved(returned):
    assert returned.info == 1
    assert returned.xs[:4] == approx(hs71.SOLUTION, abs=1e-4)
    assert returned.objective == approx(hs71.OPTIMUM, rel=1e-6)


def test_a_solve_returns_the_point_its_duals_and_its_states():
    returned = Host().solve()
    assert_solved(returned)
    x = returned.xs[:4]
    assert returned.xs[4:] == approx([25, 40, x[0] + x[1]])
    assert returned.pi == approx([*hs71.DUALS, 0], abs=1e-4)
    assert returned.rc[:4] == approx(hs71.gradient(x) - hs71.DUALS @ hs71.jacobian(x), abs=1e-4)
    assert (returned.hs[[0, 4, 6]].tolist(), returned.superbasics) == ([0, 0, 3], 1)


def test_both_logs_name_pysnopt_and_have_the_info_line():
    Host().solve({"Major optimality tolerance": 1.25e-7})
    for name in ("print.out", "summary.out"):
        text = Path(name).read_text()
        assert text.startswith(" pysnopt ")
        assert "INFO   1 -- optimality conditions satisfied" in text
        assert re.search(r"Problem name +hs71\n", text)
        assert "warning" not in text
    assert "1.25e-07" in Path("print.out").read_text()


def test_unit_6_is_the_screen_and_unit_0_is_nothing(capsys):
    assert_solved(Host().solve(units=(0, 6)))
    assert "INFO   1" in capsys.readouterr().out
    assert list(Path().iterdir()) == []


def test_a_file_that_cannot_be_written_is_refused(capsys):
    assert snopt.openunit(18, "absent/print.out", "replace", "sequential") != 0
    assert "absent/print.out" in capsys.readouterr().err


def test_the_title_has_a_version_and_our_name():
    version = re.search(r"S N O P T(.*)\(", snopt.sntitle().decode())[1].strip()
    assert re.fullmatch(r"7\.7\.7\+pysnopt\.[\w.]+", version)


def test_the_folders_module_passes_on_each_name_and_no_other():
    find = runpy.run_path(str(FOLDER / "snopt.py"))["__getattr__"]
    assert find("snkerc") is snopt.snkerc
    with pytest.raises(AttributeError, match="pysnopt"):
        find("snopta")


def test_derivatives_are_asked_for_alone_where_the_values_are_known():
    host = Host()
    assert_solved(host.solve({"Nonderivative linesearch": None}))
    assert {mode for mode, _ in host.calls} == {0, 1, 2}
    for (_, before), (mode, x) in zip(host.calls, host.calls[1:], strict=False):
        assert (mode == 1) == np.array_equal(before, x)


def test_derivatives_that_come_back_untouched_are_estimated():
    host = Host()
    host.gives_derivatives = False
    assert_solved(host.solve({"Derivative level": 0}))


@pytest.mark.parametrize("modes", [(0, 2), (1,)], ids=["values", "derivatives"])
def test_a_failed_point_is_stepped_back_from(modes):
    failed = []

    def fail_once(host, mode, x):
        if not failed and mode in modes and abs(x - hs71.START).max() > 0.1:
            failed.append(x)
        return -1 if failed and np.array_equal(x, failed[0]) else mode

    assert_solved(Host(fail_once).solve({"Nonderivative linesearch": None}))
    assert failed


def test_functions_that_always_fail_give_no_objective():
    returned = Host(lambda host, mode, x: -1).solve()
    assert returned.info // 10 == 6
    assert np.isnan(returned.objective)


@pytest.mark.parametrize(("answer", "options"), [(-2, {}), (-1, {"Retry undefined No": None})])
def test_a_request_to_stop_ends_the_run_at_the_last_good_point(answer, options):
    host = Host(lambda host, mode, x: answer if len(host.majors) == 2 else mode)
    returned = host.solve(options)
    assert (returned.info, len(host.majors)) == (71, 2)
    assert returned.objective == approx(hs71.objective(returned.xs[:4]))
    assert "INFO  71" in Path("summary.out").read_text()


@pytest.mark.parametrize(
    ("options", "info"),
    [
        ({"Major iterations limit": 1}, 32),
        ({"Time limit": 1e-9}, 34),
        ({"Feasible point": None}, 2),
        ({"Old basis file": 12}, 91),  # there is no fort.12
    ],
)
def test_an_option_gives_its_info(options, info, capsys):
    assert Host().solve(options).info == info
    logs = "".join(path.read_text() for path in Path().glob("*.out"))
    assert not re.search(r"--\w", logs + capsys.readouterr().err)  # a host has no flags to give


@pytest.mark.parametrize(("row", "bound", "info"), [(5, 200, 13), (6, 1, 11)])
def test_infeasible_rows_are_told_apart(row, bound, info):
    host = Host()
    host.upper[row] = bound
    host.lower[row] = bound if row == 5 else -1e20
    assert host.solve().info == info


def test_maximize_turns_the_objective():
    returned = Host().solve({"Maximize": None})
    assert returned.info == 1
    assert returned.objective == approx(hs71.objective(returned.xs[:4]))
    assert returned.objective > 100


def test_a_bad_option_is_warned_of_and_logged():
    with pytest.warns(UserWarning, match="Major iterations limit"):
        assert_solved(Host().solve({"Mayor iterations limit": 1}))
    assert "Mayor" in Path("summary.out").read_text()


def test_snstop_hears_of_each_major_iteration_at_an_evaluated_point():
    host = Host()
    host.solve()
    assert [given["nmajor"] for given in host.majors][:3] == [0, 1, 2]
    evaluated = {x.tobytes() for mode, x in host.calls if mode != 1}
    for given in host.majors:
        x = given["x"][:4]
        assert x.tobytes() in evaluated
        assert given["x"][4:] == approx([*hs71.constraints(x), x[0] + x[1]])
        assert given["fobj"] == approx(hs71.objective(x))
    last = host.majors[-1]
    assert (last["ktcond"], last["fmerit"]) == ([True, True], approx(hs71.OPTIMUM, rel=1e-5))
    assert np.isfinite([last["step"], last["penparm"][2]]).all()


def test_snstop_ends_a_run_that_its_arrays_then_continue():
    host = Host(stop=lambda given: given["nmajor"] == 2)
    assert host.solve().info == 74
    given = host.majors[-1]
    again = Host()
    assert_solved(again.solve(start="Hot", restart=(given["hs"], given["x"], given["pi"])))
    assert again.calls[0][1] == approx(given["x"][:4])


def test_a_hot_start_at_the_solution_stays_there():
    first, host = Host().solve(), Host()
    assert_solved(host.solve(start="Hot", restart=first[:3]))
    assert host.majors[-1]["nmajor"] <= 2
    assert "Starting from the given states" in Path("summary.out").read_text()


def test_basis_files_are_written_and_read_by_their_units():
    Host().solve({"New basis file": 11})
    host = Host()
    assert_solved(host.solve({"Old basis file": 11}))
    assert host.calls[0][1] == approx(hs71.SOLUTION, abs=1e-4)


@pytest.mark.parametrize("where", ["answer", "stop"])
def test_a_callbacks_exception_reaches_the_caller_after_the_logs_are_closed(where):
    with pytest.raises(ZeroDivisionError):
        Host(**{where: lambda *given: 1 / 0}).solve()
    assert re.search("INFO  7[14]", Path("print.out").read_text())


def test_a_solve_may_run_inside_anothers_functions():
    inner = []

    def solve_inside(host, mode, x):
        if not inner:
            inner.append(Host().solve({"Major iterations limit": 1}, units=(0, 0)))
        return mode

    assert_solved(Host(solve_inside).solve())
    assert inner[0].info == 32


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda host: host.rows.put(9, 4), "outside"),
        (lambda host: host.rows.put(9, 1), "twice"),
        (lambda host: host.lower.put(1, np.nan), "column 'x2' is NaN"),
    ],
)
def test_arguments_that_are_no_model_are_info_91(spoil, cause, capsys):
    host = Host()
    spoil(host)
    assert (host.solve().info, host.calls) == (91, [])
    assert cause in capsys.readouterr().err


def test_another_models_restart_is_info_91(capsys):
    returned = Host().solve(start="Hot", restart=(np.zeros(3, np.intc), np.zeros(3), np.zeros(1)))
    assert (returned.info, len(returned.xs), len(returned.pi)) == (91, 7, 3)
    assert "another model's" in capsys.readouterr().err
