"""The quickest ascent from the Moon to a circular orbit, on any mesh, with first derivatives only.

    python ascent.py 400       writes ascent.mps and ascent.spc for 400 intervals (2,006 variables)
    pysnopt ascent.mps ascent.spc --functions ascent.py       or ascent.f90

From Python it is `solve(ascent.problem(400))`. The engine burns steadily, so the least time is also
the least fuel. With the height h, the climb u, the level speed v, the mass m and the pitch p,

    h' = u,   u' = v^2/r - GM/r^2 + F sin(p)/m,   v' = -uv/r + F cos(p)/m,   m' = -FLOW,

where r = RADIUS + h. The columns are the duration, then (h, u, v, m, p) at each node. The rows are
the trapezoidal rule's defects: of (h, u, v) in each interval, then those of m, which are linear.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from pysnopt_cli import make_problem

RADIUS, GM = 1737.4e3, 4.9028e12  # the Moon's, in SI units like all the rest
MASS, DRY_MASS, THRUST, FLOW = 4700.0, 2200.0, 15600.0, 5.1
HEIGHT = 18e3
SPEED = (GM / (RADIUS + HEIGHT)) ** 0.5


def funcon(x, derivatives=True):
    """The mesh follows from the length of x. The Jacobian's entries go column by column."""
    nodes = x[1:].reshape(-1, 5)
    h, u, v, m, p = nodes.T
    r, up, along = RADIUS + h, THRUST / m * np.sin(p), THRUST / m * np.cos(p)
    rates = np.column_stack([u, v * v / r - GM / r**2 + up, along - u * v / r])
    by_duration = -(rates[:-1] + rates[1:]).ravel() / (2 * (len(nodes) - 1))
    defects = np.diff(nodes[:, :3], axis=0).ravel() + x[0] * by_duration
    if not derivatives:
        return defects

    zero = np.zeros(len(nodes))
    slopes = [
        [zero, zero + 1, zero, zero, zero],
        [2 * GM / r**3 - (v / r) ** 2, zero, 2 * v / r, -up / m, along],
        [u * v / r**2, -v / r, -u / r, -along / m, -up],
    ]
    slopes = -x[0] / (2 * (len(nodes) - 1)) * np.transpose(slopes)  # by node, variable and rate
    blocks = np.concatenate([slopes + np.eye(5, 3), slopes - np.eye(5, 3)], axis=2)
    ends = blocks[0, :, 3:], blocks[-1, :, :3]  # which have an interval on one side only
    return defects, np.concatenate([by_duration, ends[0], blocks[1:-1], ends[1]], axis=None)


def arrays(intervals):
    """The first point, the bounds, the Jacobian's pattern and the linear rows."""
    guess = 400.0  # seconds
    first, last = [0, 0, 0, MASS, 0.5], [HEIGHT, 0, SPEED, MASS - FLOW * guess, 0]
    start = np.linspace(first, last, intervals + 1)
    lower = np.tile([0, -np.inf, -np.inf, DRY_MASS, -np.pi / 2], (intervals + 1, 1))
    upper = np.tile([np.inf, np.inf, np.inf, np.inf, np.pi / 2], (intervals + 1, 1))
    lower[0, :4] = upper[0, :4] = first[:4]
    lower[-1, :3] = upper[-1, :3] = last[:3]

    steps = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(intervals, intervals + 1))
    blocks = sparse.kron(abs(steps), np.ones((3, 5)), "csc")
    pattern = sparse.hstack([np.ones((3 * intervals, 1)), blocks], "csc")
    masses = sparse.kron(steps, [[0, 0, 0, 1, 0]], "csc")
    burns = sparse.hstack([np.full((intervals, 1), FLOW / intervals), masses], "csc")
    return np.append(guess, start), np.append(1, lower), np.append(np.inf, upper), pattern, burns


def problem(intervals):
    start, lower, upper, pattern, burns = arrays(intervals)
    return make_problem(
        x0=start,
        cost=np.eye(1, len(start))[0],
        lower=lower,
        upper=upper,
        funcon=funcon,
        funcon_lower=np.zeros(3 * intervals),
        funcon_upper=0,
        jacobian_pattern=pattern,
        matrix=burns,
        row_lower=0,
        row_upper=0,
    )


def mps_lines(intervals):
    start, lower, upper, pattern, burns = arrays(intervals)
    columns = ["T", *(f"{name}{k}" for k in range(intervals + 1) for name in "HUVMP")]
    rows = [f"D{name}{k}" for k in range(intervals) for name in "HUV"]
    rows += [f"DM{k}" for k in range(intervals)]
    yield from ("NAME ASCENT", "ROWS", *(f" E {row}" for row in rows), " N TIME")
    yield from ("COLUMNS", " T TIME 1")
    entries = sparse.vstack([pattern, burns], "csc").sorted_indices().tocoo()
    for row, column, value in zip(entries.row, entries.col, entries.data, strict=True):
        yield f" {columns[column]} {rows[row]} {value}"
    yield "BOUNDS"
    for name, least, most in zip(columns, lower, upper, strict=True):
        yield f" LO LIMITS {name} {least}" if least > -np.inf else f" MI LIMITS {name}"
        if most < np.inf:
            yield f" UP LIMITS {name} {most}"
    yield from (f" FX INITIAL {name} {value}" for name, value in zip(columns, start, strict=True))
    yield "ENDATA"


def write(intervals, folder=Path()):
    (folder / "ascent.mps").write_text("\n".join(mps_lines(intervals)) + "\n")
    (folder / "ascent.spc").write_text(
        "Begin the ascent\n"
        f"   Nonlinear constraints          {3 * intervals}\n"
        f"   Nonlinear Jacobian variables   {5 * intervals + 6}\n"
        "   Jacobian                       Sparse\n"
        "End\n"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal() or int(sys.argv[1]) < 2:
        sys.exit("usage: python ascent.py INTERVALS (2 or more)")
    write(int(sys.argv[1]))
