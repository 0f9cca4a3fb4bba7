import ctypes
import sys
import threading

import numpy as np
import pytest
import scipy.sparse as sp

from pysnopt_cli.solver.ldl import blas
from pysnopt_cli.solver.ldl.kernels import AssemblyTree, DelayError, SymmetricFactors


def analyse(matrix, poll=lambda: None, most_entries=sys.maxsize, threads=1):
    """The factors-to-be, and the values and diagonal to give them."""
    below = sp.tril(sp.coo_array(matrix), -1).tocoo()
    rows, columns = below.row.astype(np.int32), below.col.astype(np.int32)
    tree = AssemblyTree(matrix.shape[0], rows, columns)
    factors = SymmetricFactors(tree, rows, columns, poll, most_entries, threads)
    return factors, below.data.astype(float), np.array(matrix.diagonal(), float)


def saddle(rng, n, m, density):
    """An indefinite Hessian with many zeros on its diagonal, and a Jacobian of full rank."""
    hessian = rng.normal(size=(n, n)) * (rng.random((n, n)) < density / 2)
    hessian += hessian.T + np.diag(rng.normal(size=n) * (np.arange(n) >= m))
    jacobian = rng.normal(size=(m, n)) * (rng.random((m, n)) < density) + 3 * np.eye(m, n)
    return np.block([[hessian, jacobian.T], [jacobian, np.zeros((m, m))]])


def grid(side):
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sp.kronsum(line, line).tocsr()


@pytest.mark.parametrize("seed", range(40))
def test_indefinite_systems_are_solved_with_the_right_inertia(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 250))
    matrix = saddle(rng, n, int(rng.integers(0, n + 1)), rng.choice([0.005, 0.02, 0.1, 0.9]))
    factors, values, diagonal = analyse(matrix)
    factors.factorize(values, diagonal, rng.choice([0.5, 0.01]))
    eigenvalues = np.linalg.eigvalsh(matrix)
    assert factors.inertia == ((eigenvalues > 0).sum(), (eigenvalues < 0).sum(), 0)
    right = matrix @ rng.normal(size=len(matrix))
    assert matrix @ factors.solve(right) == pytest.approx(right, abs=1e-8)


def test_refinement_mends_a_factorization_without_pivoting():
    rng = np.random.default_rng(1)
    jacobian = rng.normal(size=(60, 100)) * (rng.random((60, 100)) < 0.05) + np.eye(60, 100)
    matrix = np.block([[np.eye(100), jacobian.T], [jacobian, -1e-10 * np.eye(60)]])
    factors, values, diagonal = analyse(matrix)
    factors.factorize_quasidefinite(values, diagonal, np.repeat([1e-10, -1e-10], [100, 60]))
    right = rng.normal(size=160)
    solution = factors.solve(right)
    assert np.abs(matrix @ solution - right).max() > 1e-12
    assert factors.refine(right, solution, np.full(160, 1e-12)) <= 1
    assert np.abs(matrix @ solution - right).max() <= 2e-12


def test_a_pivot_of_the_wrong_sign_is_replaced():
    factors, values, diagonal = analyse(np.array([[1.0, 2.0], [2.0, 1.0]]))
    factors.factorize_quasidefinite(values, diagonal, np.full(2, 1e-8))
    assert (factors.repaired, factors.inertia) == (1, (2, 0, 0))


def test_singular_and_undefined_matrices_show_zero_pivots():
    factors, values, diagonal = analyse(np.array([[1.0, 1, 0], [1, 1, 0], [0, 0, -2]]))
    factors.factorize(values, diagonal, 0.1)
    assert factors.inertia == (1, 1, 1)
    factors.factorize(values, diagonal * np.nan, 0.1)
    assert factors.inertia[2] > 0


def test_repeated_and_diagonal_entries_add_up():
    rows, columns = np.array([0, 1, 1], np.int32), np.array([1, 0, 1], np.int32)
    factors = SymmetricFactors(AssemblyTree(2, rows, columns), rows, columns, lambda: None, 9)
    factors.factorize(np.array([1.0, 2.0, 4.0]), np.array([0.0, 1.0]), 0.1)
    assert factors.solve(np.array([6.0, 13.0])) == pytest.approx([1, 2])


def test_the_ordering_keeps_a_grid_sparse():
    assert analyse(grid(100))[0].tree.size < 300_000  # a band would have a million


def test_a_dense_row_goes_last():
    arrow = sp.eye_array(5000, format="lil")
    arrow[4, :] = 1.0
    assert analyse((arrow + arrow.T).tocsr())[0].tree.size < 5200


def test_a_cap_on_storage_is_a_memory_error():
    with pytest.raises(MemoryError):
        analyse(grid(20), most_entries=100)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_factorization_can_be_stopped(threads):
    def poll():
        raise KeyboardInterrupt

    matrix = np.ones((1600, 1600)) + np.eye(1600)
    factors, values, diagonal = analyse(matrix, poll, threads=threads)
    with pytest.raises(KeyboardInterrupt):
        factors.factorize(values, diagonal, 0.01)


def test_mates_spare_a_matrix_without_a_diagonal_its_delays():
    jacobian = grid(30).tocoo()
    rows, columns = jacobian.row.astype(np.int32) + 900, jacobian.col.astype(np.int32)
    refused = []
    for mate in None, np.roll(np.arange(1800, dtype=np.int32), 900):
        tree = AssemblyTree(1800, rows, columns, mate)
        factors = SymmetricFactors(tree, rows, columns, lambda: None, sys.maxsize)
        factors.factorize(jacobian.data, np.zeros(1800), 0.01)
        assert factors.inertia == (900, 900, 0)
        assert jacobian @ factors.solve(np.ones(1800))[:900] == pytest.approx(np.ones(900))
        refused.append(factors.refused)
    assert refused[1] < refused[0] / 100


def test_delays_can_be_limited():
    jacobian = grid(30)
    factors, values, diagonal = analyse(sp.block_array([[None, jacobian], [jacobian, None]]))
    factors.most_delayed = 5
    with pytest.raises(DelayError):
        factors.factorize(values, diagonal, 0.1)


def test_a_leaf_that_fails_the_threshold_is_passed_to_its_parent():
    matrix = np.zeros((43, 43))
    matrix[3:, 3:] = np.eye(40) + 1
    matrix[range(3), range(3, 6)] = matrix[range(3, 6), range(3)] = 2.0
    factors, values, diagonal = analyse(matrix)
    factors.factorize(values, diagonal, 0.1)
    assert factors.refused >= 3
    assert factors.inertia == (40, 3, 0)
    right = np.arange(86.0).reshape(43, 2)
    assert matrix @ factors.solve_many(right) == pytest.approx(right, abs=1e-9)


def test_either_blas_multiplies():
    for address in {blas.dgemm_address(), blas.scipy_dgemm()}:
        size, one = ctypes.byref(ctypes.c_int64(2)), ctypes.byref(ctypes.c_double(1))
        a, total = np.array([[1.0, 2], [3, 4]]), np.eye(2)
        dgemm = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(address)
        factor, target = (a.ctypes.data, size), (total.ctypes.data, size)
        dgemm(b"N", b"N", size, size, size, one, *factor, *factor, one, *target)
        assert total == pytest.approx(np.eye(2) + a @ a)


def cube():
    """Indefinite, with subtrees to hand out and fronts that are large enough to share."""
    line = sp.diags_array([-1.0, 1.0, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
    return sp.kronsum(sp.kronsum(line, line), line).tocsr()


@pytest.mark.parametrize("most_negative", [None, 300])
def test_nothing_depends_on_the_number_of_threads(most_negative):
    seen = []
    for threads in 1, 2, 3:
        factors, values, diagonal = analyse(cube(), threads=threads)
        assert factors.threads == threads
        factors.factorize(values, diagonal, 0.1, most_negative)
        solution = b"" if most_negative else factors.solve(diagonal).tobytes()
        seen.append((factors.inertia, factors.size, factors.refused, solution))
    assert seen[0] == seen[1] == seen[2]
    assert seen[0][2] > 0


def test_a_small_matrix_gets_one_thread():
    assert analyse(grid(30), threads=8)[0].threads == 1


def test_threads_end_with_their_factors():
    before = set(threading.enumerate())
    factors, values, diagonal = analyse(cube(), threads=2)
    factors.factorize(values, diagonal, 0.1)
    (helper,) = set(threading.enumerate()) - before
    del factors
    helper.join(10)
    assert not helper.is_alive()


def test_threads_that_cannot_start_are_done_without(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    factors, values, diagonal = analyse(cube(), threads=2)
    factors.factorize(values, diagonal, 0.1)
    assert cube() @ factors.solve(diagonal) == pytest.approx(diagonal)


def test_a_long_ordering_can_be_stopped():
    def poll():
        raise KeyboardInterrupt

    below = sp.tril(grid(150), -1).tocoo()
    with pytest.raises(KeyboardInterrupt):
        AssemblyTree(150**2, below.row.astype(np.int32), below.col.astype(np.int32), poll=poll)
