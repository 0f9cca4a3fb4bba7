"""The natural units of an LP or a QP: those in which its data are near 1.

The matrix gives the ratios between the units within each of its connected parts, the bounds give
the part's size, and the costs and curvatures then give the objective's. All is done in logarithms.

The ratios are by least squares (Curtis and Reid 1972). A part's size comes from three geometric
means: of the bounds that keep its rows from zero, of the other bounds below 1e9, and of |c[j]| /
Q[j,j]. Between them, the given units stand. The objective's unit is the geometric mean of what a
unit of each column adds to it.
"""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Indices, Mask, Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.linalg.kernels import (
    column_sums,
    connected_parts,
    fit_logarithms,
    row_sums,
    without_rows,
)

# People write a number from here up for "no limit". Such a bound says nothing of a variable's size,
SENTINEL = 1e9
HUGE = 1e6  # and is huge if it is also this many units. Any bound of SENTINEL units is.
MOST_ABOVE_DEMAND = 13.0  # a part's size is at most 2 to this power times what its rows demand
RESIDUE = 1e-10  # the share below which an entry may be what cancellation left of a zero
WIDEST = 150.0  # the logarithm of a unit: products of a few stay far from overflow


class Units(NamedTuple):
    """Powers of two. Vectors of n + m have the columns first."""

    variables: Reals
    objective: float
    huge_lower: Mask
    huge_upper: Mask
    largest_bound: float  # in units, of those that are not huge


def natural_units(problem: Problem) -> Units:
    n, lower, upper = problem.column_count, problem.lower, problem.upper
    free = np.isinf(lower[n:]) & np.isinf(upper[n:])
    matrix = without_rows(problem.matrix, free.view(np.uint8)) if free.any() else problem.matrix
    matrix = _without_residues(matrix)
    parts = _Parts(*connected_parts(matrix))
    objective = _Objective(problem)
    bounds = _Bounds(problem)
    logs = _fit(matrix, objective, parts)

    shift = _sizes_of_parts(problem, bounds, objective, parts, logs)[parts.number]
    is_sized = ~np.isnan(shift)
    np.add(logs, shift, out=logs, where=is_sized)
    columns = objective.columns
    terms, sized = objective.terms(logs), is_sized[columns]
    level = float((terms[sized] if sized.any() else terms).mean()) if len(terms) else 0.0
    if not sized.all():  # a part with no bounds is as large as makes it count in the objective
        shift = parts.mean(columns[~sized], (objective.reaching(level) - logs[columns])[~sized])
        logs += np.nan_to_num(shift)[parts.number]

    units = _power_of_two(logs)
    if free.any():
        sums = row_sums(problem.matrix, units)[1][free]
        units[n:][free] = _power_of_two(np.log2(np.where(sums > 0, sums, 1.0)))
    return Units(units, float(_power_of_two(np.array(level))), *bounds.find_huge(units))


class _Parts(NamedTuple):
    number: Indices  # of each variable's part
    total: int

    def mean(self, variables: Indices, values: Reals) -> Reals:
        """For each part, and NaN for one with none of the variables."""
        number = self.number[variables]
        counts = np.bincount(number, minlength=self.total)
        return np.bincount(number, values, self.total) / np.where(counts, counts, np.nan)


class _Bounds:
    """A nonzero bound either demands a size of its variable, or only allows one."""

    def __init__(self, problem: Problem) -> None:
        self._total = total = len(problem.lower)
        outwards = np.concatenate((-problem.lower, problem.upper))
        self._place = place = _where((outwards != 0) & np.isfinite(outwards))
        self.variable, self.size = place % total, np.abs(outwards[place])
        self.demands = outwards[place] < 0
        self.allows = outwards[place] > 2 * np.maximum(-outwards[place - total], 0.0)

    def find_huge(self, units: Reals) -> tuple[Mask, Mask, float]:
        size = self.size / units[self.variable]
        is_huge = self.allows & (size >= np.where(self.size >= SENTINEL, HUGE, SENTINEL))
        huge = np.zeros(2 * self._total, bool)
        huge[self._place[is_huge]] = True
        return huge[: self._total], huge[self._total :], float(size[~is_huge].max(initial=1.0))


class _Objective:
    """The logarithms of the cost and the curvature of each column that has either, and can move."""

    def __init__(self, problem: Problem) -> None:
        n, quadratic = problem.column_count, problem.quadratic
        curvature = np.zeros(n)
        if quadratic is not None:
            own = quadratic.index == quadratic.entry_columns()
            curvature[quadratic.index[own]] = quadratic.value[own]
            if not curvature.any():
                curvature[quadratic.index] = quadratic.value
        movable = problem.lower[:n] < problem.upper[:n]
        self.columns = _where(((problem.cost != 0) | (curvature != 0)) & movable)
        with np.errstate(divide="ignore"):
            self.cost = np.log2(np.abs(problem.cost[self.columns]))
            self.curvature = np.log2(np.abs(curvature[self.columns]))

    def terms(self, logs: Reals) -> Reals:
        """What one unit of each column adds."""
        logs = logs[self.columns]
        return np.maximum(self.cost + logs, self.curvature + 2 * logs)

    def reaching(self, level: float) -> Reals:
        """The size at which each column adds this much."""
        return np.minimum(level - self.cost, (level - self.curvature) / 2)


def _without_residues(matrix: SparseMatrix) -> SparseMatrix:
    """An entry that is negligible in both its row and its column must not set a unit."""
    size = np.abs(matrix.value)
    if size.min(initial=np.inf) > RESIDUE * size.max(initial=0.0):
        return matrix
    by_row = row_sums(matrix, np.ones(matrix.column_count))[1][matrix.index]
    by_column = column_sums(matrix, np.ones(matrix.row_count))[1][matrix.entry_columns()]
    return matrix.select(size > RESIDUE * np.minimum(by_row, by_column))


def _fit(matrix: SparseMatrix, objective: _Objective, parts: _Parts) -> Reals:
    """The logarithms that bring the entries nearest to 1, with a mean of 0 over each part's rows.

    Along a chain such as x[k+1] = x[k] + h v[k] they may drift without end. The costs and the
    curvatures, as two more rows, then tie the links together.
    """
    logs, is_settled = fit_logarithms(matrix)
    if is_settled or not len(objective.columns):
        return logs
    (m, n), columns = matrix.shape, objective.columns
    is_curved = np.isfinite(objective.curvature)
    entries = np.where(is_curved, objective.curvature / 2, objective.cost)
    added = np.bincount(columns + 1, minlength=n + 1).cumsum().astype(np.int32)
    ends = matrix.start[columns + 1]
    index = np.insert(matrix.index, ends, m + is_curved)
    value = np.insert(matrix.value, ends, np.exp2(entries))
    logs = fit_logarithms(SparseMatrix(m + 2, matrix.start + added, index, value))[0][:-2]
    rows = np.arange(n, n + m, dtype=np.int32)
    return np.nan_to_num(logs - parts.mean(rows, logs[rows])[parts.number])


def _sizes_of_parts(
    problem: Problem, bounds: _Bounds, objective: _Objective, parts: _Parts, logs: Reals
) -> Reals:
    """What to add to the logarithms of each part. NaN if nothing tells.

    There are three opinions: what the rows and fixed columns demand, what the bounds allow, and
    where the objective's own terms are least. Between them, the model's units are left as they are.
    """
    variable, size = bounds.variable, np.log2(bounds.size) - logs[bounds.variable]

    def mean(chosen: Mask) -> Reals:
        return parts.mean(variable[chosen], size[chosen])

    # A column's demand is often a token, such as x >= 1e-9, and counts only if nothing else does.
    firm = (variable >= problem.column_count) | (problem.lower == problem.upper)[variable]
    demanded = mean(bounds.demands & firm)
    allowed = mean(bounds.allows & (bounds.size < SENTINEL))
    both = np.isfinite(objective.cost + objective.curvature)
    columns = objective.columns[both]
    least = parts.mean(columns, objective.cost[both] - objective.curvature[both] - logs[columns])
    low = np.fmin(np.fmin(demanded, allowed), least)
    high = np.fmax(np.fmax(demanded, allowed), least)
    high = np.fmin(high, np.where(np.isnan(demanded), least, demanded) + MOST_ABOVE_DEMAND)
    sizes: Reals = np.minimum(np.maximum(low, 0.0), high)
    return np.where(np.isnan(sizes), mean(bounds.demands), sizes)


def _where(chosen: Mask) -> Indices:
    return chosen.nonzero()[0].astype(np.int32)


def _power_of_two(logs: Reals) -> Reals:
    return np.exp2(np.rint(np.minimum(np.maximum(logs, -WIDEST), WIDEST)))
