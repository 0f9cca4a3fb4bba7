"""The point of least violation of an LP that seems to be infeasible.

Each finite bound of a row gets an elastic column that lets the row pass it at a price:

    minimise  sum(v + w)  subject to  lower <= (x, Ax + v - w) <= upper,  v, w >= 0.

The duals at the optimum are a Farkas proof if that sum is positive.
"""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.linear import is_feasible, proves_infeasible
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.linalg.columns import side_by_side, unit_columns
from pysnopt_cli.solver.linalg.kernels import row_sums
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.simplex.verdict import run_simplex


def minimize_violation(
    problem: Problem, control: RunControl, start: Basis | None, weight: float | None = None
) -> Outcome:
    """Minimise the rows' violation, or with a weight the objective plus that much of it.

    The exit is that of the elastic model, and the basis is one of `problem`.
    """
    elastic = _ElasticModel(problem, weight)

    def is_conclusive(outcome: Outcome) -> bool:
        """Duals that are optimal within the tolerance may still be too coarse for a proof."""
        if weight is not None or proves_infeasible(problem, outcome.duals):
            return True
        point = Measurement(problem, outcome.basis.value, outcome.duals)
        return is_feasible(point, control.options)

    start = elastic.widen(start) if start else None
    with control.translating(elastic.translate):
        outcome = run_simplex(elastic.problem, control, start, suffices=is_conclusive)
    return Outcome(outcome.exit, elastic.narrow(outcome.basis), outcome.duals, count=outcome.count)


class _ElasticModel:
    def __init__(self, original: Problem, weight: float | None) -> None:
        self._original = original
        matrix, columns = original.matrix, original.column_count
        raised = np.flatnonzero(np.isfinite(original.lower[columns:]))
        lowered = np.flatnonzero(np.isfinite(original.upper[columns:]))
        self._row = np.concatenate((raised, lowered)).astype(np.int32)
        sign = np.concatenate((np.ones(len(raised)), -np.ones(len(lowered))))
        count = len(self._row)
        self._added = slice(columns, columns + count)
        maximize = original.maximize and weight is not None
        price = 1.0 if weight is None else -weight if maximize else weight
        self.problem = replace(
            original,
            matrix=side_by_side(matrix, unit_columns(matrix.row_count, self._row, sign)),
            lower=np.insert(original.lower, columns, np.zeros(count)),
            upper=np.insert(original.upper, columns, np.full(count, np.inf)),
            cost=np.append(original.cost * (weight is not None), np.full(count, price)),
            constant=0.0,
            maximize=maximize,
            start=None,
        )

    def widen(self, basis: Basis) -> Basis:
        """With no elastic column basic the duals are zero, which suits the dual method."""
        columns, zeros = self._original.column_count, np.zeros(len(self._row))
        return Basis(np.insert(basis.state, columns, zeros), np.insert(basis.value, columns, zeros))

    def narrow(self, basis: Basis) -> Basis:
        """A basic elastic column gives its place to its row's slack, to which it is parallel."""
        original = self._original
        state, value = np.delete(basis.state, self._added), np.delete(basis.value, self._added)
        basic = basis.state[self._added] == State.BASIC
        slack = original.column_count + self._row[basic]
        state[slack] = State.BASIC
        value[slack] = row_sums(original.matrix, value)[0][self._row[basic]]
        return Basis(state, value)

    def translate(self, event: Event) -> Event:
        """In the log, an elastic column goes by the number of its row's slack."""
        if isinstance(event, SimplexIteration):
            entering, leaving = map(self._original_number, (event.entering, event.leaving))
            return replace(event, entering=entering, leaving=leaving)
        if isinstance(event, Scaled):
            return replace(event, scales=np.delete(event.scales, self._added))
        if isinstance(event, Checkpoint):
            return replace(event, basis=self.narrow(event.basis))
        return event

    def _original_number(self, variable: int) -> int:
        if variable >= self._added.stop:
            return variable - len(self._row)
        first = self._original.column_count
        return variable if variable < first else first + int(self._row[variable - first])
