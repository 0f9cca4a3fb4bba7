"""Lowering the violation when the line search has failed.

Levenberg and Marquardt's method, with a barrier of its own, on

    |r(x) - s|^2 / 2 - mu sum log t.

Its equations are the KKT system with no Hessian and with -I in the corner.
"""

from collections.abc import Iterator

import numpy as np

from pysnopt_cli.solver.interior.kernels import Barrier
from pysnopt_cli.solver.interior.newton import BreakdownError, NewtonSystem
from pysnopt_cli.solver.interior.smooth import Sample

BARRIER_SHARE = 0.01  # of the squared residual: the sum of all the products t z
TO_BOUNDARY = 0.99
ARMIJO = 1e-4
SHORTEST = 1e-10
DAMPING_RANGE = 1e-12, 1e12
PATIENCE = 25  # iterations in which the squared residual must fall to `PROGRESS` of itself
PROGRESS = 0.9


def restoration_steps(
    system: NewtonSystem, barrier: Barrier, current: Sample
) -> Iterator[tuple[Sample, float]]:
    """Each new point and its step length. The gaps follow them; the multipliers are spoilt."""
    model = system.model
    squares = mark = float(current.residual @ current.residual)
    mu = BARRIER_SHARE * squares / max(barrier.count, 1)
    damping, waited = min(np.sqrt(squares), 1.0) * 1e-2, 0
    barrier.multiplier[:] = mu / barrier.gap
    while waited < PATIENCE and squares > 0:
        jacobian = model.jacobian(current.point)
        weights = damping / np.maximum(np.abs(current.v), 1.0) ** 2
        kkt = system.least_squares(jacobian, barrier.curvature() + weights, 1.0)
        target = np.full(barrier.count, mu)
        pull, accuracy = barrier.pull(target), 1e-10 * np.sqrt(squares)
        dv = kkt.solve(pull, current.residual, accuracy, accuracy).dv
        dt, dz, primal, dual = barrier.follow(dv, target)
        uphill = model.reduced_gradient(np.zeros(kkt.n), jacobian, -current.residual) - pull
        slope, length = float(uphill @ dv), min(TO_BOUNDARY * primal, 1.0)
        if not slope < 0 and kkt.stabilize():
            continue
        longest = length
        while slope < 0 and length > SHORTEST * longest:
            kkt.poll()
            if trial := model.probe(current.v + length * dv):
                change = (trial.residual @ trial.residual - squares) / 2
                change -= mu * np.log1p(length * dt / barrier.gap).sum()
                if change <= ARMIJO * length * slope and (trial := model.complete(trial)):
                    break
            length /= 3
        else:
            break
        current = trial
        barrier.gap[:] += length * dt
        barrier.multiplier[:] += min(TO_BOUNDARY * dual, 1.0) * dz
        yield current, length
        squares = float(current.residual @ current.residual)
        damping *= 0.2 if length == longest else min(longest / length, 100.0)
        damping = min(max(damping, DAMPING_RANGE[0]), DAMPING_RANGE[1])
        if -slope < 0.1 * squares and length == 1.0:
            mu /= 5
        mu = min(mu, BARRIER_SHARE * squares / max(barrier.count, 1))
        mark, waited = (squares, 0) if squares < PROGRESS * mark else (mark, waited + 1)
    raise BreakdownError("it cannot lower the violation")
