"""Tall LPs, which the simplex method solves through their duals, against HiGHS."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.lps import assert_optimal, highs_answer, make_lp, random_lp

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.events.linear import SimplexIteration
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver import linear_methods
from pysnopt_cli.solver.solve import solve

ON_THE_DUAL = "Simplex method on the dual"


def chebyshev_fit(points=700, degree=12):
    grid = np.linspace(0, 3, points)
    basis, target = np.cos(np.outer(grid, np.arange(degree))), np.abs(grid - 1)
    array = np.block([[basis, -np.ones((points, 1))], [-basis, -np.ones((points, 1))]])
    upper = [*np.full(degree + 1, np.inf), *target, *-target]
    return make_lp([0] * degree + [1], array, np.full(len(upper), -np.inf), upper)


@pytest.mark.parametrize("maximize", [False, True])
def test_every_kind_of_bound_and_verdict(monkeypatch, maximize):
    monkeypatch.setattr(linear_methods, "TALL", 1.01)
    monkeypatch.setattr(linear_methods, "LEAST_TALL", 0)
    informs = Counter()
    for seed in range(400):
        problem = replace(random_lp(seed, 14), maximize=maximize)
        run = logged(problem, presolve=False)
        if ON_THE_DUAL in run.notes:
            inform, objective = highs_answer(problem)
            informs[inform] += 1
            assert run.result.inform == inform, seed
            if inform == 0:
                assert run.result.objective == pytest.approx(objective, abs=1e-7), seed
                assert_optimal(problem, run.result)
    assert min(informs[inform] for inform in range(3)) >= 3, informs


def test_the_duals_last_basis_is_optimal_and_the_log_is_the_models():
    problem = chebyshev_fit()
    run = logged(problem, summary_frequency=1, print_frequency=1)
    assert ON_THE_DUAL in run.notes and not run.interior
    assert run.result.objective == pytest.approx(highs_answer(problem)[1])
    lines = run.of(SimplexIteration)
    assert all(line.dual for line in lines)
    assert lines[-1].objective == pytest.approx(run.result.objective, rel=1e-3)
    assert ON_THE_DUAL not in logged(problem, simplex_method="dual").notes


def test_a_stop_leaves_a_basis_and_a_memory_that_go_on():
    problem, events = chebyshev_fit(), []
    whole = solve(problem)
    options = Options(iterations_limit=whole.iterations - 8, save_frequency=5)
    stopped = solve(problem, options, listener=events.append, memory={})
    assert stopped.inform == 3
    saved = [event for event in events if isinstance(event, Checkpoint)][-1]
    for source, memory in ((stopped, None), (stopped, stopped.memory), (saved, saved.memory)):
        assert np.count_nonzero(source.basis.state == State.BASIC) == problem.row_count
        resumed = solve(problem, basis=source.basis, memory=memory)
        assert resumed.objective == pytest.approx(whole.objective)
        assert not memory or resumed.iterations < whole.iterations / 2
