"""A graph's functions as the solver asks for them, with exact first and second derivatives."""

from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.model.tape.graph import Graph, TooDenseError
from pysnopt_cli.model.tape.kernels import Machine, plan_hessian, plan_jacobian

# What a plan may cost. A step takes 12 bytes and its slot 8, so the first part is about 500 MB.
FREE_STEPS = 25_000_000
STEPS_PER_EDGE = 30


def most_steps(graph: Graph) -> int:
    return FREE_STEPS + STEPS_PER_EDGE * len(graph.operand)


class TapeFunctions(NonlinearFunctions):
    """The graph's first function is the objective, and the others are the leading rows.

    Raises `TooDenseError` if the Jacobian is beyond `most_steps`. A Hessian that is beyond it is
    not available.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.automatic_derivatives = not graph.calls  # a library's may be wrong
        functions = np.arange(len(graph.roots), dtype=np.int32)
        self.objective_variables = graph.leading_variables(graph.reached_from(functions[:1]))
        width = graph.leading_variables(graph.reached_from(functions[1:]))

        plan = plan_jacobian(graph, most_steps(graph))
        rows = int(np.searchsorted(plan.row, 1))
        gradient = np.full(self.objective_variables, -1, np.int32)
        gradient[plan.column[:rows]] = plan.slot[:rows]
        shape = len(functions) - 1, width
        self.jacobian_pattern, order = _by_columns(shape, plan.row[rows:] - 1, plan.column[rows:])
        self._machine = Machine(graph, plan, np.concatenate([gradient, plan.slot[rows:][order]]))
        self.has_kinks = self._machine.has_kinks

        self._constraints = slice(1, len(functions))
        self._gradient = slice(len(functions), len(functions) + len(gradient))
        self._jacobian = slice(self._gradient.stop, None)

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        if derivatives:
            found = self._machine.derivatives(x)
            gradient, jacobian = found[self._gradient], found[self._jacobian]
        else:
            found = self._machine.values(x)
            gradient = np.zeros(self.objective_variables)
            jacobian = np.zeros(len(self.jacobian_pattern.index))
        return FunctionValues(found.item(0), gradient, found[self._constraints], jacobian)

    def complaint(self) -> str:
        return next((call.complaint for call in self._graph.calls if call.complaint), "")

    def hessian_pattern(self) -> SparseMatrix | None:
        return self._second_order.pattern if self._second_order else None

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        assert self._second_order
        return self._second_order.at(x, weight, np.ascontiguousarray(multipliers))

    @cached_property
    def _second_order(self) -> "Hessian | None":
        try:
            return Hessian(self._graph, most_steps(self._graph))
        except TooDenseError:
            return None


class Hessian:
    """The lower triangle for a weighted sum of a graph's functions. Raises `TooDenseError`."""

    def __init__(self, graph: Graph, steps: int) -> None:
        plan = plan_hessian(graph, steps)
        shape = graph.variable_count, graph.variable_count
        self.pattern, order = _by_columns(shape, plan.row, plan.column)
        self._machine = Machine(graph, plan, plan.slot[order])
        self._skipped = len(graph.roots)

    def at(self, x: Reals, weight: float, others: Reals) -> Reals:
        return self._machine.derivatives(x, weight, others)[self._skipped :]


def _by_columns(
    shape: tuple[int, int], row: Indices, column: Indices
) -> tuple[SparseMatrix, Indices]:
    """The pattern of entries that are listed row by row, and the order in which it has them."""
    order = np.argsort(column, kind="stable").astype(np.int32)
    start = np.zeros(shape[1] + 1, np.int32)
    np.cumsum(np.bincount(column, minlength=shape[1]), out=start[1:])
    return SparseMatrix(shape[0], start, row[order], np.zeros(len(order))), order
