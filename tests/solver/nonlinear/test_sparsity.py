"""Patterns found by probing, and the parts of a Hessian, against matrices that are known."""

import numpy as np
import pytest

from pysnopt_cli.solver.nonlinear.hessian.elements import Elements
from pysnopt_cli.solver.nonlinear.hessian.sparsity import by_columns, find_pattern

N = 400
ROW, COLUMN = np.indices((N, N))
APART = np.abs(ROW - COLUMN)
SCATTERED = np.random.default_rng(0).random((N, N)) < 2 / N
SHAPES = {
    "diagonal": APART == 0,
    "tridiagonal": APART <= 1,
    "banded": APART <= 4,
    "blocks": ROW // 5 == COLUMN // 5,
    "stencil": np.abs(ROW // 20 - COLUMN // 20) + np.abs(ROW % 20 - COLUMN % 20) <= 1,
    "arrowhead": (APART == 0) | (ROW == N - 1) | (COLUMN == N - 1),
    "random": (APART == 0) | SCATTERED | SCATTERED.T,
}
ONE_FUNCTION = np.zeros(N, np.intp), np.arange(N)
NO_ENTRIES = np.zeros(0, np.intp)


def symmetric(shape, seed=0):
    draw = np.random.default_rng(seed)
    lower = np.tril(draw.uniform(0.5, 2, shape.shape) * draw.choice([-1, 1], shape.shape))
    return (lower + np.tril(lower, -1).T) * shape


def as_matrix(pairs, order=N):
    matrix = np.zeros((order, order))
    np.add.at(matrix, (pairs.first, pairs.second), pairs.values)
    return matrix


def probe(gradient, positions=ONE_FUNCTION, seed=0, search=find_pattern):
    """The pattern, and the number of gradients that it took. The differences have real rounding."""
    x = np.random.default_rng(seed).uniform(-1, 1, N)
    base, calls = gradient(x), []

    def ask(wish):
        calls.append(wish)
        return (x + wish) - x, gradient(x + wish) - base

    wanted, steps = np.ones(len(base), bool), 1e-8 * (1 + np.abs(x))
    return search(positions, wanted, np.abs(base), steps, ask), len(calls)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SHAPES)
def test_a_pattern_and_its_values_take_few_gradients(name, seed):
    hessian = symmetric(SHAPES[name], seed)
    found, calls = probe(hessian.dot, seed=seed)
    assert not len(found.dense_rows)
    assert (as_matrix(found._replace(values=1))[SHAPES[name]] == 1).all()
    assert len(found.first) <= 1.2 * SHAPES[name].sum()
    unknown = (
        4 if name == "arrowhead" else 0
    )  # those of a column that was always moved with the hub
    assert np.count_nonzero(np.abs(as_matrix(found) - hessian) > 1e-3) <= unknown
    assert calls <= (3 if name == "diagonal" else N / 5)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_units_of_a_function_do_not_matter(unit):
    hessian = symmetric(SHAPES["stencil"])
    found, _ = probe(lambda x: unit * (hessian @ x))
    assert np.abs(as_matrix(found) / unit - hessian).max() < 1e-3


def test_a_function_that_is_not_quadratic():
    def gradient(x):  # of the sum of exp(x[i] - x[i + 7])
        terms = np.exp(x[:-7] - x[7:])
        return np.pad(terms, (0, 7)) - np.pad(terms, (7, 0))

    found, _ = probe(gradient)
    assert np.array_equal(np.abs(as_matrix(found)) > 1e-3, (APART == 0) | (APART == 7))


def test_a_dense_function_is_known_after_one_gradient():
    found, calls = probe(symmetric(APART >= 0).dot)
    assert (found.dense_rows.tolist(), len(found.first), calls) == ([0], 0, 1)


def test_functions_share_their_probes_and_a_dense_one_spoils_no_other():
    hessians = [symmetric(shape) for shape in (APART <= 1, APART >= 0, SHAPES["blocks"])]
    positions = np.repeat(np.arange(3), N), np.tile(np.arange(N), 3)
    found, _ = probe(np.vstack(hessians).dot, positions)
    assert found.dense_rows.tolist() == [1]
    expected = np.zeros((3 * N, 3 * N))
    expected[:N, :N], expected[2 * N :, 2 * N :] = hessians[0], hessians[2]
    assert np.abs(as_matrix(found, 3 * N) - expected).max() < 1e-3


def test_a_search_by_columns_finds_slight_terms():
    strong, slight = symmetric(APART <= 1), 1e-5 * symmetric(APART == 37)
    found, calls = probe((strong + slight).dot, search=by_columns)
    assert np.array_equal(as_matrix(found) != 0, strong + slight != 0)
    assert np.abs(as_matrix(found) - strong - slight).max() < 1e-6 and calls == N


def test_a_search_by_columns_soon_gives_up_a_dense_function():
    found, calls = probe(symmetric(APART >= 0).dot, search=by_columns)
    assert (found.dense_rows.tolist(), len(found.first)) == ([0], 0) and calls <= 5


@pytest.mark.parametrize("defined", [0, 1, 2])
def test_a_function_that_is_undefined_at_the_probes_counts_as_dense(defined):
    hessian, left = symmetric(APART <= 1), iter(range(defined))

    def ask(wish):
        return None if next(left, None) is None else (wish, hessian @ wish)

    found = find_pattern(ONE_FUNCTION, np.ones(N, bool), np.ones(N), np.full(N, 1e-8), ask)
    assert (found.dense_rows.tolist(), len(found.first)) == ([0], 0)


def sparse_elements(name):
    return Elements(ONE_FUNCTION, NO_ENTRIES, np.nonzero(SHAPES[name]))


def chained_elements(count=30, size=4):
    """Function i has a dense block on the columns from 2i on. With the Hessians, side by side."""
    rows = np.repeat(np.arange(count), size)
    positions = rows, 2 * rows + np.tile(np.arange(size), count)
    elements = Elements(positions, np.arange(len(rows)), (NO_ENTRIES, NO_ENTRIES))
    return elements, symmetric(rows[:, None] == rows)


def elements_and_hessian(name):
    if name == "chain":
        return chained_elements()
    return sparse_elements(name), symmetric(SHAPES[name])


@pytest.mark.parametrize(
    ("name", "most"),
    [*zip(SHAPES, (1, 3, 9, 5, 8, 3, 20), strict=True), ("chain", 4)],
)
def test_differences_over_the_colours_are_exact_on_quadratics(name, most):
    elements, hessian = elements_and_hessian(name)
    colours = elements.colours
    steps = np.random.default_rng(1).uniform(0.5, 1, len(colours))
    moves = [steps * (colours == number) for number in range(colours.max() + 1)]
    elements.set_from_differences(steps, np.array([hessian @ it[elements.columns] for it in moves]))
    assert np.abs(as_matrix(elements, len(hessian)) - hessian).max() < 1e-12
    assert len(moves) <= most


def test_a_difference_that_failed_leaves_what_its_mirror_image_cannot_tell():
    elements, hessian = elements_and_hessian("tridiagonal")
    colours, elements.values[:] = elements.colours, 9.0
    changes = np.array([hessian @ (colours == number) for number in range(3)])
    changes[0] = np.nan
    elements.set_from_differences(np.ones(N), changes)
    assert np.allclose(as_matrix(elements), np.where((APART == 0) & (colours == 0), 9, hessian))


def learn(elements, hessian, move):
    """The error in the secant equation, before the update and after."""
    change = hessian @ move[elements.columns]
    before = change - elements.times(move)
    elements.update(move, before.copy())
    return np.linalg.norm(before), np.linalg.norm(change - elements.times(move))


@pytest.mark.parametrize("name", [*SHAPES, "chain"])
def test_an_update_meets_the_secant_equation_and_keeps_symmetry(name):
    """A block meets it exactly, and a sparse part as nearly as its few sweeps allow."""
    elements, hessian = elements_and_hessian(name)
    share, draw = (
        1e-12 if name in ("diagonal", "blocks", "chain") else 0.05,
        np.random.default_rng(2),
    )
    for _ in range(3):
        before, after = learn(elements, hessian, draw.normal(size=N))
        assert after <= share * before + 1e-12
        learnt = as_matrix(elements, len(hessian))
        assert np.allclose(learnt, learnt.T)


@pytest.mark.parametrize("name", ["tridiagonal", "stencil", "arrowhead", "random", "chain"])
def test_updates_converge_to_the_hessian_of_a_quadratic(name):
    (elements, hessian), draw = elements_and_hessian(name), np.random.default_rng(3)
    for _ in range(80):
        learn(elements, hessian, draw.normal(size=N))
    error = as_matrix(elements, len(hessian)) - hessian
    assert np.linalg.norm(error) < 1e-2 * np.linalg.norm(hessian)


@pytest.mark.parametrize(
    ("change", "expected"),
    [([2, 1], [[2, 1], [1, 0.5]]), ([0, 1], [[0, 1], [1, 0]])],
    ids=["SR1", "PSB, where SR1 would divide by zero"],
)
def test_the_formula_of_a_blocks_update(change, expected):
    elements, _ = chained_elements(1, 2)
    elements.update(np.array([1.0, 0]), np.array(change, float))
    assert np.allclose(as_matrix(elements, 2), expected)


@pytest.mark.parametrize("name", ["tridiagonal", "chain"])
def test_a_part_that_did_not_move_is_left_alone(name):
    elements, hessian = elements_and_hessian(name)
    with np.errstate(divide="ignore"):  # as in a solve
        learn(elements, hessian, np.eye(N)[0])
    learnt = as_matrix(elements, len(hessian))
    assert np.isfinite(learnt).all() and learnt[:4, :4].any() and not learnt[4:].any()


def test_a_mesh_takes_one_round_whatever_its_width():
    for width in 10, 15, 16, 20:
        distances = np.abs(np.subtract.outer(np.arange(N), np.arange(N)))
        shape = np.isin(distances, (0, 1, width))
        found, calls = probe(symmetric(shape, 0).dot)
        assert (as_matrix(found._replace(values=1))[shape] == 1).all()
        assert calls <= 1 + 2 * 9
