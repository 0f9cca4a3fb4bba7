"""The point of least violation of an LP that seems to be infeasible.

Each finite bound of a row gets an elastic column that lets the row pass it at a price:

    minimise  sum(v + w)  subject to  lower <= (x, Ax + v - w) <= upper,  v, w >= 0.

The duals at the optimum are a Farkas proof if that sum is positive.
"""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Claim, Proposals
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.columns import side_by_side, unit_columns
from pysnopt_cli.solver.linalg.kernels import row_sums
from pysnopt_cli.solver.simplex import propose as simplex


def propose(
    problem: Problem, control: RunControl, start: Basis | None, prices: Reals, weighs: bool = False
) -> Proposals:
    """Minimise the rows' violations at these prices, plus the objective if it `weighs` too.

    The claim is always that `problem` is infeasible. A feasible point refutes it.
    """
    elastic = _ElasticModel(problem, prices, weighs)
    proposals = simplex.propose(elastic.problem, control, start and elastic.widen(start))
    for candidate in control.translated(proposals, elastic.translate):
        narrowed = replace(candidate, basis=elastic.narrow(candidate.basis), claim=Claim.NONE)
        if candidate.claim is Claim.OPTIMAL:
            yield replace(narrowed, claim=Claim.INFEASIBLE)
        elif weighs:
            return
        elif candidate.claim is not Claim.UNBOUNDED:  # which only rounding errors can make it seem
            yield narrowed


class _ElasticModel:
    def __init__(self, original: Problem, prices: Reals, weighs: bool) -> None:
        self._original = original
        matrix, columns = original.matrix, original.column_count
        raised = np.flatnonzero(np.isfinite(original.lower[columns:]))
        lowered = np.flatnonzero(np.isfinite(original.upper[columns:]))
        self._row = np.concatenate((raised, lowered)).astype(np.int32)
        sign = np.concatenate((np.ones(len(raised)), -np.ones(len(lowered))))
        count = len(self._row)
        self._added = slice(columns, columns + count)
        maximize = original.maximize and weighs
        prices = -prices if maximize else prices
        self.problem = replace(
            original,
            matrix=side_by_side(matrix, unit_columns(matrix.row_count, self._row, sign)),
            lower=np.insert(original.lower, columns, np.zeros(count)),
            upper=np.insert(original.upper, columns, np.full(count, np.inf)),
            cost=np.append(original.cost * weighs, prices[self._row]),
            constant=0.0,
            maximize=maximize,
            start=None,
            quadratic=None,
            functions=None,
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
