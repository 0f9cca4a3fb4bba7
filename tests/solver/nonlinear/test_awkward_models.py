"""The right answer on models whose sizes fool a test that is absolute, or relative to the whole."""

import numpy as np
import pytest
from support import awkward as a
from support.logged import logged

from pysnopt_cli import Options, make_problem, solve
from pysnopt_cli.model.exits import Exit

METHODS = ["automatic", "interior"]
SOLVABLE = {
    "a penalty of 1e8": a.penalty(1e8),
    "a valley beside a penalty of 1e10": a.penalised_valley(1e10),
    "an exponential row from below": a.exponential_row(-4),
    "an exponential row from far below": a.exponential_row(-20),
    "an exponential row from above": a.exponential_row(25),
    "a row that touches a bound": a.tangent(1),
    "the same with a tiny objective": a.tangent(1e-7),
    "a date": a.pulse(1.7e9, 200),
    "a date and a short pulse": a.pulse(1.7e9, 30),
    "a valley far from the origin": a.offset_valley(1e4),
    "nanometres": a.well(2e-9),
    "a well of 3e15 in a box": a.well(1, 3e15),
    "a deep and narrow well": a.well(1e-6, 1e20),
    "a sum of 1e12": a.large_sum(1e12),
    "a sum of 1e-9": a.large_sum(1e-9),
    "a density of 1e16": a.saturation(1e16),
    "a budget of 1e7": a.budget(1e7),
    "variances of 1e-7": a.portfolio(1e-7),
    "variances of 1e-14": a.portfolio(1e-14),
    "a steep start with a tiny objective": a.steep_start(1e-9, 25),
    "large variables with a tiny objective": a.restated(a.steep_start(1, 3), 1e-8, 1e6),
    "a constant of 1e6 in the function": a.on_a_base(1e6),
    "a saddle": a.saddle(1),
    "a wide and shallow saddle": a.saddle(1e-8, 1e5),
    "a maximum": a.summit(1),
    "a shallow maximum": a.summit(1e-8),
}
IMPOSSIBLE = {
    "beside a column of 1e7": a.impossible_beside(1e7),
    "beside a pressure": a.impossible_yield(1e7),
    "linear rows among large columns": a.contradiction(1e6),
}


def assert_solves(model, *form, **options):
    result = solve(model.problem(*form), Options(**options))
    assert result.exit is Exit.OPTIMAL
    assert model.error(result.x) < 2e-3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("name", SOLVABLE)
def test_the_optimum_is_found(name, order, method):
    assert_solves(SOLVABLE[name], order, method=method)


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_sense_does_not_matter(name):
    assert_solves(SOLVABLE[name], 1, True)


@pytest.mark.parametrize(
    "model",
    [a.penalty(1e8), a.tangent(1), a.budget(1e7), a.saddle(1), a.summit(1), a.summit(1, 1e4)],
)
def test_the_size_of_a_model_changes_its_method_and_not_its_answer(model):
    run = logged(model.problem(2, padding=300))
    assert run.interior and run.result.exit is Exit.OPTIMAL
    assert model.error(run.result.x) < 2e-3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_a_large_column_hides_no_violation(name, method):
    assert solve(IMPOSSIBLE[name].problem(), Options(method=method)).exit is Exit.INFEASIBLE


@pytest.mark.parametrize("columns", [299, 300])
def test_contradictory_rows_are_infeasible_at_any_size(columns):
    assert solve(a.contradiction(1e6).problem(2, padding=columns - 2)).exit is Exit.INFEASIBLE


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("length", [1e-8, 1e-4, 1e4, 1e7])
def test_a_maximum_at_zero_is_left_whatever_its_width(length, method):
    assert_solves(a.summit(1, length), 1, method=method)


@pytest.mark.parametrize("length", [1e-8, 1e-4])
def test_a_wall_nearby_does_not_make_a_real_gain_look_small(length):
    assert_solves(a.summit(1, length), 0)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_variable_far_from_its_origin(order):
    assert_solves(a.offset_valley(1e7), order)


def test_a_first_step_stops_once_it_has_reached_the_row():
    result = solve(a.exponential_row(-8).problem())
    assert result.exit is Exit.OPTIMAL and result.counts.major_iterations < 40


@pytest.mark.parametrize("method", METHODS)
def test_a_logarithm_has_no_minimum_short_of_its_row(method):
    problem = make_problem(
        x0=[3.5], funobj=lambda x: (np.log(x[0] - 3), 1 / (x - 3)), matrix=[[1]], row_lower=3
    )
    assert solve(problem, Options(method=method)).inform not in (0, 4)


@pytest.mark.parametrize("method", METHODS)
def test_single_precision_values_are_not_optimal_at_the_start(method):
    def coarse(x):
        return float(np.float32(2e4 + (x[0] + 2) ** 2 + (x[1] - 4) ** 2))

    result = solve(make_problem(x0=[0, 0], funobj=coarse), Options(method=method))
    assert result.objective < 2e4 + 0.05


def test_a_good_start_is_not_left_for_a_plateau():
    """The yield of B in A -> B -> C, by 75 implicit Euler steps, against the temperature."""
    steps = 75

    def funcon(x):
        (heat, k1, k2), first, second = x[:3], x[3 : 3 + steps], x[3 + steps :]
        rates = 0.01 * np.exp(np.array([15000, 11000]) * (1 / 330 - 1 / heat))
        made = np.append(1, first[:-1]) - first - k1 * first
        kept = np.append(0, second[:-1]) - second + k1 * first - k2 * second
        return np.concatenate((x[1:3] - rates, made, kept))

    def harvest(heat):
        k1, k2 = 0.01 * np.exp(np.array([15000, 11000]) * (1 / 330 - 1 / heat))
        first, second = 1, 0
        for _ in range(steps):
            first = first / (1 + k1)
            second = (second + k1 * first) / (1 + k2)
        return second

    x0 = np.append(340.0, np.zeros(2 + 2 * steps))
    pattern = a.slopes(funcon, x0 + 1) != 0
    problem = make_problem(
        x0=x0, cost=np.arange(len(x0)) == len(x0) - 1, maximize=True, lower=0,
        funcon=lambda x: (funcon(x), a.slopes(funcon, x)), jacobian_pattern=pattern,
        funcon_lower=0, funcon_upper=0,
    )  # fmt: skip
    result = solve(problem, Options(method="interior"))
    assert result.exit is Exit.OPTIMAL
    assert result.objective == pytest.approx(max(map(harvest, np.arange(320, 350, 0.05))), 1e-3)


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("base", [0, 1])
def test_a_start_at_a_flat_minimum_is_optimal(base, order):
    assert_solves(a.Model(lambda x: base + ((x - 2) ** 4).sum(), [2, 2], [2, 2]), order)


def test_a_model_that_hides_its_units_is_not_optimal_at_its_start():
    """Its sizes are 24 orders apart, and it has no bound and no start to show them."""

    def cost(x):
        return np.cosh(x[0] / 1e12 - 1) + np.cosh(x[1] * 1e12 - 2 * x[0] / 1e12)

    model = a.Model(cost, [0, 0], [1e12, 2e-12], [1e12, 1e-12])
    result = solve(model.problem())
    assert result.inform == 9 or model.error(result.x) < 1e-2
