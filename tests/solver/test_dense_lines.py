"""A minimax LP, with one dense row and one dense column."""

import numpy as np
import pytest
from support.logged import logged

from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix


def minimax(weights):
    """Minimise t for weight[j] x[j] <= t, with free x that add up to their number."""
    n = len(weights)
    each, last = np.arange(n), np.full(n, n)
    rows, columns = np.concatenate((each, each, last)), np.concatenate((each, last, each))
    values = np.concatenate((weights, -np.ones(n), np.ones(n)))
    return Problem(
        name="MINIMAX",
        matrix=SparseMatrix.from_entries((n + 1, n + 1), rows, columns, values),
        lower=np.append(np.full(2 * n + 1, -np.inf), n),
        upper=np.concatenate((np.full(n + 1, np.inf), np.zeros(n), [n])),
        cost=np.append(np.zeros(n), 1.0),
        column_names=["X"] * (n + 1),
        row_names=["R"] * (n + 1),
    )


@pytest.mark.parametrize("presolve", [True, False])
def test_it_takes_far_fewer_iterations_than_it_has_rows(presolve):
    weights = np.random.default_rng(0).uniform(1, 2, 8000)
    result = logged(minimax(weights), presolve=presolve).result
    assert result.objective == pytest.approx(len(weights) / (1 / weights).sum())
    assert result.iterations < len(weights) / 4
