"""The nonlinear terms of the classic MINOS models in shared/samples/mps, from their formulas.

They take a matrix of complex points too, one a column, so that a complex step gives their
derivatives exactly.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from support.shared import shared


def banana(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def qp(x):
    return np.sum(x * (np.array([[4, 2, 2], [2, 4, 0], [2, 0, 2]]) @ x), axis=0) / 2


def hs118(x):
    return np.tile([2e-4, 2e-4, 3e-4], 5) @ x**2 / 2


def manne(x):
    weights = 0.95 ** np.arange(1, 11)
    weights[-1] /= 0.05
    return weights @ np.log(x[10:])


def manne_rows(x):
    return (3**-0.25 * 1.03 ** (0.75 * np.arange(1, 11)) * x.T**0.25).T


@cache
def _weapon_data():
    text = shared("samples/mps/weapon.spc").read_text().rpartition("\nEnd")[2]
    numbers = np.array(text.split(), float)
    return np.log(numbers[:100].reshape(5, 20).T), numbers[100:]


def weapon(x):
    survival, worth = _weapon_data()
    return (np.exp((survival * x.T.reshape(*x.shape[1:], 20, 5)).sum(axis=-1)) - 1) @ worth


def wood_rows(x):
    g, p, d, a, r, e, b, c, f = 1e4 * (1 + x[:9])
    t, k, w = 630 + 50 * x[9], 3000 / f**2, d / (f - g - p)
    r1 = 5.9755e9 * np.exp(-12000 / t) * a * b * k
    r2 = 2.5962e12 * np.exp(-15000 / t) * b * c * k
    r3 = 9.6283e15 * np.exp(-20000 / t) * c * r * k
    rows = 2 * r2 - w * e, r2 - r3 / 2 - w * (r - p) - p, -r1 - w * a, -r1 - r2 - w * b
    return 1e-4 * np.array([*rows, 1.5 * r3 - g])


_LABOUR = np.array([
    1.160, 1.446, 1.717, 2.039, 2.364, 2.740, 3.101, 3.508,
    3.873, 4.276, 4.721, 5.213, 5.755, 6.354, 7.016, 7.746,
])  # fmt: skip
_SURVIVING = 0.96 ** (5 * np.arange(1, 17))
_WORTH = 1000 * 1.1 ** (-5.0 * np.arange(16)) / np.append(np.ones(15), 1 - 1.1**-5)


def etamacro(x):
    capital, electric, other, invested, spent = (x[k : k + 16].T for k in range(0, 80, 16))
    s = _SURVIVING
    work = (capital - 3.4 * s) ** 0.3333 * (_LABOUR - s) ** 0.6667
    energy = (electric - 1.65 * s) ** 0.4 * (other - 0.509 * s) ** 0.6
    output = 1.4278666667 * s + (1.1713004893 * work**-4 + 0.0050386620595 * energy**-4) ** -0.25
    return np.log(output - invested - spent) @ _WORTH


def with_derivatives(function):
    return lambda x: (function(x), 1e30 * function(x[:, None] + 1e-30j * np.eye(len(x))).imag)


class Classic(NamedTuple):
    optimum: float
    funobj: str | None
    funcon: str | None = None
    undeclared: int = 0  # the nonlinear variables that its SPECS file does not mention


CLASSICS = {
    "banana": Classic(0.0, "banana", undeclared=2),
    "qp": Classic(-8.8888888889, "qp", undeclared=3),
    "hs118": Classic(664.82045, "hs118", undeclared=15),
    "manne": Classic(2.67009863, "manne", "manne_rows"),
    "weapon": Classic(-1735.5695799, "weapon"),
    "wood": Classic(-15.557160111, None, "wood_rows"),
    "etamacro": Classic(1337.7252059, "etamacro"),
}


def command_for(name, folder, gradients=True):
    """The arguments that solve a model, with a functions file written into the folder."""
    classic, path = CLASSICS[name], folder / f"{name}_functions.py"
    form = "{} = with_derivatives({})\n" if gradients else "{} = {}\n"
    named = {"funobj": classic.funobj, "funcon": classic.funcon}
    lines = [form.format(*pair) for pair in named.items() if pair[1]]
    path.write_text("from support.classics import *\n" + "".join(lines))
    counts = f"-o 'Nonlinear objective variables {classic.undeclared}'" * bool(classic.undeclared)
    files = (shared(f"samples/mps/{name}.{ending}") for ending in ("mps", "spc"))
    return *files, "--functions", path, counts
