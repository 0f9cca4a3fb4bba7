"""The strict judge refuses false claims and passes true ones, in any units."""

import ast
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from scipy.sparse import diags
from support.nl_files import MINUS, PLUS, nl_bytes, read_nl_bytes, square
from support.shared import ROOT

from benchmarks.judges.strict import refusal
from benchmarks.nonlinear.views import ProblemView
from benchmarks.solvers import Answer
from benchmarks.units.forms import NONLINEAR_FORMS, Form, generator, restate
from pysnopt_cli import make_problem

INF = np.inf
ABS = 15
VARIANCE = np.array([4e-4, 7e-4, 1e-3, 1.5e-3]) ** 2
WEIGHT = np.array([0.6, 0.3, 0.1])
MESH = 2000
TIME = np.linspace(0, 1, MESH)


def why(problem, x, duals=(), status="optimal"):
    answer = Answer(status, 0.0, x=np.array(x, float), duals=np.array(duals, float))
    return refusal(ProblemView(problem), problem, answer)


class Kind(NamedTuple):
    model: dict
    false: tuple  # a point and its duals
    cause: str
    true: tuple


KINDS = {
    "a large dual hides a slope": Kind(
        {
            "x0": [-1.2, 1, 1],
            "funobj": lambda x: (rosen(x[:2]), np.append(rosen_der(x[:2]), 0)),
            "cost": [0, 0, 1e8],
            "matrix": [[0, 0, 1]],
            "row_lower": 0,
        },
        ([-1, 1, 0], [1e8]),
        "promise",
        ([1, 1, 0], [1e8]),
    ),
    "a large variable hides a violation": Kind(
        {
            "x0": [0.5, 1e7],
            "lower": [-INF, 1e7],
            "upper": [INF, 1e7],
            "funobj": lambda x: ((x[0] - 3) ** 2, [2 * (x[0] - 3), 0]),
            "funcon": lambda x: ([x[0] ** 2], [[2 * x[0], 0]]),
            "funcon_upper": [1],
        },
        ([1.01, 1e7], [-1.99 / 1.01]),
        "is off by",
        ([1, 1e7], [-2]),
    ),
    "a slack row has a dual": Kind(
        {
            "x0": [-5],
            "cost": [1],
            "funcon": lambda x: (np.exp(x), [np.exp(x)]),
            "funcon_lower": [1],
        },
        ([134], [np.exp(-134)]),
        "promise",
        ([0], [1]),
    ),
    "a small objective stays at its start": Kind(
        {
            "x0": [0.25] * 4,
            "funobj": lambda w: (VARIANCE @ w**2, 2 * VARIANCE * w),
            "lower": 0,
            "upper": 1,
            "matrix": np.ones((1, 4)),
            "row_lower": 1,
            "row_upper": 1,
        },
        ([0.25] * 4, [VARIANCE.mean() / 2]),
        "promise",
        (1 / VARIANCE / (1 / VARIANCE).sum(), [2 / (1 / VARIANCE).sum()]),
    ),
    "large variables have small slopes": Kind(
        {
            "x0": [1e7 / 3] * 3,
            "funobj": lambda x: (WEIGHT @ np.log(x), WEIGHT / x),
            "maximize": True,
            "lower": 1,
            "matrix": np.ones((1, 3)),
            "row_lower": 1e7,
            "row_upper": 1e7,
        },
        ([1e7 / 3] * 3, [1e-7]),
        "promise",
        (1e7 * WEIGHT, [1e-7]),
    ),
    "a constant hides a slope": Kind(
        {"x0": [3], "constant": 1e9, "funobj": lambda x: (x @ x, 2 * x)},
        ([3], []),
        "promise",
        ([1e-9], []),
    ),
    "a plateau is nearly flat": Kind(
        {
            "x0": [0.5],
            "lower": 0,
            "maximize": True,
            "funobj": lambda x: (x[0] * np.exp(-x[0]), (1 - x) * np.exp(-x)),
        },
        ([30], []),
        "promise",
        ([1], []),
    ),
    "a fine mesh makes every slope small": Kind(
        {
            "x0": np.ones(MESH),
            "funobj": lambda x: (np.mean((x - TIME) ** 2), 2 * (x - TIME) / MESH),
        },
        (TIME + 0.02, []),
        "all slopes together",
        (TIME + 1e-7, []),
    ),
    "a maximum": Kind(
        {
            "x0": np.full(300, 0.1),
            "funobj": lambda x: ((x**4 - x**2).sum(), 4 * x**3 - 2 * x),
        },
        (np.zeros(300), []),
        "saddle",
        (np.full(300, 0.5**0.5), []),
    ),
    "a saddle": Kind(
        {"x0": [0.2, 0.2], "lower": -1, "upper": 1, "funobj": lambda x: (x[0] * x[1], x[::-1])},
        ([0, 0], []),
        "saddle",
        ([1, -1], []),
    ),
    "the top of a circle": Kind(
        {
            "x0": [1, 1],
            "cost": [3, 4],
            "funcon": lambda x: ([x @ x], [2 * x]),
            "funcon_lower": [25],
            "funcon_upper": [25],
        },
        ([3, 4], [0.5]),
        "saddle",
        ([-3, -4], [-0.5]),
    ),
    "a row of tiny numbers": Kind(
        {"x0": [1, 1], "cost": [1, 2], "lower": 0, "matrix": [[1e-8, 1e-8]], "row_lower": 1e-8},
        ([0.5, 0], [1e8]),
        "is off by",
        ([1, 0], [1e8]),
    ),
}


@pytest.mark.parametrize("form", ["original", *NONLINEAR_FORMS])
@pytest.mark.parametrize("name", KINDS)
def test_a_false_optimum_is_refused_and_the_true_one_passed(name, form):
    kind = KINDS[name]
    changes = NONLINEAR_FORMS.get(form, Form())
    original = make_problem(**kind.model)
    problem, units = restate(original, changes, generator(name, form, 0))

    def judged(x, duals):
        x, duals = x * units.columns, np.multiply(duals, units.objective) / units.rows
        if changes.bystanders:
            x, duals = [*x, 1e7, 0], [*duals, 0, problem.cost[-1]]
        return why(problem, x, duals)

    assert kind.cause in judged(*kind.false)
    assert judged(*kind.true) == ""


@pytest.mark.parametrize("gap", [0, 0.5, 1])
def test_large_terms_do_not_excuse_contradictory_rows(gap):
    rows = {"matrix": [[1, -1], [1, -1]], "row_lower": [1, 0], "row_upper": [1, 0]}
    problem = make_problem(x0=[1e6, 1e6], **rows)
    assert "is off by" in why(problem, [1e6 + gap, 1e6], [0, 0])
    assert why(problem, [1e6 + gap, 1e6], [0, 0], "infeasible") == ""


def test_unknowns_that_blew_up_excuse_no_row():
    matrix = diags([1, -4.3, 1], [0, 1, 2], (28, 30))
    problem = make_problem(matrix=matrix, row_lower=-2.3, row_upper=-2.3)
    growth = (4.3 + np.sqrt(4.3**2 - 4)) / 2
    assert "is off by" in why(problem, 1e12 * growth ** np.arange(30.0), np.zeros(28))
    assert why(problem, np.ones(30), np.zeros(28)) == ""


@pytest.mark.parametrize("distance", [1e-3, 1e-7, 1e-12])
def test_a_pole_does_not_make_the_objective_large(distance):
    problem = make_problem(
        x0=[7.5], funobj=lambda x: (np.log(x[0] - 7), 1 / (x - 7)), matrix=[[1]], row_lower=7
    )
    x = 7 + distance
    assert "is slack" in why(problem, [x], [1 / (x - 7)])


def test_a_row_with_no_slope_may_hold():
    problem = make_problem(x0=[1], funcon=lambda x: (x**2, [2 * x]), funcon_upper=[0])
    assert why(problem, [1e-5], [0]) == ""
    assert "is off by" in why(problem, [1e-2], [0])


def test_only_a_point_on_a_kink_is_exempt(tmp_path):
    objective = (PLUS, (ABS, (MINUS, "v0", 1)), square((MINUS, "v0", 0.9)))
    problem = read_nl_bytes(tmp_path, nl_bytes(1, objective))
    assert why(problem, [1 + 1e-9]) == ""
    assert "promise" in why(problem, [2])


def test_no_point_is_no_optimum():
    problem = make_problem(x0=[1], funobj=lambda x: (np.log(x[0]), 1 / x))
    assert why(problem, [np.nan]) == "there is no point"
    assert "undefined" in why(problem, [-1])
    assert why(problem, [-1], status="limit") == ""


@pytest.mark.parametrize(
    ("x", "upper", "cause"),
    [(1, INF, "removes"), (1e5, INF, "removes"), (1e9, INF, "is feasible"), (1e5, 1e5, None)],
)
def test_a_far_solution_is_not_infeasible(x, upper, cause):
    rows = {"funcon": lambda x: (np.log(x), [1 / x]), "funcon_lower": [20]}
    found = why(make_problem(x0=[1], lower=1, upper=upper, **rows), [x], [0], "infeasible")
    assert cause in found if cause else found == ""


def test_the_least_violation_is_infeasible():
    problem = make_problem(x0=[1], funcon=lambda x: (x**2 + 1, [2 * x]), funcon_upper=[0])
    assert why(problem, [1e-7], [0], "infeasible") == ""
    assert "removes" in why(problem, [1], [0], "infeasible")


def test_unbounded_needs_a_feasible_point_and_no_box():
    model = {"cost": [-1, 0], "lower": 0, "matrix": [[0, 1]], "row_lower": 1}
    assert why(make_problem(**model), [1e16, 1], [0], "unbounded") == ""
    assert "is off by" in why(make_problem(**model), [1e16, 0], [0], "unbounded")
    assert "bounds" in why(make_problem(**model, upper=1e18), [1e16, 1], [0], "unbounded")


def test_the_judges_import_nothing_of_the_solver():
    folder = ROOT / "benchmarks"
    paths = [*(folder / "judges").rglob("*.py"), *folder.glob("nonlinear/[jv]*.py")]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text()))]
    imports = [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
    ours = [line for line in imports if "pysnopt_cli" in line]
    assert ours
    assert [line for line in ours if not line.startswith("from pysnopt_cli.model.")] == []
