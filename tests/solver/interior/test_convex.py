import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.quadratic import DenseQP, random_qp

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.interior import convex
from pysnopt_cli.solver.solve import solve

INF = np.inf


def interior(problem, **options):
    return logged(problem, method="interior", **options)


@pytest.mark.parametrize("seed", range(30))
def test_a_degenerate_qp_ends_at_a_kkt_point_with_a_basis_that_restarts(seed):
    qp = random_qp(seed, rank=[None, 3][seed % 2], boxed=True)
    maximize = seed % 3 == 0
    run = interior(qp.problem(maximize))
    result, state = run.result, run.result.basis.state
    assert result.exit is Exit.OPTIMAL and "gives up" not in run.notes
    duals = result.solution.reduced_gradient[12:] * (-1 if maximize else 1)
    assert qp.error(result.x, duals) < 1e-5
    assert not duals[state[12:] >= State.SUPERBASIC].any()
    again = logged(qp.problem(maximize), result.basis)
    assert again.result.objective == pytest.approx(result.objective, abs=1e-6)
    assert not again.interior


@pytest.mark.parametrize("seed", range(10))
def test_an_lp_ends_at_the_simplex_method_s_optimum_and_at_a_vertex(seed):
    problem = replace(random_qp(seed, 30, 20, boxed=True).problem(), quadratic=None)
    run = interior(problem, presolve=False)
    assert run.interior and run.result.exit is Exit.OPTIMAL
    assert run.result.objective == pytest.approx(logged(problem).result.objective)
    assert State.SUPERBASIC not in run.result.basis.state


@pytest.mark.parametrize(
    ("qp", "exit"),
    [
        (DenseQP(np.eye(2), [0, 0], [1, 1], [0, 0, 3], [1, 1, INF]), Exit.INFEASIBLE),
        (DenseQP(np.diag([1, 0]), [0, -1], [1, 1], [0, 0, 1], [INF] * 3), Exit.UNBOUNDED),
    ],
)
def test_the_active_set_method_gives_the_verdict_where_there_is_no_optimum(qp, exit):
    run = interior(qp.problem())
    assert run.result.exit is exit and "gives up" in run.notes


def test_a_model_with_every_column_fixed_is_solved():
    qp = DenseQP(np.eye(2), [1, 1], [1, 1], [1, 2, 0], [1, 2, 9])
    assert interior(qp.problem()).result.objective == 5.5


def test_a_limit_and_a_signal_leave_a_basis():
    problem = random_qp(1, 40, 20).problem()
    limited = interior(problem, iterations_limit=2).result
    assert (limited.exit, limited.counts.iterations) == (Exit.ITERATION_LIMIT, 2)
    stopped = interior(problem, interrupted=lambda: True).result
    assert stopped.exit is Exit.INTERRUPTED
    for result in limited, stopped:
        assert logged(problem, result.basis).result.exit is Exit.OPTIMAL


@pytest.mark.parametrize("linear", [False, True], ids=["qp", "lp"])
def test_each_periodic_save_restarts_to_the_optimum(linear):
    problem = random_qp(2, 30, 20, boxed=True).problem()
    problem = replace(problem, quadratic=None) if linear else problem
    events = []
    options = Options(method="interior", new_basis_file="unused.bas", save_frequency=2)
    result = solve(problem, options, listener=events.append)
    saves = [event for event in events if isinstance(event, Checkpoint)]
    assert [save.iteration for save in saves[:3]] == [2, 4, 6]
    for save in saves:
        assert solve(problem, basis=save.basis).objective == pytest.approx(result.objective)


def test_the_log_has_a_line_for_each_iteration():
    run = interior(random_qp(1).problem())
    assert "Interior method, as the Method option asks" in run.summary
    assert "    Itn     Step Feasible  Optimal      Objective  Barrier\n      0 " in run.summary
    assert [line.iteration for line in run.interior] == list(range(len(run.interior)))


def assignment_relaxation(size, seed):
    """Adams and Johnson's LP for a quadratic assignment: degenerate, with many dependent rows."""
    cells = list(itertools.product(range(size), repeat=2))
    pairs = [(p, q) for p, q in itertools.combinations(cells, 2) if p[0] != q[0] and p[1] != q[1]]
    rows = defaultdict(lambda: np.zeros(len(cells) + len(pairs)))
    for j, cell in enumerate(cells):
        for side, k in itertools.product((0, 1), range(size)):
            rows[(None, side, k) if k == cell[side] else (cell, side, k)][j] = -1.0
    for j, pair in enumerate(pairs, len(cells)):
        for (p, q), side in itertools.product((pair, pair[::-1]), (0, 1)):
            rows[p, side, q[side]][j] = 1.0
    matrix, right = np.array([*rows.values()]), [-float(key[0] is None) for key in rows]
    n = matrix.shape[1]
    cost = np.random.default_rng(seed).integers(0, 100, n)
    qp = DenseQP(np.eye(n), cost, matrix, [*np.zeros(n), *right], [*np.full(n, INF), *right])
    return replace(qp.problem(), quadratic=None)


def test_dependent_rows_of_an_lp_get_regularization_and_not_pivoting(monkeypatch):
    problem = assignment_relaxation(7, 3)
    run = interior(problem, presolve=False)
    assert run.result.exit is Exit.OPTIMAL and not any(line.flags for line in run.interior)
    monkeypatch.setattr(convex, "MOST_REGULARIZATION", 0.0)
    ended = interior(problem, presolve=False)
    assert not any(line.flags for line in ended.interior)
    assert ended.result.objective == pytest.approx(run.result.objective)
    monkeypatch.setattr(convex, "FINISHABLE", 0.0)
    pivoted = interior(problem, presolve=False)
    assert any(line.flags for line in pivoted.interior)
    assert pivoted.result.objective == pytest.approx(run.result.objective)


def test_a_projection_finishes_a_qp_whose_active_bounds_have_no_multipliers():
    """The iterates near such a bound only as fast as the square root of mu."""
    qp = DenseQP(np.eye(3), [0, -1, 1], [[1, 1, 1]], [0, 0, 0, -INF], [INF, INF, INF, 5])
    run = interior(qp.problem(), presolve=False)
    assert run.result.exit is Exit.OPTIMAL and run.result.iterations <= 10
    assert run.result.x == pytest.approx([0, 1, 0], abs=1e-9)
