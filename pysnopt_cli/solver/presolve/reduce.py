"""The order of the reductions."""

from collections.abc import Callable, Iterator

from pysnopt_cli.model.events.presolve import REDUCTIONS, Presolved, Size
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.presolve import reducer
from pysnopt_cli.solver.presolve.reduced import ReducedModel, SelectedNames

MOST_ROUNDS = 20
WORTHWHILE = 0.08  # the share of the variables that a round must remove to earn another
# The elements that one substitution may add. The sparse ones go first, as in Markowitz's rule.
GROWTH_LIMITS = (-1, 5, 25)


def presolve(problem: Problem, control: RunControl) -> ReducedModel:
    """A smaller LP with the same optimum. A signal or the time limit raises `HaltError`."""
    sense = -1.0 if problem.maximize else 1.0
    model = reducer.Model(problem.matrix, problem.lower, problem.upper, sense * problem.cost)
    reducer.apply_local_rules(model)
    for number in range(MOST_ROUNDS):
        if model.contradiction >= 0:
            break
        before = model.remaining
        for search in _searches(is_first=number == 0):
            control.poll()
            search(model)
        if before - model.remaining <= WORTHWHILE * before:
            break
    reduced = _extract(problem, model, sense)
    if control.listener:
        counts = dict(zip(REDUCTIONS, reducer.count_reductions(model), strict=True))
        control.notify(Presolved(_size(problem), _size(reduced.problem), counts))
    return reduced


def _searches(is_first: bool) -> Iterator[Callable[[reducer.Model], None]]:
    yield reducer.merge_parallel_lines
    yield reducer.propagate_bounds
    yield lambda model: reducer.substitute_free_columns(model, GROWTH_LIMITS)
    if is_first:  # the later rounds seldom uncover more
        yield reducer.remove_dependent_equations
    yield reducer.apply_local_rules


def _extract(original: Problem, model: reducer.Model, sense: float) -> ReducedModel:
    kept, start, index, value, lower, upper, cost, constant = reducer.extract(model)
    columns, rows = kept[: len(cost)], kept[len(cost) :] - original.column_count
    hints = original.start
    problem = Problem(
        name=original.name,
        matrix=SparseMatrix(len(rows), start, index, value),
        lower=lower,
        upper=upper,
        cost=sense * cost,
        constant=original.constant + sense * constant,
        maximize=original.maximize,
        column_names=SelectedNames(original.column_names, columns),
        row_names=SelectedNames(original.row_names, rows),
        start=hints and StartingPoint(hints.x[columns], hints.state[columns]),
    )
    contradiction = model.contradiction if model.contradiction >= 0 else None
    return ReducedModel(original, problem, kept, model.history, contradiction)


def _size(problem: Problem) -> Size:
    return Size(problem.row_count, problem.column_count, len(problem.matrix.value))
