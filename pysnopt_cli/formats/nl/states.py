"""A basis as AMPL's suffix `sstatus`, by which one solve starts from the last."""

from enum import IntEnum

import numpy as np

from pysnopt_cli.formats.nl.reader import NlModel
from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.problem import Problem


class Status(IntEnum):
    NONE = 0
    BASIC = 1
    SUPERBASIC = 2
    AT_LOWER = 3
    AT_UPPER = 4
    FIXED = 5
    BETWEEN = 6


def basis_from(model: NlModel) -> Basis | None:
    """The basis that the file's suffixes give, with any new rows basic. None if they give none."""
    problem, status, n = model.problem, model.status.copy(), model.problem.column_count
    if not status.any():
        return None
    status[n:][status[n:] == Status.NONE] = Status.BASIC
    if np.count_nonzero(status == Status.BASIC) != problem.row_count:
        return None
    state = np.full(len(status), State.AT_LOWER, np.int8)
    state[status == Status.BASIC] = State.BASIC
    state[status == Status.SUPERBASIC] = State.SUPERBASIC
    state[status == Status.AT_UPPER] = State.AT_UPPER
    assert problem.start
    value = np.concatenate([problem.start.x, np.full(problem.row_count, np.nan)])
    value[np.isin(status, (Status.AT_LOWER, Status.AT_UPPER, Status.FIXED))] = np.nan
    return Basis(state, value)


def status_of(problem: Problem, basis: Basis) -> Indices:
    """For the columns, and then the rows."""
    nearness = 1e-6 * (1 + np.abs(basis.value))  # a row's activity is only near its bound
    cases = {
        Status.BASIC: basis.state == State.BASIC,
        Status.SUPERBASIC: basis.state == State.SUPERBASIC,
        Status.FIXED: problem.lower == problem.upper,
        Status.AT_UPPER: basis.state == State.AT_UPPER,
        Status.AT_LOWER: basis.value <= problem.lower + nearness,
    }
    return np.select(list(cases.values()), list(cases), Status.BETWEEN).astype(np.int32)
