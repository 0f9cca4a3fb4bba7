"""Conflicts and repairs of random infeasible LPs, checked by HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from support.lps import INF, dense, highs_answer, make_lp, random_lp

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.analysis.diagnose import diagnose
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.solve import solve


def diagnosis(problem, interrupted=None):
    result = solve(problem)
    if result.inform == 1:
        return diagnose(problem, result.solution, RunControl(Options(), None, interrupted))
    return None


def is_feasible(problem, members):
    kept = np.isin(np.arange(len(problem.lower)), members)
    lower, upper = np.where(kept, problem.lower, -INF), np.where(kept, problem.upper, INF)
    return highs_answer(replace(problem, lower=lower, upper=upper))[0] != 1


def least_total_move(problem):
    """With every bound as a row, which two columns let pass."""
    columns, count = problem.column_count, len(problem.lower)
    rows = np.vstack((np.eye(columns), dense(problem.matrix)))
    elastic = make_lp(
        np.repeat([0, 1], [columns, 2 * count]),
        np.hstack((rows, np.eye(count), -np.eye(count))),
        np.concatenate((np.repeat([-INF, 0], [columns, 2 * count]), problem.lower)),
        np.concatenate((np.full(columns + 2 * count, INF), problem.upper)),
    )
    return highs_answer(elastic)[1]


def test_conflicts_are_irreducible_and_repairs_are_least():
    sizes = []
    for seed in range(300):
        problem = random_lp(seed, size=14)
        if not (found := diagnosis(problem)) or problem.column_count == 0:
            continue
        members = found.conflict.members
        sizes.append(len(members))
        assert found.conflict.irreducible, seed
        assert not is_feasible(problem, members), seed
        assert all(is_feasible(problem, members[members != j]) for j in members), seed
        lower, upper = problem.lower.copy(), problem.upper.copy()
        for move in found.repair:
            (upper if move.is_upper else lower)[move.variable] = move.value
        assert highs_answer(replace(problem, lower=lower, upper=upper))[0] != 1, seed
        total = sum(move.size for move in found.repair)
        assert total == pytest.approx(least_total_move(problem)), seed
    assert len(sizes) >= 30
    assert max(sizes) >= 8


def test_crossed_bounds_are_a_conflict_by_themselves():
    found = diagnosis(make_lp([1, 1], [[1, 1]], [0, 3, 0], [9, 2, 9]))
    assert found.conflict.members.tolist() == [1]
    assert sum(move.size for move in found.repair) == pytest.approx(1)


def test_a_stopped_search_claims_nothing():
    problem = make_lp([1, 1], [[1, 1], [1, -1]], [0, 0, 5, -INF], [1, 1, INF, 0])
    found = diagnosis(problem, interrupted=lambda: True)
    assert (found.conflict, found.repair) == (None, ())
