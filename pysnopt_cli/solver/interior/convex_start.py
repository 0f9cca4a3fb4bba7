"""A start for the predictor-corrector method from an interior point that has no multipliers.

Near the central path each gap t times its multiplier is about mu. So the duals that make the
products smallest, by min || t (cost + Hx - A'y) ||, are nearly the lost ones (Dikin's estimate).
"""

import numpy as np

from pysnopt_cli.model.basis import Basis, State, resting_places
from pysnopt_cli.solver.interior.convex import PredictorCorrector
from pysnopt_cli.solver.interior.kkt import largest

LEAST_GAP = 1e-9  # relative to the point
SHIFT = 1e-10
LEAST_MU = 1e-9  # relative to the point and the gradient
CENTRED = 0.3  # of mu: the least product
STEEPEST = 1e6  # a gap that is smaller, relative to the mean, gets no more weight
UNSAVED_WEIGHT = 1e-8  # of a value that the file lacks, beside 1 for the others


def start_near(method: PredictorCorrector, start: Basis) -> None:
    model, barrier, kkt = method.model, method.barrier, method.kkt
    problem, no_rows = model.problem, np.zeros(len(method.y))
    resting = resting_places(problem.lower, problem.upper, start.state)
    v = method.v
    v[:] = model.scale(np.where(np.isnan(start.value), resting, start.value))
    unsaved = (np.isnan(start.value) & (start.state == State.BASIC))[model.layout.variables]
    if unsaved.any():
        kkt.factorize(model.values, np.where(unsaved, UNSAVED_WEIGHT, 1.0), SHIFT, SHIFT)
        violation = method.residuals()[1]
        accuracy = SHIFT * (1 + largest(violation))
        v += kkt.solve(np.zeros(len(v)), violation, accuracy, accuracy).dv
    if not barrier.count:
        return
    size = 1 + largest(v)
    gap = np.maximum(barrier.distances(v), LEAST_GAP * size)
    typical = float(gap.mean())
    barrier.gap[:], barrier.multiplier[:] = gap, typical * np.minimum(typical / gap, STEEPEST)
    kkt.factorize(model.values, barrier.curvature(), SHIFT, SHIFT)
    gradient = method.residuals()[0].copy()
    accuracy = SHIFT * (1 + largest(gradient))
    method.y[:] = kkt.solve(-gradient, no_rows, accuracy, accuracy).dy
    reduced = barrier.sign * method.residuals()[0][barrier.variable]
    multiplier = np.maximum(reduced, 0.0)
    mu = max(float(gap @ multiplier) / len(gap), LEAST_MU * size * (1 + largest(gradient)))
    # Where a product is too small, the smaller of its factors gives way.
    barrier.gap[:] = gap = np.maximum(gap, mu / np.maximum(multiplier, np.sqrt(mu)) * CENTRED)
    barrier.multiplier[:] = np.maximum(multiplier, CENTRED * mu / gap)
