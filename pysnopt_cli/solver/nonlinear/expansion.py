"""An objective that is given as a function, but is quadratic, as the QP that it really is.

With linear rows, the methods for QPs then find the optimum without another call. Nothing rests on
the guess: the function is called at their point, and the judge sees only what it returns.
"""

import random
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.candidate import Claim, Proposals
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.linalg.kernels import column_sums
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.moves import displacement, random_shares
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel
from pysnopt_cli.solver.nonlinear.trail import Evaluation, Visit
from pysnopt_cli.solver.qp.convexity import is_convex

AFAR = 0.1  # of 1 + |x|: a move over which a term of higher order would show
MISSED = 1e-6  # of the change in the gradient: what the errors of differences may leave unexplained
# Those errors in one entry, relative to its column. This much more on the diagonal makes up for
# them in a convex but singular Hessian.
NOISE = 2e-7


class Expansion:
    """f(x0) + g'(x - x0) + (x - x0)'H(x - x0) / 2."""

    def __init__(self, model: ScaledModel, first: Point, hessian: Hessian) -> None:
        self._model, self._gate, self._first, self._hessian = model, model.gate, first, hessian
        self.problem = self._as_problem(0.0)
        self.is_convex = is_convex(self.problem)
        if not self.is_convex and is_convex(raised := self._as_problem(NOISE)):
            self.problem, self.is_convex = raised, True

    def holds_afar(self) -> bool:
        """At the cost of one call."""
        model, x = self._model, self._first.x
        order = model.nonlinear_columns
        wish = AFAR * random_shares(order, random.Random(1)) * (1 + np.abs(x[:order]))
        there = (x + displacement(model, x, wish)) * model.column_units
        return self._predicts(self._gate.explore(there, derivatives=True))

    def carry_back(self, proposals: Proposals) -> Proposals:
        """The QP's optimum, if the function bears it out, or the point at which it was stopped."""
        gate, units = self._gate, self._model.units.as_memory()
        if not (candidate := next(proposals, None)):
            return
        is_stopped = candidate.reason not in (Reason.CONCLUDED, Reason.STALLED, Reason.MISSCALED)
        if candidate.claim is not Claim.OPTIMAL and not is_stopped:
            return
        x = candidate.basis.value[: gate.problem.column_count]
        try:
            found = gate.evaluate(x, derivatives=True)
        except HaltError:
            if not is_stopped:
                raise
            found = None
        if is_stopped:
            yield replace(candidate, claim=Claim.NONE, memory=units)
        elif found and self._predicts(found):
            gate.control.counts.major_iterations += 1
            for evaluation in self._first.evaluation, found:
                gate.trail.add(Visit(evaluation, gate.objective(evaluation)), feasible=False)
            candidate = replace(candidate, memory=units, curves_upwards=self.is_convex)
            yield candidate
            yield replace(candidate, is_polished=True)
        else:
            gate.control.note("The objective is not quadratic after all")

    def _predicts(self, found: Evaluation | None) -> bool:
        if not (found and found.has_derivatives and (quadratic := self.problem.quadratic)):
            return False
        gate, first, units = self._gate, self._first.evaluation, self._model.column_units
        move = found.x - first.x
        predicted, terms = column_sums(quadratic, move)
        missed = gate.sense * (gate.gradient(found) - gate.gradient(first)) - predicted
        movable = (gate.problem.lower < gate.problem.upper)[: len(move)] * units
        return bool(np.abs(missed * movable).max() <= MISSED * (terms * movable).max())

    def _as_problem(self, raised: float) -> Problem:
        """Without the entries and costs that are within the errors of differences."""
        model, gate, first = self._model, self._gate, self._first.evaluation
        curvature = self._hessian.at(self._first, np.zeros(model.row_count))
        triangle, units, n = self._hessian.pattern, model.column_units, model.column_count
        assert curvature
        assert triangle
        rows, columns, sizes = triangle.index, triangle.entry_columns(), np.abs(curvature.values)
        largest = np.zeros(n)
        np.maximum.at(largest, np.append(rows, columns), np.tile(sizes, 2))
        kept = sizes > NOISE * np.minimum(largest[rows], largest[columns])
        rows, columns = rows[kept], columns[kept]
        values = curvature.values[kept] / (model.weight * units[rows] * units[columns])
        below = rows != columns
        values[~below] *= 1 + raised
        quadratic = SparseMatrix.from_entries(
            (n, n),
            np.append(rows, columns[below]),
            np.append(columns, rows[below]),
            np.append(values, values[below]),
        )
        curved, terms = column_sums(quadratic, first.x)
        cost = gate.sense * gate.gradient(first) - curved
        cost[np.abs(cost) <= NOISE * terms] = 0.0
        level = gate.sense * gate.objective(first) - float((cost + curved / 2) @ first.x)
        return replace(
            gate.problem,
            functions=None,
            quadratic=quadratic,
            cost=cost,
            constant=gate.problem.constant + level,
        )
