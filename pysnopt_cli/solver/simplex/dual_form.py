"""A tall LP through its dual, whose basis has a row for each column and not for each row.

Each column is measured from its value nearest to 0. Every finite bound b but one at that origin,
on a row or column a'x, gets a multiplier y of the sign that its side calls for. The dual is

    minimise  -sum(b y)  subject to  sum(a y) = cost,

where the equation of a column that starts on a bound is an inequality. Its duals are minus x, and
the variables of its basis are the bounds that hold.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate, Proposals
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.linalg.columns import identity, select_columns, side_by_side
from pysnopt_cli.solver.linalg.kernels import row_sums, transposed
from pysnopt_cli.solver.simplex import propose as simplex


def propose(
    problem: Problem, control: RunControl, is_spent: Callable[[float, int], bool]
) -> Proposals:
    """From a cold start. The claims are made on the model itself, from the dual's last basis."""
    start = None
    if len((control.recalled or {}).get("basic", ())) != problem.row_count:
        control.note("Simplex method on the dual, since there are far more rows than columns")
        dual = _DualModel(problem)

        def is_dual_spent(work: float, infeasibilities: int) -> bool:
            return is_spent(work, min(infeasibilities, problem.column_count))

        proposals = simplex.propose(dual.problem, control, None, is_dual_spent, dual.method)
        for found in control.translated(proposals, dual.translate):
            candidate = dual.carry_back(found)
            if candidate.reason in (
                Reason.CONCLUDED,
                Reason.ROW_CHECK_FAILED,
                Reason.SINGULAR_BASIS,
            ):
                start = dual.basis(found.basis)
                break
            yield candidate
            if candidate.reason is not Reason.OUT_OF_WORK:
                return
    yield from simplex.propose(problem, control, start)


def _with_rows(problem: Problem, x: Reals) -> Reals:
    return np.concatenate((x, row_sums(problem.matrix, x)[0]))


class _DualModel:
    def __init__(self, primal: Problem) -> None:
        self._primal, n = primal, primal.column_count
        self._sense = -1.0 if primal.maximize else 1.0
        self._origin = np.zeros(n).clip(primal.lower[:n], primal.upper[:n])
        value = _with_rows(primal, self._origin)
        lower, upper = primal.lower - value, primal.upper - value
        # The mirror image of the primal method if the origin is feasible, and else of the dual.
        self.method = "dual" if ((lower <= 0) & (upper >= 0)).all() else "primal"

        from_lower, from_upper = lower[:n] == 0, (upper[:n] == 0) & (lower[:n] < 0)
        below = (
            np.isfinite(lower) & np.append(~from_lower, np.ones(primal.row_count, bool))
        ).nonzero()[0]
        above = (np.isfinite(upper) & np.append(~from_upper, lower[n:] < upper[n:])).nonzero()[0]
        bounds = np.concatenate((below, above)).astype(np.int32)
        # For each variable of the dual: the model's own, and its state when that one is basic.
        self._variable = np.concatenate((bounds, np.arange(n, dtype=np.int32)))
        self._side = np.concatenate((np.zeros(len(below)), np.ones(len(above)), from_upper))
        lines = side_by_side(identity(n, 1.0), transposed(primal.matrix))
        cost = self._sense * primal.cost
        least = np.where(lower[below] == upper[below], -np.inf, 0.0), np.full(len(above), -np.inf)
        most = np.full(len(below), np.inf), np.zeros(len(above))
        self.problem = Problem(
            name=primal.name,
            matrix=select_columns(lines, bounds, np.ones(len(bounds))),
            lower=np.concatenate((*least, np.where(from_lower, -np.inf, cost))),
            upper=np.concatenate((*most, np.where(from_upper, np.inf, cost))),
            cost=-np.concatenate((lower[below], upper[above])),
            column_names=[""] * len(bounds),
            row_names=primal.column_names,
        )

    def basis(self, basis: Basis) -> Basis:
        """With values only for the columns that stay at the origin."""
        holds = basis.state == State.BASIC
        state = np.full(len(self._primal.lower), State.BASIC, np.int8)
        state[self._variable[holds]] = self._side[holds]
        value, n = np.full(len(state), np.nan), len(self._origin)
        np.copyto(value[:n], self._origin, where=holds[-n:])
        return Basis(state, value)

    def carry_back(self, candidate: Candidate) -> Candidate:
        """Of a run that was stopped."""
        primal, count = self._primal, self.problem.column_count
        x = self._origin - candidate.duals
        value = _with_rows(primal, x)
        y = np.bincount(self._variable[:count], candidate.basis.value[:count], len(value))
        basis = Basis(self.basis(candidate.basis).state, value)
        return replace(candidate, basis=basis, duals=self._sense * y[len(x) :] + 0.0, ray=None)

    def translate(self, event: Event) -> Event:
        """The log shows the mirror image: a step of one method is a step of the other."""
        if isinstance(event, SimplexIteration):
            leaving, entering = (
                int(self._variable[j]) if j >= 0 else j for j in (event.entering, event.leaving)
            )
            return replace(
                event,
                dual=not event.dual,
                entering=entering,
                leaving=leaving,
                infeasibility_count=event.nonoptimal_count,
                nonoptimal_count=event.infeasibility_count,
                objective=self._objective(event.objective),
            )
        if isinstance(event, Scaled):
            scales = np.full(len(self._primal.lower), np.nan)
            scales[self._variable] = 1.0 / event.scales
            return replace(event, scales=scales)
        if isinstance(event, Checkpoint):
            basis, objective = self.basis(event.basis), self._objective(event.objective)
            return replace(event, basis=basis, objective=objective)
        return event

    def _objective(self, dual: float) -> float:
        primal = self._primal
        return primal.constant + float(primal.cost @ self._origin) - self._sense * dual
