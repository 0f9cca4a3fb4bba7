"""The judge must refuse what is wrong, whatever a method claims."""

from dataclasses import replace

import numpy as np
import pytest
from support.lps import INF, make_lp, sparse

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.judge.linear import LinearJudge
from pysnopt_cli.solver.judge.verdict import Finding

LP = make_lp([-1, -2], [[1, 1]], [0, 0, -INF], [INF, INF, 4])


def find(problem, claim, x, duals, ray=None, **options):
    basis = Basis(np.zeros(len(problem.lower), np.int8), np.array(x, float))
    candidate = Candidate(basis, np.array(duals, float), claim, ray=ray and np.array(ray, float))
    with np.errstate(all="ignore"):
        return LinearJudge(problem, Options(**options)).examine(candidate).finding


def is_optimal(problem, x, duals, **options):
    return find(problem, Claim.OPTIMAL, x, duals, **options) is Finding.OPTIMAL


def test_the_optimum_is_granted_in_its_own_sense_only():
    assert is_optimal(LP, [0, 4], [-2])
    assert not is_optimal(replace(LP, maximize=True), [0, 4], [-2])


def test_no_more_is_granted_than_was_claimed():
    for claim in Claim.NONE, Claim.INFEASIBLE, Claim.UNBOUNDED:
        assert find(LP, claim, [0, 4], [-2]) is Finding.FEASIBLE


@pytest.mark.parametrize(
    ("x", "duals"),
    [
        ([0, 4.0001], [-2]),
        ([4, 0], [-1]),
        ([0, 3.9], [-2]),
        ([0, np.nan], [-2]),
        ([0, 4], [np.nan]),
    ],
)
def test_other_points_are_refused(x, duals):
    assert not is_optimal(LP, x, duals)


def test_a_tiny_reduced_cost_counts_on_a_large_variable():
    problem = make_lp([5e-7], [[1]], [0, -INF], [1e6, INF])
    assert not is_optimal(problem, [1e6], [0])


def test_farkas_multipliers():
    infeasible = make_lp([0, 0], [[1, 1], [1, 1]], [-INF, 0, 5, -INF], [INF, INF, INF, 4])
    assert find(infeasible, Claim.INFEASIBLE, [0, 0], [1, -1]) is Finding.INFEASIBLE
    for wrong in ([-1.0, 1.0], [1.0, -0.999], [0.0, 0.0], [1.0, np.nan]):
        assert find(infeasible, Claim.INFEASIBLE, [0, 0], wrong) is Finding.NOTHING


def test_rays():
    problem = make_lp([-1, 0], [[1, -1]], [0, 0, -INF], [INF, INF, 1])
    assert find(problem, Claim.UNBOUNDED, [0, 0], [0], [1, 1]) is Finding.UNBOUNDED
    for wrong in ([1.0, 0.999], [0.0, 1.0], [-1.0, -1.0], [np.nan, 1.0], None):
        assert find(problem, Claim.UNBOUNDED, [0, 0], [0], wrong) is Finding.FEASIBLE
    assert find(problem, Claim.UNBOUNDED, [2, 0], [0], [1, 1]) is Finding.NOTHING


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
def test_false_claims_are_refused_in_any_units(unit):
    small_costs = replace(LP, cost=unit * LP.cost)
    assert is_optimal(small_costs, [0, 4], [-2 * unit])
    assert not is_optimal(small_costs, [4, 0], [-unit])
    small_values = replace(LP, upper=unit * LP.upper)
    assert is_optimal(small_values, [0, 4 * unit], [-2])
    for x in (3.99, 4.01):
        assert not is_optimal(small_values, [0, x * unit], [-2])


def test_a_constant_or_a_costly_bystander_excuses_nothing():
    assert not is_optimal(replace(LP, constant=1e12), [0, 3.99], [-2])
    problem = make_lp([1e8, -1], [[1, 0], [0, 1]], [-INF, 0, 1, -INF], [INF, INF, INF, 4])
    assert is_optimal(problem, [1, 4], [1e8, -1])
    assert not is_optimal(problem, [1, 0], [1e8, 0])


def test_a_small_slope_counts_for_its_whole_distance():
    problem = make_lp([1, -1e-7], [[1, 0], [1, 1]], [0, 0, 1, 0], [INF, 1e8, INF, INF])
    assert not is_optimal(problem, [1, 0], [1, 0])
    assert is_optimal(problem, [1, 1e8], [1, 0])


def test_terms_that_nothing_calls_for_excuse_no_row():
    problem = make_lp([0, 0], [[1, -1]], [0, 0, 2.5], [1e18, 1e18, INF])
    assert find(problem, Claim.OPTIMAL, [1e18, 1e18], [0]) is Finding.NOTHING
    assert is_optimal(replace(problem, cost=np.array([-1.0, 0])), [1e18, 1e18], [0])


def test_a_near_miss_is_nearly_optimal_unless_the_tolerance_is_loosened():
    assert find(LP, Claim.OPTIMAL, [0, 4 - 1e-5], [-2]) is Finding.NEARLY_OPTIMAL
    assert is_optimal(LP, [0, 4 - 1e-5], [-2], minor_optimality_tolerance=1e-3)


def test_a_stationary_point_of_a_nonconvex_qp_must_have_been_tried():
    problem = make_lp([0], np.zeros((0, 1)), [0], [1], quadratic=sparse([[-1]]))
    judge = LinearJudge(problem, Options(), is_convex=lambda: False)
    claim = Candidate(Basis(np.zeros(1, np.int8), np.zeros(1)), np.zeros(0), Claim.OPTIMAL)
    verdict = judge.examine(claim)
    assert verdict.finding is Finding.FEASIBLE and verdict.way_down


def test_nothing_is_unbounded_in_a_huge_box():
    problem = make_lp([-1], [[1]], [0, 0], [1e18, INF])
    assert find(problem, Claim.UNBOUNDED, [0], [0], [1]) is Finding.FEASIBLE


@pytest.mark.parametrize("unit", [1.0, 1e-8])
def test_a_qp_whose_columns_share_one_unit_is_held_to_its_own_objective(unit):
    n = 100  # the least of x'x / 2 with a sum of 1 is far below what a unit of one column adds
    bounds = [0] * n + [1], [1] * (n + 1)
    problem = make_lp([0] * n, [[1] * n], *bounds, quadratic=sparse(unit * np.eye(n)))
    x = np.full(n, 1 / n)
    assert is_optimal(problem, x, [unit / n])
    assert not is_optimal(problem, x + np.resize([5e-9, -5e-9], n), [unit / n])
