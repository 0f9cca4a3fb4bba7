"""The search over branches, against enumeration and against the pairs' own definition."""

import io
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from support.command import pysnopt
from support.nl_files import EXP, FREE, MINUS, nl_bytes, read_nl_bytes
from support.shared import shared

from pysnopt_cli import Options, make_problem, solve
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.problem import Complements
from pysnopt_cli.solver.complementarity import search


def paired(matrix, levels, **parts):
    """0 <= x_k, complementary to row k >= its level."""
    places = np.arange(len(levels), dtype=np.int32)
    problem = make_problem(matrix=matrix, **{"lower": 0, "row_lower": levels} | parts)
    return replace(problem, complements=Complements(places, places, np.array(levels, float)))


def random_lp(seed, pairs=5):
    """Small whole numbers, so that both gaps of a pair are often closed at once."""
    rng = np.random.default_rng(seed)
    matrix, levels = rng.integers(-2, 3, (pairs, pairs + 2)), rng.integers(-2, 2, pairs)
    return matrix, levels, rng.integers(-3, 4, pairs + 2)


def branch_optima(matrix, levels, cost):
    """Each feasible branch's choice (True where the row is held), and its least cost."""
    for choice in map(np.array, itertools.product([False, True], repeat=len(levels))):
        bounds = [(0, 4 * is_free) for is_free in (*choice, True, True)]
        found = linprog(cost, -matrix, -levels, matrix[choice], levels[choice], bounds)
        if found.success:
            yield choice, found.fun


@pytest.mark.parametrize("few", [search.FEW_PAIRS, 0], ids=["whole tree", "penalty"])
@pytest.mark.parametrize("seed", range(12))
def test_against_every_branch(seed, few, monkeypatch):
    monkeypatch.setattr(search, "FEW_PAIRS", few)
    matrix, levels, cost = random_lp(seed)
    optima, sign = list(branch_optima(matrix, levels, cost)), (-1) ** seed
    result = solve(paired(matrix, levels, cost=sign * cost, upper=4, maximize=sign < 0))
    assert result.inform == (0 if optima else 1)
    if optima:
        x, slack = result.x[: len(levels)], matrix @ result.x - levels
        assert np.minimum(x, slack) == pytest.approx(0, abs=1e-9)
        rivals = [f for rows, f in optima if few or np.where(rows, slack, x).max() < 1e-9]
        assert sign * result.objective == pytest.approx(min(rivals))
    else:
        assert result.solution.primal_infeasibility.size > 1e-6


def string_over_an_obstacle(n, **parts):
    """The height above a bump, complementary to the force that the bump exerts."""
    stiffness = sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) * (n + 1) ** 2
    t = np.linspace(0, 1, n + 2)[1:-1]
    bump = 0.2 * np.sin(9 * t) - (2 * t - 1) ** 2 + 0.3
    levels = -1 - stiffness @ bump
    return paired(stiffness, levels, **parts), lambda x: (stiffness @ x - levels) / (n + 1) ** 2


@pytest.mark.parametrize(
    ("parts", "options"),
    [
        ({}, {}),
        ({"cost": -np.ones(60), "upper": 5}, {}),
        ({"cost": -np.ones(60), "upper": 5}, {"feasible_point": True}),
        ({"funobj": lambda x: (np.cosh(x - 1).sum(), np.sinh(x - 1))}, {}),
    ],
)
def test_many_pairs_and_a_restart(parts, options):
    problem, force = string_over_an_obstacle(60, **parts)
    result = solve(problem, Options(**options), log=(log := io.StringIO()))
    assert result.inform == 0 and 0 < np.count_nonzero(result.x) < 60 == len(result.duals)
    assert np.minimum(result.x, force(result.x)) == pytest.approx(0, abs=1e-9)
    assert log.getvalue().count("Complementarity,") < 20
    again = solve(problem, Options(**options), basis=result.basis)
    assert again.counts.major_iterations <= 2 if problem.functions else again.iterations == 0
    assert again.inform == 0 and again.x == pytest.approx(result.x)


@pytest.mark.parametrize("limit", [0, 5, 70])
def test_a_limit_is_reported_in_the_models_own_terms(limit):
    problem, force = string_over_an_obstacle(60, cost=-np.ones(60), upper=5)
    result = solve(problem, Options(iterations_limit=limit, presolve=False))
    assert result.inform == 3 and len(result.basis.state) == 120
    assert result.solution.primal_infeasibility.size >= np.minimum(result.x, force(result.x)).max()


def test_a_search_that_runs_out_of_nodes_claims_nothing(monkeypatch):
    monkeypatch.setattr(search, "FREE_NODES", -4)
    impossible = replace(
        paired([[0, 1], [1, 0]], [0, 0], cost=[1, 1], row_lower=[0, 1]),
        complements=Complements(*np.int32([[0], [0]]), np.zeros(1)),
        lower=np.array([0.0, 1, 0, 1]),
    )
    assert solve(impossible).inform == 9
    monkeypatch.undo()
    assert solve(impossible).inform == 1


@pytest.mark.parametrize("order", [None, "<"])
@pytest.mark.parametrize("copies", [1, 4])
def test_a_column_with_two_bounds_or_none(tmp_path, copies, order):
    """x_j - target_j, or its exponential less 1, complements x_j: each is its target, clipped."""
    targets, n = [4, 0.25, -2, 7] * copies, 4 * copies
    rows = [(MINUS, f"v{j}", target) for j, target in enumerate(targets)]
    rows[1] = (MINUS, (EXP, rows[1]), 1)
    bounds, partners = [(-1, 1)] * 3 + [FREE], [(3, j + 1) for j in range(n)]
    data = nl_bytes(n, 0, rows, bounds=bounds * copies, partners=partners, order=order)
    result = solve(read_nl_bytes(tmp_path, data))
    assert result.inform == 0 and result.x == pytest.approx([1, 0.25, -1, 7] * copies, 1e-5)
    assert result.basis.state[0] != State.AT_LOWER


def test_the_command_restarts_them_and_converts_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows, bounds = [(MINUS, "v1", 1)], [(0, 3), (0, 2)]
    data = nl_bytes(2, 0, rows, bounds=bounds, cost={0: -1, 1: -2}, partners=[(1, 1)])
    (tmp_path / "m.nl").write_bytes(data)
    first = pysnopt("m.nl --new-basis b --print p --json -").json
    again = pysnopt("m.nl --old-basis b --json -").json
    assert first["columns"]["value"] == again["columns"]["value"] == [3, 1]
    assert (again["inform"], again["iterations"]) == (0, 0)
    refused = pysnopt("convert m.nl m.mps")
    assert refused.status == 40 and "complementarity" in refused.err


def test_a_file_from_ampl():
    """Bard's bilevel example, whose least value is 17 at (1, 0)."""
    ran = pysnopt(shared("corpus/nl-dialects/ampl_complementarity.nl"), "--json -")
    assert ran.status == 0 and ran.json["objective"] == pytest.approx(17)
    assert ran.json["columns"]["value"][:2] == pytest.approx([1, 0])
