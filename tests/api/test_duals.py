"""A dual is the change in the objective per unit of the bound, found here by moving the bound."""

from dataclasses import replace

import numpy as np
import pytest

from pysnopt_cli import Options, make_problem, solve

TIGHT = Options(major_optimality_tolerance=1e-9, major_feasibility_tolerance=1e-10)
STEP = 1e-4


def model(kind, maximize):
    """Active at the solution: a lower bound, an upper bound, an equation, and a column's bound."""
    sign = -1 if maximize else 1
    parts = {
        "cost": sign * np.array([4.0, -9, 1, 5, -3]),
        "lower": [-9, -9, -9, 0.5, -9],
        "upper": [9, 9, 9, 9, 0.25],
        "matrix": [[1, 0.1, 0, 0, 0], [0, 1, 0, 0.2, 0], [0.3, 0, 1, 0, 0.1]],
        "row_lower": [1, -np.inf, 2],
        "row_upper": [np.inf, 1, 2],
    }
    if kind == "QP":
        parts["quadratic"] = sign * (np.eye(5) + 0.1)
    if kind == "nonlinear":
        rows = np.array(parts.pop("matrix"))
        parts["funobj"] = lambda x: (sign * np.cosh(x).sum(), sign * np.sinh(x))
        parts["funcon"] = lambda x: (rows @ (x + x**3 / 9), rows * (1 + x**2 / 3))
        parts["funcon_lower"], parts["funcon_upper"] = (
            parts.pop("row_lower"),
            parts.pop("row_upper"),
        )
    return make_problem(**parts, maximize=maximize)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["LP", "QP", "nonlinear"])
def test_each_dual_is_the_rate_of_change(kind, maximize):
    problem = model(kind, maximize)
    reduced = solve(problem, TIGHT).solution.reduced_gradient
    for variable in range(3, 8):
        shift = STEP * (np.arange(8) == variable)
        moved = [
            replace(problem, lower=problem.lower + s, upper=problem.upper + s)
            for s in (shift, -shift)
        ]
        up, down = (solve(each, TIGHT).objective for each in moved)
        assert reduced[variable] == pytest.approx((up - down) / (2 * STEP), 1e-4)
        assert abs(reduced[variable]) > 0.1
