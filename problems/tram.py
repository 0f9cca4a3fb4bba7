"""The nonlinear terms of tram.mps, with a scipy.sparse Jacobian."""

import numpy as np
from scipy import sparse

STEPS = 10
SECONDS = 4.0  # a step
DRAG = 0.002  # per metre


def funobj(x):
    thrust = x[STEPS + 1 :]
    return SECONDS * thrust @ thrust, np.concatenate([np.zeros(STEPS + 1), 2 * SECONDS * thrust])


def funcon(speed):
    """The gain in speed, and the loss to drag by the trapezoidal rule. The thrust is linear."""
    before, after = speed[:-1], speed[1:]
    loss = SECONDS * DRAG * (before**2 + after**2) / 2
    slopes = [SECONDS * DRAG * before - 1, SECONDS * DRAG * after + 1]
    jacobian = sparse.diags_array(slopes, offsets=[0, 1], shape=(STEPS, STEPS + 1))
    return after - before + loss, jacobian
