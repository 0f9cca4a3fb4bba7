"""`read_model`, `make_problem` and `solve`."""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest
from scipy import sparse
from support.command import DIET, DIET_COST, PROBLEMS
from support.nl_files import nl_bytes

import pysnopt_cli
from pysnopt_cli import Exit, Options, Stop, make_problem, read_model, read_specs, solve


def disc(target=(2.0, 1.0), **more):
    parts = {
        "x0": [0, 0],
        "funobj": lambda x: (np.sum((x - target) ** 2), 2 * (x - target)),
        "funcon": lambda x: (x @ x, 2 * x),
        "funcon_upper": [1],
    }
    return make_problem(**parts | more)


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(pysnopt_cli, name).__doc__ for name in pysnopt_cli.__all__)


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, pysnopt_cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_file_is_solved_in_silence_and_restarts(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = read_model(DIET)
    result = solve(problem, read_specs(PROBLEMS / "diet.spc").replace(print_file=9, punch_file=7))
    assert (result.inform, result.objective) == (0, pytest.approx(DIET_COST))
    assert solve(problem, basis=result.basis).iterations == 0
    assert capfd.readouterr() == ("", "") and not any(tmp_path.iterdir())


def test_a_named_file_draws_a_warning():
    with pytest.warns(UserWarning, match="Print file has no effect"):
        solve(read_model(DIET), Options(print_file="diet.out"))


def test_doubtful_input_draws_a_warning(tmp_path):
    (tmp_path / "m.nl").write_bytes(nl_bytes(1).replace(b"\n 0 0 0 0 0\n", b"\n 0 1 0 0 0\n", 1))
    with pytest.warns(UserWarning, match="integer variables are relaxed"):
        read_model(tmp_path / "m.nl")
    with pytest.raises(ValueError, match="integer variables are relaxed"):
        read_model(tmp_path / "m.nl", strict=True)


def test_an_mps_model_needs_its_functions():
    options = read_specs(PROBLEMS / "hs71.spc")
    without = solve(read_model(PROBLEMS / "hs71.mps", options), options)
    assert without.exit is Exit.UNDEFINED_FUNCTIONS and "functions" in without.notes[-1]
    problem = read_model(PROBLEMS / "hs71.mps", options, functions=PROBLEMS / "hs71.py")
    assert solve(problem, options).objective == pytest.approx(17.0140173)


def test_the_log_is_the_summary():
    log = io.StringIO()
    solve(disc(), log=log)
    assert "Major Minors" in log.getvalue()
    assert log.getvalue().endswith("\nEXIT -- optimal solution found\n")


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_a_qp_from_arrays(form):
    one_sided = form(np.array([[2.0, 2], [0, 2]]))
    problem = make_problem(
        quadratic=one_sided, constant=1, matrix=form(np.array([[1.0, 1]])), row_lower=2
    )
    result = solve(problem)
    assert [*result.x, result.objective, *result.duals] == pytest.approx([1, 1, 4, 3])


def test_all_the_parts_together():
    problem = disc(
        cost=[2, 0], quadratic=2 * np.eye(2), matrix=[[1, -1]], row_lower=0.5, row_upper=0.5
    )
    assert solve(problem).x == pytest.approx([0.75, 0.25], abs=1e-6)


def test_constraints_alone_give_a_feasible_point():
    result = solve(
        make_problem(x0=[3, 1], funcon=lambda x: x @ x, funcon_lower=[1], funcon_upper=1)
    )
    assert result.inform == 0 and result.x @ result.x == pytest.approx(1, abs=1e-5)


def test_an_exact_hessian_is_used():
    problem = disc(
        funhess=lambda x, weight, y: 2 * (weight + y[0]) * sparse.eye_array(2),
        hessian_pattern=np.eye(2),
    )
    result = solve(problem)
    assert result.x == pytest.approx(np.array([2, 1]) / 5**0.5)
    assert result.counts.hessian_evaluations > 0


@pytest.mark.parametrize(
    ("error", "words"),
    [(Stop("enough"), "funobj raised Stop: enough"), (KeyError("k"), "in funobj")],
)
def test_an_exception_ends_the_run_and_is_in_the_notes(error, words):
    def funobj(x):
        raise error

    result = solve(disc(funobj=funobj))
    assert result.inform == 6 and words in result.notes[-1]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"funobj": sum}, "number of variables"),
        ({"cost": [1, 2], "lower": [0, 0, 0]}, r"lower has shape \(3,\), and \(2,\)"),
        ({"cost": [1, 2], "matrix": [[1, 2, 3]]}, r"cost has shape \(2,\), and \(3,\)"),
        ({"matrix": [[1, 2]], "quadratic": np.eye(3)}, "each matrix needs 2 columns"),
        ({"cost": [1, 2], "upper": [1, None]}, "an absent bound is -inf or inf"),
        ({"cost": [1, np.inf]}, "cost must be finite"),
        ({"matrix": [[np.nan]]}, "matrix must be finite"),
        ({"cost": [1], "funcon": sum, "funcon_upper": 1}, "number of nonlinear rows"),
        ({"cost": [1], "row_upper": 1}, "without matrix"),
        ({"cost": [1], "funcon_upper": [1]}, "without funcon"),
        ({"cost": [1], "s1user": print}, "without funobj or funcon"),
        ({"cost": [1], "column_names": ["a", "b"]}, "2 names, and 1 are expected"),
    ],
)
def test_parts_that_do_not_fit_are_named(parts, words):
    with pytest.raises(ValueError, match=words):
        make_problem(**parts)


def test_two_solves_in_two_threads():
    together = Barrier(2, timeout=60)

    def meet(progress):
        if progress.major_iteration < 2:
            together.wait()

    targets = [(2.0, 1.0), (-3.0, 4.0)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(solve, [disc(target, s1user=meet) for target in targets]))
    for target, result in zip(targets, results, strict=True):
        assert result.x.tolist() == solve(disc(target)).x.tolist()
