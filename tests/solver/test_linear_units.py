"""The verdict on an LP or a QP does not depend on its units, or on bounds that never bind."""

from dataclasses import replace

import numpy as np
import pytest
from support.logged import logged
from support.lps import INF, dense, make_lp, random_lp, sparse
from support.quadratic import DenseQP, random_qp
from support.shared import shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.events.linear import SimplexIteration
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.solve import solve
from pysnopt_cli.solver.units import natural_units

# The ranges of the powers of ten by which the objective, each column and each row are multiplied.
FORMS = {
    "small objective": ((-9, -8), (0, 0), (0, 0)),
    "large objective": ((8, 9), (0, 0), (0, 0)),
    "small values": ((0, 0), (-9, -9), (-9, -9)),
    "large values": ((0, 0), (9, 9), (9, 9)),
    "small rows": ((0, 0), (0, 0), (-8, -8)),
    "mixed": ((-8, 8), (-6, 6), (-6, 6)),
}


def restated(problem, form, seed=0):
    """The model, and the factors of its objective and its variables."""
    rng, (m, n) = np.random.default_rng(seed), problem.matrix.shape
    factor, columns, rows = (
        10 ** rng.uniform(*span, size) for span, size in zip(FORMS[form], (None, n, m), strict=True)
    )
    both, quadratic = np.append(columns, rows), problem.quadratic
    problem = replace(
        problem,
        matrix=sparse(rows[:, None] * dense(problem.matrix) / columns),
        lower=problem.lower * both,
        upper=problem.upper * both,
        cost=factor * problem.cost / columns,
        quadratic=quadratic and sparse(factor * dense(quadratic) / np.outer(columns, columns)),
    )
    return problem, factor, both


def boxed(problem, huge):
    return replace(problem, lower=problem.lower.clip(-huge), upper=problem.upper.clip(None, huge))


@pytest.fixture(scope="module")
def solved():
    models = [random_lp(seed) for seed in range(30)]
    models += [random_qp(seed, rank=[None, 1, 3][seed % 3]).problem() for seed in range(15)]
    results = [solve(problem) for problem in models]
    assert {result.inform for result in results} == {0, 1, 2}
    return list(zip(models, results, strict=True))


@pytest.mark.parametrize("form", FORMS)
def test_other_units_change_no_answer(solved, form):
    for seed, (problem, plain) in enumerate(solved):
        other, factor, _ = restated(problem, form, seed)
        result = solve(other)
        assert result.inform == plain.inform, seed
        if plain.inform == 0:
            assert result.objective / factor == pytest.approx(plain.objective, abs=1e-6), seed
            assert solve(other, basis=result.basis).iterations == 0, seed


@pytest.mark.parametrize("huge", [1e12, 1e18])
def test_huge_bounds_count_only_where_they_bind(solved, huge):
    for seed, (problem, plain) in enumerate(solved):
        run = logged(boxed(problem, huge))
        assert run.result.inform == plain.inform % 2, seed
        assert ("huge bounds" in run.notes) == (plain.inform == 2), seed
        if plain.inform == 0:
            assert run.result.objective == pytest.approx(plain.objective, abs=1e-6), seed
        if plain.inform == 2:
            assert abs(run.result.objective) > huge / 100, seed


@pytest.mark.parametrize("presolve", [True, False])
def test_differences_of_variables_in_a_huge_box(presolve):
    array = [[-1, 1, 0], [0, -1, 1], [-1, 0, 1]]
    problem = make_lp([-1, 0, 1], array, [0, 0, 0, 1.5, 3, 4], [1e17] * 3 + [INF] * 3)
    result = solve(problem, Options(presolve=presolve))
    assert (result.inform, result.objective) == (0, 4.5)


def test_a_row_with_only_a_huge_bound_can_bind():
    qp = DenseQP(
        np.diag([1e-13, 1]), [-1, -1], [[1, 1], [1, -1]], [0, 0, 1, -INF], [INF] * 3 + [1e12]
    )
    assert solve(qp.problem()).x[0] == pytest.approx(1e12)


def test_a_basis_on_a_huge_bound_restarts_at_once():
    problem = make_lp([-1, 0], [[1, -1]], [0, 0, 0.1], [1e15, INF, 0.1])
    again = solve(problem, basis=solve(problem).basis)
    assert (again.inform, again.iterations, again.objective) == (0, 0, -1e15)


@pytest.mark.parametrize("method", ["active set", "interior"])
def test_the_least_of_tiny_variances(method):
    variances = np.array([1e-9, 2e-9, 4e-9])
    qp = DenseQP(np.diag(variances), [0, 0, 0], [[1, 1, 1]], [0, 0, 0, 1], [1, 1, 1, 1])
    result = solve(qp.problem(), Options(method=method))
    assert result.x == pytest.approx([4 / 7, 2 / 7, 1 / 7])


@pytest.mark.parametrize(("needed", "inform"), [(6e-8, 1), (4e-8, 0)])
def test_a_row_of_traces(needed, inform):
    problem = make_lp([1, 2], [[1, 1], [1e-8, 9e-8]], [0.5, 0, 1, needed], [INF, INF, 1, INF])
    run = logged(problem)
    assert run.result.inform == inform
    assert "row 'R2' is 1e-08 below" in run.notes if inform else run.result.x[1] > 0.37


@pytest.mark.parametrize("presolve", [True, False])
def test_tiny_demands_beside_an_ordinary_budget(presolve):
    array = [[2, 1, 0], [1, 3, 0], [1, 1, 1]]
    problem = make_lp([1, 1, -1], array, [0, 0, 0, 3e-8, 4e-8, -INF], [1, 1, 1, INF, INF, 2])
    assert solve(problem, Options(presolve=presolve)).x * [1e8, 1e8, 1] == pytest.approx(1)


def test_a_penalty_hides_no_slope():
    problem = make_lp([1e9, -2e-3], [[1, -1e-12], [0, 1]], [0, 0, 1, -INF], [INF, INF, INF, 5])
    assert solve(problem, Options(presolve=False)).x[1] == 5


def test_large_values_hide_no_contradiction():
    problem = make_lp([1, 1], [[1, -1], [2, -2]], [1e7, 1e7, 0.01, -INF], [2e7, 2e7, INF, 0])
    assert solve(problem).inform == solve(problem, Options(presolve=False)).inform == 1


@pytest.mark.parametrize("curved", [False, True])
def test_rounded_data_are_still_forgiven(curved):
    """Three shares of 0.3333333 are to make 1, and a residue of -1e-9 bounds a variable."""
    array = [[1, 1, 1, 0], [0, 0, 0, 1], [1, 0, 0, 1]]
    problem = make_lp([1] * 4, array, [0] * 4 + [1, -INF, 0], [0.3333333] * 3 + [1, 1, -1e-9, 1])
    assert solve(replace(problem, quadratic=sparse(np.eye(4)) if curved else None)).inform == 0


@pytest.mark.parametrize("form", FORMS)
def test_a_saddle_is_left_in_any_units(form):
    saddle = DenseQP([[2, -3], [-3, 2]], [0, 0], [[1, 1]], [0, 0, -INF], [1, 1, 5]).problem()
    problem, factor, _ = restated(saddle, form)
    assert solve(problem).objective / factor == pytest.approx(-1)


def test_a_gentle_maximum_of_a_large_variable_is_left():
    assert solve(DenseQP([[-2e-10]], [0], [], [0], [1e6]).problem()).x == [1e6]


@pytest.mark.parametrize("size", [24, 70])
@pytest.mark.parametrize("unit", [1, 1e-8])
@pytest.mark.parametrize("presolve", [True, False])
def test_free_unknowns_do_not_blow_up(size, unit, presolve):
    """Solved from one end, x[i-1] - 5.1 x[i] + x[i+1] = b grows nearly fivefold in each row."""
    array = (np.eye(size, k=1) + np.eye(size, k=-1) - 5.1 * np.eye(size))[1:-1]
    rhs, free = np.full(size - 2, -3.1 * unit), np.full(size, INF)
    problem = make_lp(np.zeros(size), array, np.append(-free, rhs), np.append(free, rhs))
    result = solve(problem, Options(presolve=presolve))
    assert result.inform == 0
    assert array @ result.x / unit == pytest.approx(-3.1, abs=1e-5)


def test_the_log_and_the_saves_are_in_the_given_units():
    problem, _, _ = restated(random_lp(3, size=60, solvable=True), "mixed")
    run = logged(problem, print_frequency=1, save_frequency=1, new_basis_file=11, presolve=False)
    optimum = pytest.approx(run.result.objective, rel=1e-3, abs=0)
    assert run.of(SimplexIteration)[-1].objective == run.of(Checkpoint)[-1].objective == optimum
    assert solve(problem, basis=run.of(Checkpoint)[-1].basis).iterations <= 1


def test_natural_units_follow_the_given_ones():
    problem = random_lp(3, size=60, solvable=True)
    other, factor, factors = restated(problem, "mixed")
    plain, units = natural_units(problem), natural_units(other)
    used = np.append(dense(problem.matrix).any(0), dense(problem.matrix).any(1))
    assert np.abs(np.log2(units.variables / factors / plain.variables)[used]).max() <= 3
    assert abs(np.log2(units.objective / factor / plain.objective)) <= 3


def test_natural_units_do_not_drift_along_a_chain():
    """An oscillator: y' = z and z' = v - y, in steps of 1e-4."""
    size = 200
    step, now = np.eye(size, size + 1, 1) - np.eye(size, size + 1), 1e-4 * np.eye(size, size + 1)
    array = np.block([[step, -now, 0 * now], [now, step, -now]])
    upper = np.append(np.full(array.shape[1], INF), np.zeros(2 * size))
    lower = -upper
    lower[0] = upper[0] = 1
    problem = make_lp(np.zeros(array.shape[1]), array, lower, upper)
    units = natural_units(replace(problem, quadratic=sparse(np.eye(array.shape[1]))))
    assert np.abs(np.log10(units.variables)).max() < 4


@pytest.mark.parametrize(("rate", "inform"), [("0.23", 0), ("0.25", 1), ("0.35", 1)])
def test_a_metabolic_model(rate, inform):
    result = solve(read_model(shared(f"samples/cobra/me_mu{rate}.mps.gz")))
    assert result.inform == inform
    assert inform or result.objective == pytest.approx(0.00238159, abs=1e-8)
