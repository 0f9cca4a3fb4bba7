"""Run a method on the presolved LP, and confirm its verdict on the original."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from pysnopt_cli.model.basis import Basis, slack_basis
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.linear import is_optimal
from pysnopt_cli.solver.judge.measure import Measurement
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.presolve.reduce import presolve
from pysnopt_cli.solver.presolve.reduced import ReducedModel
from pysnopt_cli.solver.simplex.driver import Simplex
from pysnopt_cli.solver.simplex.verdict import run_simplex

ColdMethod: TypeAlias = Callable[[Problem, RunControl], Outcome]  # solves an LP with no start

_STOPS = (Exit.ITERATION_LIMIT, Exit.TIME_LIMIT, Exit.INTERRUPTED, Exit.FACTOR_STORAGE)


def solve_presolved(problem: Problem, control: RunControl, method: ColdMethod) -> Outcome:
    """As `run_simplex`: OPTIMAL and UNBOUNDED have passed the judge, and INFEASIBLE is a claim."""
    reduced = presolve(problem, control)
    if reduced.contradiction is not None and control.options.elastic_mode:
        control.note(f"Presolve finds no way to satisfy {problem.describe(reduced.contradiction)}")
        state = slack_basis(problem.lower, problem.upper, problem.column_count)
        start = Basis(state, np.full(len(state), np.nan))
        return Outcome(Exit.INFEASIBLE, start, np.zeros(problem.row_count))
    if len(reduced.kept) == 0:
        outcome = Outcome(Exit.OPTIMAL, Basis(np.zeros(0, np.int8), np.zeros(0)), np.zeros(0))
    else:
        with control.translating(lambda event: _translate(event, reduced, control)):
            outcome = method(reduced.problem, control)
    if outcome.exit == Exit.INFEASIBLE:
        basis, _ = reduced.restore(outcome.basis, np.zeros(len(outcome.duals)))
        return Outcome(Exit.INFEASIBLE, basis, reduced.restore_proof(outcome.duals))
    basis, duals = reduced.restore(outcome.basis, outcome.duals)
    point = Measurement(problem, basis.value, duals)
    if outcome.exit in _STOPS or (
        outcome.exit == Exit.OPTIMAL and is_optimal(point, control.options)
    ):
        return replace(outcome, basis=basis, duals=duals, measured=point)
    control.note("Going on with the original model, from the presolved model's basis")
    return run_simplex(problem, control, Basis(basis.state, np.full(len(basis.value), np.nan)))


def _translate(event: Event, reduced: ReducedModel, control: RunControl) -> Event:
    kept = reduced.kept
    if isinstance(event, SimplexIteration):
        entering, leaving = (int(kept[j]) if j >= 0 else j for j in (event.entering, event.leaving))
        return replace(event, entering=entering, leaving=leaving)
    if isinstance(event, Scaled):
        scales = np.full(len(reduced.original.lower), np.nan)
        scales[kept] = event.scales
        return replace(event, scales=scales)
    if isinstance(event, Checkpoint):
        # Which of the removed variables are basic depends on the values and the duals.
        simplex = Simplex(reduced.problem, RunControl(control.options), event.basis)
        simplex.settle()
        return replace(event, basis=reduced.restore(simplex.basis(), simplex.duals())[0])
    return event
