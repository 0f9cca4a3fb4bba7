"""Leaving a stationary point of a nonconvex QP that is no minimiser.

The reduced Hessian is positive definite where the active-set method ends, so a way down can only
involve variables that are held with a zero reduced gradient. To find one for certain is NP-hard
(Murty and Kabadi 1987). Here those variables are nudged off their bounds, together, singly and in
random groups, and the method runs again: from near a minimiser it comes back.
"""

from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.basis import State
from pysnopt_cli.solver.qp.solver import BETWEEN, QuadraticSolver, Status

NUDGE = 1e-3  # of a variable's size
WEAK_GRADIENT = 100.0  # times the optimality tolerance
MOST_SINGLES = 30
RANDOM_GROUPS = 6
PATIENCE = 3e8  # multiply-adds of nudges in vain, after which no more are tried
REAL_GAIN = 1e-9  # of the objective's size


def leave_saddles(solver: QuadraticSolver) -> Status:
    """Go on from a stationary point until no nudge leads lower."""
    generator = np.random.default_rng(0)
    while True:
        state, value, objective = solver.state.copy(), solver.value.copy(), solver.objective
        tried, allowance = False, solver.effort + PATIENCE
        for group in _groups(_weakly_held(solver), generator):
            tried = True
            _nudge(solver, group, generator)
            status = solver.solve()
            if status in (Status.UNBOUNDED, Status.STOPPED, Status.SUPERBASICS_LIMIT):
                return status
            gain = objective - solver.objective
            if status is Status.OPTIMAL and gain > REAL_GAIN * max(abs(objective), 1.0):
                break
            solver.state[:], solver.value[:] = state, value
            if solver.effort > allowance:
                return solver.solve()
        else:
            return solver.solve() if tried else Status.OPTIMAL


def _weakly_held(solver: QuadraticSolver) -> Indices:
    weak = np.abs(solver.reduced_gradient) <= WEAK_GRADIENT * solver.optimality_tolerance
    weak &= (solver.state != State.BASIC) & (solver.lower < solver.upper)
    if solver.condition:  # R vouches for the superbasics
        weak &= solver.state != State.SUPERBASIC
    return np.flatnonzero(weak).astype(np.int32)


def _groups(weak: Indices, generator: np.random.Generator) -> Iterator[Indices]:
    if len(weak) > 0:
        yield weak
    if len(weak) > 1:
        yield from generator.permutation(weak)[:MOST_SINGLES, np.newaxis]
        for _ in range(RANDOM_GROUPS):
            yield generator.permutation(weak)[: max(len(weak) // 2, 2)]


def _nudge(solver: QuadraticSolver, group: Indices, generator: np.random.Generator) -> None:
    value, lower, upper = solver.value[group], solver.lower[group], solver.upper[group]
    size = NUDGE * np.minimum(np.maximum(np.abs(value), 1.0), upper - lower)
    step = size * generator.uniform(0.5, 1.0, len(group)) * generator.choice((-1, 1), len(group))
    inside = (lower < value + step) & (value + step < upper)
    solver.value[group] = value + np.where(inside, step, -step)
    solver.state[group] = np.where(
        solver.state[group] == State.SUPERBASIC, State.SUPERBASIC, BETWEEN
    )
