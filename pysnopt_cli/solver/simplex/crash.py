"""The first basis of a cold start."""

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import State, slack_basis
from pysnopt_cli.model.events.linear import Crashed
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.simplex.kernels import pivot_rows

PREFERRED = 3  # among SNOPT's cold-start states
KEPT_OUT = (2, 4, 5)


def crash(
    matrix: SparseMatrix,
    lower: Reals,
    upper: Reals,
    option: int,
    tolerance: float,
    hints: States | None = None,
) -> tuple[States, Crashed]:
    """Replace slacks by a triangle of columns: free ones first, then preferred, then the shortest.

    Option 0 replaces none. Option 1 takes all rows in one pass, 2 the equations and then the
    inequalities, and 3 the equations alone. `hints` are the columns' cold-start states. A row
    that is to keep its slack may be given infinite bounds.
    """
    rows, columns = matrix.shape
    state = slack_basis(lower, upper, columns)
    length = matrix.start[1:] - matrix.start[:-1]
    bound_count = np.isfinite(lower).astype(int) + np.isfinite(upper)
    free = bound_count[:columns] == 0
    preferred = np.zeros(columns, bool) if hints is None else (hints == PREFERRED) & ~free
    eligible = lower[:columns] < upper[:columns]
    if hints is not None:
        eligible &= ~np.isin(hints, KEPT_OUT)
    order = np.lexsort((length, bound_count[:columns], ~preferred, ~free)).astype(np.int32)

    equation, bounded = lower[columns:] == upper[columns:], bound_count[columns:] > 0
    stages = [[], [bounded], [equation, bounded & ~equation], [equation]][option]
    is_open = np.ones(rows, np.uint8)
    for wanted in stages:
        order = order[eligible[order]]
        row = pivot_rows(matrix, order, is_open & wanted, tolerance)
        taken = order[row >= 0]
        state[taken] = State.BASIC
        state[columns + row[row >= 0]] = State.AT_LOWER
        eligible[taken] = False
        is_open[matrix.index[(state[:columns] == State.BASIC).repeat(length)]] = False

    basic, slack = state[:columns] == State.BASIC, state[columns:] == State.BASIC
    ordinary = length[basic & ~free & ~preferred]
    pad = int((slack & np.any(stages, axis=0)).sum())
    return state, Crashed(
        slacks=int(slack.sum()) - pad,
        free=int((basic & free).sum()),
        preferred=int((basic & preferred).sum()),
        unit=int((ordinary == 1).sum()),
        double=int((ordinary == 2).sum()),
        triangle=int((ordinary > 2).sum()),
        pad=pad,
    )
