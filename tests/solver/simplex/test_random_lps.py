"""Seeded random LPs against HiGHS, by every route through the simplex methods."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.lps import INF, assert_optimal, dense, highs_answer, make_lp, random_lp, sparse

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.solve import solve

PLAIN = Options(presolve=False)
ROUTES = {
    "dual": PLAIN.replace(simplex_method="dual"),
    "primal": PLAIN.replace(simplex_method="primal"),
    "crash": PLAIN.replace(crash_option=2, scale_option=0),
    "partial": PLAIN.replace(simplex_method="primal", partial_price=3, expand_frequency=2),
    "checked": PLAIN.replace(factorization_frequency=2, check_frequency=1, crash_option=1),
    "inelastic": PLAIN.replace(elastic_mode=0),
    "elastic": PLAIN.replace(elastic_mode=2, elastic_objective=1),
}


@cache
def case(seed):
    problem = random_lp(seed, size=60 if seed % 10 == 0 else 10)
    return problem, *highs_answer(problem)


def assert_right(problem, result, inform, objective):
    assert result.inform == inform
    if inform == 0:
        assert_optimal(problem, result)
        assert result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("route", ROUTES)
def test_agrees_with_highs(route):
    seen = Counter()
    for seed in range(400):
        problem, inform, objective = case(seed)
        result = solve(problem, ROUTES[route])
        assert_right(problem, result, inform, objective)
        seen[inform] += 1
        if inform == 0:
            assert solve(problem, basis=result.basis).iterations == 0
    assert min(seen[0], seen[1], seen[2]) > 30


def test_any_basis_is_a_start():
    for seed in range(300):
        problem, inform, objective = case(seed)
        rng = np.random.default_rng(seed)
        state = rng.integers(0, 3, len(problem.lower)).astype(np.int8)
        state[rng.permutation(len(state))[: problem.row_count]] = 3
        value = np.where(rng.random(len(state)) < 0.5, np.nan, rng.normal(size=len(state)))
        assert_right(problem, solve(problem, basis=Basis(state, value)), inform, objective)


def test_rescaling_by_powers_of_ten_changes_no_answer():
    for seed in range(300):
        problem, inform, objective = case(seed)
        scales = 10.0 ** np.random.default_rng(seed).integers(-3, 4, len(problem.lower))
        column, row = np.split(scales, [problem.column_count])
        rescaled = replace(
            problem,
            matrix=sparse(dense(problem.matrix) * column / row[:, None]),
            cost=problem.cost * column,
            lower=problem.lower / scales,
            upper=problem.upper / scales,
        )
        result = solve(rescaled, PLAIN)
        assert result.inform == inform
        if inform == 0:
            assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)


def test_an_infeasible_run_ends_at_the_least_violation():
    for problem, inform, _ in map(case, range(300)):
        if inform == 1:
            rows, columns = problem.matrix.shape
            elastic = make_lp(
                np.repeat([0, 1], [columns, 2 * rows]),
                np.hstack((dense(problem.matrix), np.eye(rows), -np.eye(rows))),
                np.insert(problem.lower, columns, np.zeros(2 * rows)),
                np.insert(problem.upper, columns, np.full(2 * rows, INF)),
            )
            least = highs_answer(elastic)[1]
            assert solve(problem).solution.infeasibility_sum == pytest.approx(least)


@pytest.mark.parametrize("change", ["cost", "bounds"])
def test_a_restart_after_a_change_finds_the_new_optimum_sooner(change):
    warm = cold = 0
    for seed in range(20):
        problem = random_lp(seed, size=80, solvable=True)
        basis = solve(problem).basis
        if change == "cost":
            changed = replace(problem, cost=problem.cost + 0.3 * (np.arange(len(problem.cost)) < 3))
        else:
            changed = replace(
                problem, upper=problem.upper + 0.3 * (np.arange(len(basis.state)) < 9)
            )
        result = solve(changed, basis=basis)
        assert_right(changed, result, *highs_answer(changed))
        warm += result.iterations
        cold += solve(changed, PLAIN).iterations
    assert 0 < warm < cold / 3
