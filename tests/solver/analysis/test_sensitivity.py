"""Ranges against re-solves just inside and just outside them."""

from dataclasses import replace

import numpy as np
import pytest
from support.lps import INF, make_lp

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.analysis.sensitivity import find_ranges
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.solve import solve

FAR = 1e3  # stands for the end of a range that has none
SEEDS = range(25)


def solved(seed):
    """Real numbers make the optimum unique, so a basis changes exactly when the solution does."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 6), rng.integers(5, 8)
    array = rng.normal(size=(rows, columns)) * 10.0 ** rng.integers(-1, 2, (rows, 1))
    x = rng.normal(size=columns)
    centre = np.concatenate((x, array @ x))
    below, above = rng.random((2, len(centre))) + 0.2
    one_sided = columns + np.flatnonzero(rng.random(rows) < 0.5)
    (below if seed % 3 else above)[one_sided] = INF
    below[-1] = above[-1] = below[0] = above[0] = 0
    cost = rng.normal(size=columns)
    problem = make_lp(cost, array, centre - below, centre + above, maximize=seed % 2 == 1)
    result = solve(problem)
    return problem, result, find_ranges(problem, result.solution, RunControl(Options()))


def trials(now, start, end):
    """Values near both ends of a range, each with whether it is inside."""
    for edge, outward in (start, -1), (end, 1):
        if np.isinf(edge):
            yield now + outward * FAR, True
        else:
            step = 1e-3 * max(abs(edge - now), 1)
            yield edge + outward * step, False
            yield edge - outward * min(step, abs(edge - now)), True


def keeps_its_basis(problem, result):
    again = solve(problem, basis=Basis(result.basis.state, np.full(len(problem.lower), np.nan)))
    return again.inform == 0 and again.iterations == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_point_stays_optimal_exactly_within_a_cost_range(seed):
    problem, result, ranges = solved(seed)
    for j, now in enumerate(problem.cost):
        for value, inside in trials(now, ranges.cost_from[j], ranges.cost_to[j]):
            cost = problem.cost.copy()
            cost[j] = value
            assert np.allclose(solve(replace(problem, cost=cost)).x, result.x) == inside, (j, value)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_basis_stays_optimal_exactly_within_a_bound_range(seed):
    problem, result, ranges = solved(seed)
    for j, now in enumerate(ranges.bound):
        for value, inside in trials(now, ranges.bound_from[j], ranges.bound_to[j]):
            lower, upper = problem.lower.copy(), problem.upper.copy()
            for bounds in lower, upper:
                bounds[j] = value if bounds[j] == now else bounds[j]
            moved = replace(problem, lower=lower, upper=upper)
            assert keeps_its_basis(moved, result) == inside, (j, value)
            if inside:
                change = result.solution.reduced_gradient[j] * (value - now)
                assert solve(moved).objective == pytest.approx(result.objective + change)


def test_a_model_without_rows_has_ranges():
    problem = make_lp([2.0], np.zeros((0, 1)), [1], [4])
    ranges = find_ranges(problem, solve(problem).solution, RunControl(Options()))
    assert np.concatenate(ranges).tolist() == [0, INF, 1, -INF, 4]
