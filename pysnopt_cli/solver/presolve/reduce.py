"""The order of the reductions."""

from collections.abc import Callable, Iterator

import numpy as np

from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.events.presolve import REDUCTIONS, Presolved, Size
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.linalg.kernels import column_sums
from pysnopt_cli.solver.presolve import reducer
from pysnopt_cli.solver.presolve.reduced import ReducedModel, SelectedNames

MOST_ROUNDS = 20
WORTHWHILE = 0.08  # the share of the variables that a round must remove to earn another
# The elements that one substitution may add. The sparse ones go first, as in Markowitz's rule.
GROWTH_LIMITS = (-1, 5, 25)
# Eliminating a PDE's states leaves a KKT matrix that needs pivoting, at several times the cost.
QUADRATIC_GROWTH_LIMITS = (-1,)


def presolve(problem: Problem, control: RunControl) -> ReducedModel:
    """A smaller LP or convex QP with the same optimum. A stop raises `HaltError`."""
    sense = -1.0 if problem.maximize else 1.0
    is_curved = np.zeros(problem.column_count, np.uint8)
    if problem.quadratic is not None:
        is_curved[problem.quadratic.index] = True
    cost = sense * problem.cost
    model = reducer.Model(problem.matrix, problem.lower, problem.upper, cost, is_curved)
    reducer.apply_local_rules(model)
    is_linear = problem.quadratic is None  # a QP is left to the interior method, which gains less
    for number in range(MOST_ROUNDS if is_linear else 1):
        if model.contradiction >= 0:
            break
        before = model.remaining
        for search in _searches(is_linear, is_first=number == 0):
            control.poll()
            search(model)
        if before - model.remaining <= WORTHWHILE * before:
            break
    reduced = _extract(problem, model, sense)
    if control.listener:
        counts = dict(zip(REDUCTIONS, reducer.count_reductions(model), strict=True))
        control.notify(Presolved(_size(problem), _size(reduced.problem), counts))
    return reduced


def _searches(is_linear: bool, is_first: bool) -> Iterator[Callable[[reducer.Model], None]]:
    yield reducer.merge_parallel_lines
    yield reducer.propagate_bounds
    limits = GROWTH_LIMITS if is_linear else QUADRATIC_GROWTH_LIMITS
    yield lambda model: reducer.substitute_free_columns(model, limits)
    if is_linear and is_first:  # the later rounds seldom uncover more
        yield reducer.remove_dependent_equations
    yield reducer.apply_local_rules


def _extract(original: Problem, model: reducer.Model, sense: float) -> ReducedModel:
    kept, start, index, value, lower, upper, cost, constant = reducer.extract(model)
    columns, rows = kept[: len(cost)], kept[len(cost) :] - original.column_count
    hints, quadratic, fixed = original.start, original.quadratic, None
    cost, constant = sense * cost, sense * constant
    if quadratic is not None:
        fixed = reducer.fixed_values(model)
        slope = column_sums(quadratic, fixed)[0]
        cost += slope[columns]
        constant += float(slope @ fixed) / 2
        quadratic = _principal_part(quadratic, columns)
    problem = Problem(
        name=original.name,
        matrix=SparseMatrix(len(rows), start, index, value),
        lower=lower,
        upper=upper,
        cost=cost,
        quadratic=quadratic,
        constant=original.constant + constant,
        maximize=original.maximize,
        column_names=SelectedNames(original.column_names, columns),
        row_names=SelectedNames(original.row_names, rows),
        start=hints and StartingPoint(hints.x[columns], hints.state[columns]),
    )
    contradiction = model.contradiction if model.contradiction >= 0 else None
    return ReducedModel(original, problem, kept, model.history, contradiction, fixed)


def _principal_part(matrix: SparseMatrix, kept: Indices) -> SparseMatrix:
    place = np.full(matrix.row_count, -1, np.int32)
    place[kept] = np.arange(len(kept))
    if (place[matrix.index] < 0).any():
        matrix = matrix.select(np.minimum(place[matrix.index], place[matrix.entry_columns()]) >= 0)
    start = np.append(matrix.start[kept], matrix.start[-1])
    return SparseMatrix(len(kept), start, place[matrix.index], matrix.value)


def _size(problem: Problem) -> Size:
    return Size(problem.row_count, problem.column_count, len(problem.matrix.value))
