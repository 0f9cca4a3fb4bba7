"""The LU factors, through the workspace that solves with them."""

import numpy as np
import pytest
from support.lps import sparse

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.linalg.pivot_rules import pivot_rules
from pysnopt_cli.solver.simplex.kernels import DualSimplex, Workspace


def workspace(array, rng, options, state):
    total = sum(array.shape)
    lower, upper = -1 - rng.random(total), 1 + rng.random(total)
    cost = rng.normal(size=total)
    lp = Workspace(sparse(array), lower, upper, cost)
    lp.set_pivot_rules(pivot_rules(options, 10.0, 10**9))
    lp.settings = {
        **lp.settings,
        **dict.fromkeys(("primal_tolerance", "dual_tolerance", "update_error", "row_error"), 1e-7),
        **dict.fromkeys(("most_updates", "check_frequency"), 10**6),
    }
    lp.load(state, np.full(total, np.nan))
    lp.refresh()
    return lp, cost


def assert_solves(lp, array, cost):
    """W x = 0 tests FTRAN, and B'y = c_B tests BTRAN. Returns the basis."""
    whole = np.hstack((array, -np.eye(len(array))))
    state, value = lp.point()
    basis = whole[:, state == 3]
    assert basis.shape[1] == len(array)
    assert np.abs(whole @ value).max() <= 1e-9 * np.abs(value).max()
    columns = array.shape[1]
    duals = np.where(state[columns:] == 3, -cost[columns:], lp.multipliers())
    assert np.abs(basis.T @ duals - cost[state == 3]).max() <= 1e-9 * max(1, np.abs(duals).max())
    return basis


def random_array(rng, rows, columns, density):
    return rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)


@pytest.mark.parametrize("pivoting", ["partial", "rook", "complete"])
def test_any_choice_of_columns_is_factorized_or_repaired(pivoting):
    repaired = dense_finishes = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 70)
        array = random_array(rng, size, 2 * size, rng.choice([0.03, 0.1, 0.5]))
        array[:, -1] = array[:, 0] - 2 * array[:, 1]
        state = np.zeros(3 * size, np.int8)
        state[rng.choice(rng.choice([2, 3]) * size, size, replace=False)] = 3
        lp, cost = workspace(array, rng, Options(lu_pivoting=pivoting), state)
        assert np.linalg.matrix_rank(assert_solves(lp, array, cost)) == size
        given = np.hstack((array, -np.eye(size)))[:, state == 3]
        kept = np.count_nonzero((lp.point()[0] == 3) & (state == 3))
        assert kept == np.linalg.matrix_rank(given)
        repaired += kept < size
        dense_finishes += lp.basis_factors.statistics()["dense"] > 0
    assert repaired > 10
    assert (dense_finishes > 5) == (pivoting == "partial")


@pytest.mark.parametrize("density", [0.01, 0.05, 0.4])
def test_updated_factors_solve_with_the_new_basis(density):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        array = 3 * random_array(rng, 150, 200, density)
        state = np.repeat([0, 3], [200, 150]).astype(np.int8)
        lp, cost = workspace(array, rng, Options(), state)
        dual = DualSimplex(lp)
        dual.start()
        for stop in range(5, 45, 5):
            dual.run(stop)
            lp.restore()
            lp.refresh()
            assert_solves(lp, array, cost)
            dual.start()
        assert lp.iterations > 5 * lp.factorizations


@pytest.mark.parametrize("tolerance", [1.0, 2.0, 5.0])
def test_multipliers_keep_to_a_strict_factor_tolerance(tolerance):
    rng = np.random.default_rng(1)
    array = random_array(rng, 80, 80, 0.04) + np.diag(rng.random(80) + 0.01)
    state = np.repeat([3, 0], 80).astype(np.int8)
    lp, _ = workspace(array, rng, Options(lu_factor_tolerance=tolerance), state)
    assert 0 < lp.basis_factors.statistics()["largest_l"] <= tolerance


@pytest.mark.parametrize("dependent", [False, True])
@pytest.mark.parametrize("density", [0.0, 0.01])
def test_full_columns_beside_a_band_are_eliminated_last(dependent, density):
    rng, size = np.random.default_rng(2), 400
    array = sum(np.diag(rng.normal(size=size - abs(k)), k) for k in (-1, 1)) + 3 * np.eye(size)
    array += random_array(rng, size, size, density)
    array[:, 100:103] = rng.normal(size=(size, 3))
    if dependent:
        array[:, 102] = array[:, 100] - array[:, 101]
    lp, cost = workspace(array, rng, Options(), np.repeat([3, 0], size).astype(np.int8))
    assert_solves(lp, array, cost)
    assert np.count_nonzero(lp.point()[0][:size] == 3) == size - dependent
    assert density or len(lp.basis_factors) < 8 * size
