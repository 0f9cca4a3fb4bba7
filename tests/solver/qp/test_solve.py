from dataclasses import replace

import numpy as np
import pytest
from support.command import PROBLEMS, pysnopt
from support.quadratic import DenseQP, random_qp
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.events.linear import Factorized
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.candidate import Claim
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.qp.propose import propose
from pysnopt_cli.solver.solve import solve

INF = np.inf


def run(qp, start=None, listener=None, **options):
    """The active-set method alone: the outcome, x, and the iterations."""
    options = Options(method="active set", **options)
    result = solve(qp.problem(), options, basis=start, listener=listener)
    return result, result.x, result.iterations


def test_scaling_and_the_sense_change_no_verdict():
    verdicts = set()
    for seed in range(120):
        rng = np.random.default_rng(seed)
        qp = random_qp(seed, rank=seed % 6)
        moved = rng.integers(-2, 3, 8) * (rng.random(8) < 0.2)
        qp.lower[12:] += moved
        qp.upper[12:] += moved
        scales = 10 ** rng.uniform(-3, 3, 20)
        by_column = scales[:12]
        scaled = DenseQP(
            qp.hessian * np.outer(by_column, by_column),
            qp.cost * by_column,
            qp.matrix * by_column / scales[12:, None],
            qp.lower / scales,
            qp.upper / scales,
        )
        plain, other = solve(qp.problem()), solve(scaled.problem(maximize=True))
        assert plain.exit == other.exit, seed
        if plain.exit == Exit.OPTIMAL:
            assert qp.error(plain.x, plain.duals) < 1e-6
            assert -other.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-6)
        verdicts.add(plain.exit)
    assert verdicts == {Exit.OPTIMAL, Exit.INFEASIBLE, Exit.UNBOUNDED}


@pytest.mark.parametrize("maximize", [False, True])
def test_a_dual_is_the_change_in_the_objective_per_unit_of_its_bound(maximize):
    qp = DenseQP(np.eye(2), [0, 0], [[1, 1], [1, -1]], [-INF, -INF, 4, -INF], [INF, INF, INF, -1])
    problem = qp.problem(maximize)
    result = solve(problem)
    for row, step in enumerate(1e-6 * np.eye(4)[2:]):
        moved = solve(replace(problem, lower=qp.lower + step, upper=qp.upper + step))
        assert abs(result.duals[row]) > 0.1
        assert (moved.objective - result.objective) / 1e-6 == pytest.approx(result.duals[row], 1e-4)


@pytest.mark.parametrize(
    ("hessian", "lower", "least"),
    [
        ([[-2, 0], [0, 2]], -1, -1),
        ([[0, 1], [1, 0]], -1, -1),
        ([[0, -1], [-1, 0]], 0, -1),
        ([[2, 10], [10, -2]], 0, -1),
        ([[2, -3], [-3, 2]], 0, -1),
        ([[0, 1], [1, 0]], 0, 0),
    ],
)
def test_a_stationary_start_is_left_unless_it_is_a_minimiser(hessian, lower, least):
    qp = DenseQP(hessian, [0, 0], [], [lower] * 2, [1, 1])
    outcome, x, _ = run(qp)
    assert outcome.exit == Exit.OPTIMAL
    assert qp.objective(x) == pytest.approx(least, abs=1e-9)


def test_negative_curvature_without_a_bound_gives_a_ray():
    qp = DenseQP([[2, -3], [-3, 2]], [0, 0], [], [0, 0], [INF, INF])
    result = solve(qp.problem())
    assert result.exit == Exit.UNBOUNDED
    assert result.ray.min() >= 0 > result.ray @ qp.hessian @ result.ray


def test_convexity_agrees_with_the_eigenvalues():
    for seed in range(40):
        qp = random_qp(seed, rank=seed % 13)
        assert is_convex(qp.problem())
        assert is_convex(qp.problem(maximize=True))
        qp.hessian -= (np.linalg.eigvalsh(qp.hessian)[0] + 1e-4) * np.eye(12)
        assert not is_convex(qp.problem())


def test_too_few_superbasics_is_exit_5():
    qp = DenseQP(np.eye(6), -np.ones(6), [], [0] * 6, [INF] * 6)
    result = solve(qp.problem(), Options(superbasics_limit=4))
    assert (result.inform, result.superbasics) == (5, 4)
    assert result.message == "the superbasics limit is too small:   4"
    assert result.objective == pytest.approx(-2)
    assert solve(qp.problem(), basis=result.basis).objective == pytest.approx(-3)


def test_every_checkpoint_continues_to_the_optimum():
    qp, events = random_qp(4, 30, 20), []
    outcome, x, iterations = run(qp, None, events.append, new_basis_file="f", save_frequency=4)
    saved = [event for event in events if isinstance(event, Checkpoint)]
    assert [point.iteration for point in saved] == list(range(4, iterations + 1, 4))
    for point in saved:
        assert run(qp, point.basis)[1] == pytest.approx(x, abs=1e-7)
    assert run(qp, outcome.basis)[2] == 0


def test_logging_leaves_the_path_alone():
    qp, events = random_qp(5, 60, 40), []
    _, x, iterations = run(qp)
    _, logged_x, logged = run(qp, None, events.append, print_frequency=1, minor_print_level=10)
    assert (logged, logged_x.tolist()) == (iterations, x.tolist())
    assert any(isinstance(event, Factorized) for event in events)


@pytest.mark.parametrize(
    ("option", "others"),
    [
        ({"qp_solver": "cg"}, {}),
        ({"qp_solver": "qn"}, {}),
        ({"reduced_hessian_dimension": 2}, {}),
        ({"cg_tolerance": 1e-8}, {"qp_solver": "cg"}),
        ({"cg_iterations": 2}, {"qp_solver": "cg"}),
        ({"cg_preconditioning": 1}, {"qp_solver": "cg", "cg_preconditioning": 0}),
        ({"subspace_tolerance": 1e-6}, {"qp_solver": "cg"}),
        ({"lu_swap_tolerance": 0.9}, {}),
        ({"partial_price": 5}, {}),
        ({"crash_option": 0}, {}),
        ({"elastic_mode": 2}, {}),
    ],
    ids=str,
)
def test_a_keyword_changes_the_path_and_not_the_answer(option, others):
    qp = random_qp(6, 80, 25)
    _, usual_x, _ = run(qp, **others)
    outcome, x, _ = run(qp, **others | option)
    assert outcome.exit == Exit.OPTIMAL
    assert 0 < np.abs(x - usual_x).max() < 1e-5


@pytest.mark.parametrize(
    ("options", "x"),
    [
        ({}, 2),
        ({"elastic_objective": 0}, 0),
        ({"elastic_objective": 1}, 1),
        ({"elastic_objective": 1, "elastic_weight": 1.5}, 1.5),
    ],
)
def test_an_infeasible_qp_ends_where_the_elastic_keywords_say(options, x):
    result = solve(DenseQP([[1]], [0], [[1]], [-5, 3], [2, INF]).problem(), Options(**options))
    assert result.exit == Exit.INFEASIBLE
    assert result.x == pytest.approx([x])


@pytest.mark.parametrize("seed", range(4))
def test_violations_that_cost_nothing_do_not_cycle(seed):
    qp = random_qp(seed, 30, 12)
    outcome, x, _ = run(qp, elastic_mode=2, elastic_objective=0, iterations_limit=1000)
    assert outcome.exit == Exit.OPTIMAL
    assert qp.error(x, outcome.duals) < 1e-6


def test_an_allowance_of_effort_ends_the_attempt():
    problem = random_qp(6, 80, 25).problem()
    proposals = propose(problem, RunControl(Options()), None, lambda: True, 1e3)
    assert next(proposals).reason is Reason.OUT_OF_WORK
    assert next(proposals).claim is Claim.OPTIMAL


def test_a_triangular_basis_that_amplifies_errors_is_replaced():
    size = 120  # x[i+1] = 4 x[i] - x[i-1] grows by 3.7 a row when solved from one end
    matrix = (4 * np.eye(size + 2) - np.eye(size + 2, k=1) - np.eye(size + 2, k=-1))[1:-1]
    bounds = np.append(np.full(size + 2, 5.0), np.ones(size))
    lower = np.where(bounds == 5, 0.1, 1)
    qp = DenseQP(np.eye(size + 2), np.zeros(size + 2), matrix, lower, bounds)
    outcome, x, iterations = run(qp)
    assert qp.error(x, outcome.duals) < 1e-8
    assert iterations < 20


def test_the_portfolio(tmp_path):
    listing = tmp_path / "portfolio.print"
    done = pysnopt(PROBLEMS / "portfolio.mps", PROBLEMS / "portfolio.spc", "--print", listing)
    assert done.status == 0
    assert "4.3138741471E+01" in done.out
    assert "QP objective     nS" in done.out
    assert "nS condZHZ" in listing.read_text()


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        (folder, name)
        for folder in ("maros-meszaros", "mps-dialects")
        for name, row in references(folder).items()
        if int(row["rows"]) + int(row["cols"]) < 800
        and any(word in row.get("features", "QUADOBJ") for word in ("QUADOBJ", "QMATRIX", "QSEC"))
    ],
)
def test_published_optima(folder, name):
    result = solve(read_model(shared(f"corpus/{folder}/{name}")))
    assert result.exit == Exit.OPTIMAL
    expected = float(references(folder)[name]["objective"])
    assert result.objective == pytest.approx(expected, rel=1e-6, abs=1e-6)
