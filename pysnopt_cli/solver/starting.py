"""Where a run starts, and what it gives back if it never gets further."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State, resting_places, slack_basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate
from pysnopt_cli.solver.control import Reason


def suggested_start(problem: Problem, basis: Basis | None) -> Reals:
    """The columns' values from the basis, else from the model, else zero; inside their bounds."""
    n = problem.column_count
    lower, upper = problem.lower[:n], problem.upper[:n]
    x = np.zeros(n)
    if problem.start:
        np.copyto(x, problem.start.x, where=np.isfinite(problem.start.x))
    if basis:
        state, value = basis.state[:n], basis.value[:n]
        np.copyto(x, resting_places(lower, upper, state), where=state <= State.AT_UPPER)
        np.copyto(x, value, where=np.isfinite(value))
    return x.clip(lower, upper)


def unmoved_candidate(
    problem: Problem, basis: Basis | None, reason: Reason, x: Reals | None = None
) -> Candidate:
    """The end of a run before a method has a point of its own: at x, or at the suggested start."""
    n = problem.column_count
    if x is None:
        x = np.nan_to_num(suggested_start(problem, basis), posinf=0.0, neginf=0.0)
    state = basis.state if basis else slack_basis(problem.lower, problem.upper, n)
    if not basis:
        state[:n] = (problem.lower[:n] < x) & (problem.upper[:n] <= x)
    value = np.concatenate((x, problem.matrix.times(x)))
    return Candidate(Basis(state, value), np.zeros(problem.row_count), reason=reason)
