"""The judge must refuse what is wrong, whatever a method claims."""

from dataclasses import replace

import numpy as np
import pytest
from support.lps import INF, make_lp

from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.judge.linear import is_optimal, proves_infeasible, proves_unbounded
from pysnopt_cli.solver.judge.measure import Measurement

LP = make_lp([-1, -2], [[1, 1]], [0, 0, -INF], [INF, INF, 4])


def point(problem, x, duals):
    return Measurement(problem, np.array(x, float), np.array(duals, float))


def test_the_optimum_is_granted_in_its_own_sense_only():
    assert is_optimal(point(LP, [0, 4], [-2]), Options())
    assert not is_optimal(point(replace(LP, maximize=True), [0, 4], [-2]), Options())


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
    assert not is_optimal(point(LP, x, duals), Options())


def test_a_tiny_reduced_cost_counts_on_a_large_variable():
    problem = make_lp([5e-7], [[1]], [0, -INF], [1e6, INF])
    assert not is_optimal(point(problem, [1e6], [0]), Options())


def test_farkas_multipliers():
    infeasible = make_lp([0, 0], [[1, 1], [1, 1]], [-INF, 0, 5, -INF], [INF, INF, INF, 4])
    assert proves_infeasible(infeasible, np.array([1.0, -1.0]))
    for wrong in ([-1.0, 1.0], [1.0, -0.999], [0.0, 0.0], [1.0, np.nan]):
        assert not proves_infeasible(infeasible, np.array(wrong))


def test_rays():
    problem = make_lp([-1, 0], [[1, -1]], [0, 0, -INF], [INF, INF, 1])
    start = point(problem, [0, 0], [0])
    assert proves_unbounded(start, np.array([1.0, 1.0]), Options())
    for wrong in ([1.0, 0.999], [0.0, 1.0], [-1.0, -1.0], [np.nan, 1.0]):
        assert not proves_unbounded(start, np.array(wrong), Options())
    assert not proves_unbounded(point(problem, [2, 0], [0]), np.array([1.0, 1.0]), Options())
