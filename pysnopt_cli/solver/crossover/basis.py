"""From an interior point to states, exact zeros in the multipliers, and a basis."""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import MidwayError, RunControl
from pysnopt_cli.solver.crossover.kernels import Pushes, classify, match_rows
from pysnopt_cli.solver.linalg.pivot_rules import pivot_rules
from pysnopt_cli.solver.qp.kernels import Workspace
from pysnopt_cli.solver.qp.solver import BETWEEN, FACTOR_TOLERANCE
from pysnopt_cli.solver.recall import like, recalling

# With more rows than this, factorizing a basis may cost more than the interior method did. Then
# only the rows that a matching leaves short of variables are factorized.
MOST_ROWS_FACTORIZED = 2000


def cross_over(
    matrix: SparseMatrix,
    lower: Reals,
    upper: Reals,
    value: Reals,
    reduced_gradient: Reals,
    control: RunControl,
    *,
    to_vertex: bool = False,
    earlier: Basis | None = None,
    memory: Memory | None = None,
    on_pause: Callable[[Memory], None] | None = None,
) -> tuple[Basis, Reals]:
    """A basis for a nearly complementary point of a minimisation, and its duals.

    Nonbasic variables are put on their bounds, and the others' multipliers become zero. The rest
    of x stays as it is, unless `to_vertex` asks for no superbasics, as suits an LP. A run that is
    told to stop gets a valid basis early. An `earlier` basis is kept if it is still off its bounds.

    On the way to a vertex, `on_pause` is given a `memory` from which the pushes can go on.
    """
    rows, columns = matrix.shape
    if memory:
        with recalling():
            value, reduced_gradient = like(value, memory["value"]), like(value, memory["gradient"])
            was_basic = like(value > 0, memory["is_basic"])
    state = classify(matrix, lower, upper, value, reduced_gradient)
    if memory:
        state[was_basic & (reduced_gradient == 0) & (lower < upper)] = State.SUPERBASIC
    value = np.where(
        state == State.AT_UPPER, upper, np.where(state == State.AT_LOWER, lower, value)
    )
    multipliers = np.where(state == State.SUPERBASIC, 0.0, reduced_gradient)
    if earlier and (state[basic := earlier.state == State.BASIC] == State.SUPERBASIC).all():
        state[basic] = State.BASIC
        return Basis(state, value), multipliers[columns:]
    pushed = np.ones(len(state), bool)
    if rows > MOST_ROWS_FACTORIZED and not to_vertex:
        work = Workspace(matrix)
        work.state[:] = state
        pushed[columns:] = match_rows(work)
        state = work.state.copy()
        pushed[:columns] = False
        pushed[matrix.entry_columns()[pushed[columns:][matrix.index] & (matrix.value != 0)]] = True
        matrix = _block(matrix, pushed[columns:], pushed[:columns])
    if pushed.any():
        work = Workspace(matrix)
        work.lower[:], work.upper[:], work.state[:] = lower[pushed], upper[pushed], state[pushed]
        work.value[:], work.reduced_gradient[:] = value[pushed], multipliers[pushed]
        try:
            _push(work, control, to_vertex, on_pause)
        except (MidwayError, MemoryError):
            if to_vertex:
                raise
            state[state == State.BASIC] = State.SUPERBASIC  # the slack basis needs no factors
            state[columns:] = State.BASIC
            return Basis(state, value), multipliers[columns:]
        state[pushed] = np.where(work.state == BETWEEN, State.AT_LOWER, work.state)
        value[pushed], multipliers[pushed] = work.value, work.reduced_gradient
    return Basis(state, value), multipliers[columns:]


def _block(matrix: SparseMatrix, rows: Mask, columns: Mask) -> SparseMatrix:
    """The rows and columns marked. The other columns have only zeros in those rows."""
    kept = matrix.select(rows[matrix.index] & columns[matrix.entry_columns()])
    start = np.append(kept.start[:-1][columns], kept.start[-1])
    index = (np.cumsum(rows, dtype=np.int32) - 1)[kept.index]
    return SparseMatrix(int(rows.sum()), start, index, kept.value)


def _push(
    work: Workspace, control: RunControl, to_vertex: bool, on_pause: Callable[[Memory], None] | None
) -> None:
    options = control.options
    rules = pivot_rules(options, FACTOR_TOLERANCE, control.factor_storage)
    pushes = Pushes(work, options, rules)
    stages: list[Callable[[], bool]] = [pushes.push_duals, pushes.push_primals]
    for stage in stages[: 1 + to_vertex]:
        while not stage():
            if on_pause:
                value, gradient = work.value.copy(), work.reduced_gradient.copy()
                on_pause(
                    {"value": value, "gradient": gradient, "is_basic": work.state == State.BASIC}
                )
            if control.stop_requested():
                break
    control.note(f"Crossover made {pushes.exchanges} exchanges", detail=True)
