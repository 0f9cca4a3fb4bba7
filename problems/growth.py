"""The nonlinear terms of growth.mps. The Jacobian is a list, in the order of the MPS file."""

import numpy as np

PERIODS = 8
PRODUCTIVITY = 3.0
CAPITAL_SHARE = 0.3
DISCOUNT = 0.95 ** np.arange(PERIODS)


def funobj(x):
    consumption = x[PERIODS:]
    gradient = np.concatenate([np.zeros(PERIODS), DISCOUNT / consumption])
    return DISCOUNT @ np.log(consumption), gradient


def funcon(capital):
    goods = PRODUCTIVITY * capital**CAPITAL_SHARE
    return goods, CAPITAL_SHARE * goods / capital
