"""Hock and Schittkowski's problem 71: 1 <= x <= 5, a product >= 25, squares that sum to 40."""

import numpy as np

START = np.array([1.0, 5.0, 5.0, 1.0])
SOLUTION = np.array([1.0, 4.7429996, 3.8211500, 1.3794083])
OPTIMUM = 17.0140173
DUALS = np.array([0.5522937, -0.1614686])  # the objective's change for a unit of each row's bound


def objective(x):
    return x[0] * x[3] * x[:3].sum() + x[2]


def gradient(x):
    total = x[:3].sum()
    return np.array([x[3] * (x[0] + total), x[0] * x[3], x[0] * x[3] + 1, x[0] * total])


def constraints(x):
    return np.array([x.prod(), x @ x])


def jacobian(x):
    return np.array([x.prod() / x, 2 * x])
