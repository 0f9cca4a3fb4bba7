"""A model in other units, or as opaque functions, is the same model, and is graded as such."""

import csv
import subprocess
import sys

import numpy as np
import pytest
from support.mps import SMALL, Reader
from support.nl_files import MINUS, PLUS, TIMES, nl_bytes, read_nl_bytes, square
from support.shared import ROOT

from benchmarks.arrays import to_scipy
from benchmarks.corpus import Model
from benchmarks.nonlinear.opaque import Opaque, solve_opaque
from benchmarks.nonlinear.views import ProblemView
from benchmarks.solvers import Answer, Task, pysnopt
from benchmarks.units import table
from benchmarks.units.forms import LINEAR_FORMS, NONLINEAR_FORMS, generator, restate
from benchmarks.units.grades import grade_linear, grade_nonlinear
from benchmarks.units.run import Case, run
from pysnopt_cli import Options, make_problem
from pysnopt_cli.model.functions import Parts

# The point of the unit disc that is nearest to (3, 4), after a linear row that is slack there.
DISC = nl_bytes(
    2,
    (PLUS, square((MINUS, "v0", 3)), square((MINUS, "v1", 4))),
    [0, (PLUS, square("v0"), square("v1"))],
    row_bounds=[(-5, 5), (-np.inf, 1)],
    bounds=[(-2, 2), (0, np.inf)],
    terms={0: {0: 1, 1: 2}},
    x=[0.1, 0.2],
)
X, DUALS, BEST = np.array([0.6, 0.8]), np.array([0.0, -4.0]), {"best_objective": "16"}
# Linear terms in the objective and in a nonlinear row, and a column that is only linear.
MIXED = nl_bytes(
    3,
    (TIMES, square("v0"), "v1"),
    [0, (TIMES, "v0", "v1"), square("v1")],
    row_bounds=[(1, 2), (3, 3), (-np.inf, 9)],
    bounds=[(-2, 2), (0, np.inf), (-np.inf, 7)],
    cost={0: 2, 2: -3},
    terms={0: {0: 1, 2: 2}, 1: {0: 5, 2: -1}},
    x=[1, 2, 3],
    maximize=True,
)
POINT, MULTIPLIERS = np.array([0.3, 1.7, -2.0]), np.array([0.5, -1.5, 2.5])


def same(values):
    return pytest.approx(values, rel=1e-13, abs=0)


def hessian(problem, x, weight, multipliers):
    functions = problem.functions
    values = functions.hessian(x[: functions.variable_count], weight, multipliers)
    return to_scipy(functions.hessian_pattern().with_values(values)).toarray()[:2, :2]


@pytest.mark.parametrize("form", NONLINEAR_FORMS)
def test_restating_and_taking_back_is_exact(tmp_path, form):
    original = read_nl_bytes(tmp_path, MIXED)
    problem, units = restate(original, NONLINEAR_FORMS[form], generator("mixed", form, 0))
    added = np.zeros(problem.column_count - 3)
    x = np.append(POINT * units.columns, added)
    duals = np.append(MULTIPLIERS * units.objective / units.rows, added)

    objective, activity, reduced = ProblemView(original).at(POINT, MULTIPLIERS)
    found = ProblemView(problem).at(x, duals)
    assert found[0] == same(objective * units.objective + 1e6 * (form == "constant"))
    assert found[1][:3] == same(activity * units.rows)
    assert found[2][:3] == same(reduced * units.objective / units.columns)
    kept = np.r_[:3, len(x) : len(x) + 3]
    factors = np.append(units.columns, units.rows)
    assert problem.lower[kept] == same(original.lower * factors)
    assert problem.upper[kept] == same(original.upper * factors)
    assert problem.start.x[:3] == same(original.start.x * units.columns)
    per_unit = units.objective / np.outer(units.columns[:2], units.columns[:2])
    assert hessian(problem, x, 2, duals[:3]) == same(
        hessian(original, POINT, 2, MULTIPLIERS) * per_unit
    )

    back = units.take_back(Answer("optimal", 0.0, x=x, duals=duals))
    assert (back.x, back.duals) == (same(POINT), same(MULTIPLIERS))
    assert len(added) or found[0] != objective or (factors != 1).any()


@pytest.mark.parametrize("form", LINEAR_FORMS)
def test_a_restated_lp_keeps_its_solution(tmp_path, form):
    original = Reader(tmp_path)(SMALL)
    problem, units = restate(original, LINEAR_FORMS[form], generator("small", form, 0))
    best = {"status": "optimal", "objective": repr(-8 * units.objective)}
    answer = Answer("optimal", 0.0, x=[0, 4, 1.75] * units.columns)
    assert grade_linear(problem, answer, best).word == "right"
    assert problem.cost @ answer.x + problem.constant == same(-8 * units.objective)
    assert np.isfinite(problem.upper[:3]).all() == (form == "huge-bounds")


@pytest.mark.parametrize("told", [False, True])
def test_restated_functions_are_asked_only_for_what_is_wanted(told):
    called = []

    def funobj(x, derivatives=True):
        called.append("funobj")
        return x @ x, 2 * x

    def funcon(x):
        called.append("funcon")
        return x**2, [2 * x]

    objective = funobj if told else lambda x: funobj(x)
    original = make_problem(x0=[1], funobj=objective, funcon=funcon, funcon_upper=[1])
    problem, _ = restate(original, NONLINEAR_FORMS["mixed-rows"], generator("", "", 0))
    called.clear()
    problem.functions.evaluate(np.ones(1), False, Parts.CONSTRAINTS)
    assert called == ["funcon"]
    assert problem.functions.always_differentiates is not told


@pytest.mark.parametrize(
    ("inform", "x", "word"),
    [
        (0, X, "solved"),
        (4, X, "solved"),
        (0, X / 2, "WRONG"),
        (0, X * 1.01, "WRONG"),
        (4, X / 2, "failed"),
        (1, X, "WRONG"),
        (2, X, "WRONG"),
        (9, X, "failed"),
    ],
)
def test_grades(tmp_path, inform, x, word):
    answer = Answer("", 0.0, x=x, duals=DUALS, inform=inform)
    assert grade_nonlinear(read_nl_bytes(tmp_path, DISC), answer, BEST).word == word


@pytest.mark.parametrize("form", NONLINEAR_FORMS)
def test_a_solver_that_calls_its_start_optimal_is_wrong(tmp_path, monkeypatch, form):
    def lazy(problem, task):
        return Answer("optimal", 0.0, 0, problem.start.x, np.zeros(problem.row_count), inform=0)

    monkeypatch.setattr(pysnopt, "solve", lazy)
    (path := tmp_path / "disc.nl").write_bytes(DISC)
    case = Case(Model(path, BEST), form)
    found = run(Task(path, 10.0, Options()), case)
    assert found.verdict.word == "WRONG"
    assert "STRICT: " in table.line(case, found)


def test_a_refusal_changes_no_grade(tmp_path, monkeypatch):
    answer = Answer("optimal", 0.0, 0, np.ones(1), np.zeros(0), inform=0)
    monkeypatch.setattr(pysnopt, "solve", lambda problem, task: answer)
    (path := tmp_path / "tiny.nl").write_bytes(nl_bytes(1, (TIMES, 1e-8, square("v0")), x=[1]))
    case = Case(Model(path, {"best_objective": "0"}), "original")
    found = run(Task(path, 10.0, Options()), case)
    assert (found.verdict.word, found.verdict.solved) == ("solved", True)
    assert "promises" in found.verdict.refusal
    assert list(table.totals([(case, found)]))[-2].split()[:6] == ["all", "1", "1", "0", "0", "1"]


def test_an_opaque_model_is_the_same_model_and_shows_no_more(tmp_path):
    model = read_nl_bytes(tmp_path, MIXED)
    opaque = Opaque(model)
    order, problem = opaque.row_order, opaque.problem
    objective, activity, reduced = ProblemView(model).at(POINT, MULTIPLIERS)
    found = ProblemView(problem).at(POINT, MULTIPLIERS[order])
    assert found == (same(objective), same(activity[order]), same(reduced))
    assert list(problem.lower[3:]) == list(model.lower[3:][order])
    assert list(problem.upper[3:]) == list(model.upper[3:][order])
    assert problem.maximize
    functions = problem.functions
    assert functions.constraint_count == 2
    assert functions.hessian_pattern() is functions.stated_pattern() is None
    assert not functions.automatic_derivatives

    exact = Opaque(model, with_hessian=True).problem
    assert hessian(exact, POINT, 2, MULTIPLIERS[order]) == same(
        hessian(model, POINT, 2, MULTIPLIERS)
    )


def test_calls_are_those_of_the_busier_function(tmp_path, monkeypatch):
    def probing(problem, task):
        for parts in Parts.BOTH, Parts.CONSTRAINTS, Parts.CONSTRAINTS, Parts.OBJECTIVE:
            problem.functions.evaluate(X, True, parts)
        return Answer("optimal", 0.0, x=X, duals=DUALS[::-1], evaluations=99)

    monkeypatch.setattr(pysnopt, "solve", probing)
    answer = solve_opaque(read_nl_bytes(tmp_path, DISC), Task(tmp_path, 10.0, Options()))
    assert answer.evaluations == 3
    assert list(answer.duals) == list(DUALS)


@pytest.mark.parametrize("peers", [[], ["ipopt-lbfgs"]])
def test_the_opaque_command_counts_calls_against_snopt(tmp_path, peers):
    if peers:
        pytest.importorskip("casadi")
    (tmp_path / "disc.nl").write_bytes(DISC)
    (tmp_path / "reference.tsv").write_text(
        "file\tbest_objective\tsnopt_status\tsnopt_evals\ndisc.nl\t16\toptimal\t8\n"
    )
    saved = tmp_path / "saved.tsv"
    command = [sys.executable, "-m", "benchmarks", "nonlinear", tmp_path, "--opaque"]
    command += ["--save", saved] + ["--fast"] * (not peers)
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = list(csv.DictReader(saved.read_text().splitlines(), delimiter="\t"))
    assert [(r["solver"], r["verdict"]) for r in runs] == [(s, "best") for s in ["pysnopt", *peers]]
    assert f"calls ratio {int(runs[0]['evaluations']) / 8:.3f} on 1 models" in done.stdout
    assert "the strict judge refuses 0" in done.stdout
    assert ("time ratio" in done.stdout) == bool(peers)
