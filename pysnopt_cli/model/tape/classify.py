"""Sorts a model's expressions into linear terms, a quadratic objective and general functions."""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.model.tape.functions import Hessian, TapeFunctions, most_steps
from pysnopt_cli.model.tape.graph import Degree, Graph, TooDenseError
from pysnopt_cli.model.tape.kernels import Machine, plan_jacobian

# A quadratic is multiplied out only if that takes few steps: (x1 + ... + xn)^2 is better as it is.
FREE_EXPANSION = 4_000_000
EXPANSION_PER_EDGE = 10
# Multiplied out, a sum of squares is a difference of large terms. Beyond this size their rounding
# errors would show in the eighth decimal of an objective near zero.
LARGEST_TERMS = 1e8


class UndefinedError(ValueError):
    """A linear function with a coefficient that is not a number. The objective is function 0."""

    def __init__(self, function: int) -> None:
        super().__init__(function)
        self.function = function


def add_expressions(problem: Problem, graph: Graph) -> Problem:
    """Add the graph's functions to a linear problem: the first to its objective, then one a row.

    The result is an LP or a QP where it can be. Raises `TooDenseError` and `UndefinedError`.
    """
    degree = graph.degree[graph.roots]
    linear = np.flatnonzero(degree <= Degree.LINEAR).astype(np.int32)
    problem = _add_linear(problem, graph.select(linear), linear)
    if len(linear) == len(degree):
        return problem

    count = int(np.flatnonzero(degree > Degree.LINEAR)[-1]) + 1
    graph = _without(graph, linear).select(np.arange(count, dtype=np.int32))
    functions = TapeFunctions(graph)
    if count == 1 and degree[0] == Degree.QUADRATIC:
        quadratic = _as_quadratic(problem, graph, functions)
        if quadratic:
            return quadratic
    return replace(problem, functions=functions)


def _add_linear(problem: Problem, graph: Graph, functions: Indices) -> Problem:
    """Move slopes into the matrix and the cost, and a row's constant into its bounds."""
    plan = plan_jacobian(graph, most_steps(graph))
    found = Machine(graph, plan, plan.slot).derivatives(np.zeros(graph.variable_count))
    owner = np.concatenate([functions, functions[plan.row]])
    if not np.isfinite(found).all():
        raise UndefinedError(int(owner[~np.isfinite(found)][0]))
    constant = np.zeros(problem.row_count + 1)
    constant[functions] = found[: len(functions)]
    shift = np.concatenate([np.zeros(problem.column_count), constant[1:]])

    row, slope = functions[plan.row] - 1, found[len(functions) :]
    cost = problem.cost + np.bincount(plan.column[row < 0], slope[row < 0], problem.column_count)
    matrix = problem.matrix
    if (row >= 0).any():
        matrix = SparseMatrix.from_entries(
            matrix.shape,
            np.concatenate([matrix.index, row[row >= 0]]),
            np.concatenate([matrix.entry_columns(), plan.column[row >= 0]]),
            np.concatenate([matrix.value, slope[row >= 0]]),
        )
    return replace(
        problem,
        matrix=matrix,
        cost=cost,
        constant=problem.constant + float(constant[0]),
        lower=problem.lower - shift,
        upper=problem.upper - shift,
    )


def _without(graph: Graph, functions: Indices) -> Graph:
    """The graph with some linear functions made zero. The root of each is a sum."""
    emptied = np.zeros(len(graph.opcode), np.bool_)
    emptied[graph.roots[functions]] = True
    edges = emptied.repeat(np.diff(graph.first))
    return graph._replace(
        operand=np.where(edges, np.int32(0), graph.operand),
        coefficient=np.where(edges, 0.0, graph.coefficient),
    )


def _as_quadratic(problem: Problem, graph: Graph, functions: TapeFunctions) -> Problem | None:
    """The problem with its objective multiplied out, unless that is dense or loses accuracy."""
    try:
        hessian = Hessian(graph, FREE_EXPANSION + EXPANSION_PER_EDGE * len(graph.operand))
    except TooDenseError:
        return None
    n = problem.column_count
    origin = np.zeros(n)
    constant, gradient, _, _ = functions.evaluate(origin, True)
    gradient = np.concatenate([gradient, origin[len(gradient) :]])
    quadratic = _symmetric(hessian.pattern.with_values(hessian.at(origin, 1.0, origin)), n)

    x = np.clip(problem.start.x if problem.start else origin, problem.lower[:n], problem.upper[:n])
    with np.errstate(all="ignore"):
        cancelling = _term_sizes(gradient, quadratic, np.abs(x))
        cancelling /= max(1.0, abs(functions.evaluate(x, False).objective))
    if not (abs(constant) <= LARGEST_TERMS and cancelling <= LARGEST_TERMS):
        return None
    cost = problem.cost + gradient
    quadratic = quadratic.select(quadratic.value != 0)
    return replace(
        problem,
        constant=problem.constant + constant,
        cost=cost,
        quadratic=quadratic if len(quadratic.value) else None,
    )


def _term_sizes(gradient: Reals, quadratic: SparseMatrix, size: Reals) -> float:
    curved = quadratic.with_values(np.abs(quadratic.value)).times(size)
    return float(size @ (np.abs(gradient) + curved / 2))


def _symmetric(lower: SparseMatrix, size: int) -> SparseMatrix:
    row, column = lower.index, lower.entry_columns()
    off = row != column
    return SparseMatrix.from_entries(
        (size, size),
        np.concatenate([row, column[off]]),
        np.concatenate([column, row[off]]),
        np.concatenate([lower.value, lower.value[off]]),
    )
