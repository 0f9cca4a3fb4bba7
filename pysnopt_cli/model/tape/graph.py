"""Functions as a graph of operations, and the plans that give their derivatives."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pysnopt_cli.model.arrays import Indices, Mask, Reals, States

if TYPE_CHECKING:
    from pysnopt_cli.model.tape.kernels import Call


class Degree(IntEnum):
    """What kind of function of the variables a node is, judged by its form."""

    CONSTANT = 0
    LINEAR = 1
    QUADRATIC = 2
    GENERAL = 3


class Graph(NamedTuple):
    """Node 0 is the constant 1, node j + 1 is variable j, and each later one is an operation.

    Node k applies `opcode[k]` to the earlier nodes `operand[first[k] : first[k + 1]]`: its
    edges. A subexpression that is used twice is stored once. Each function has a root, which is
    an operation that nothing else uses.
    """

    variable_count: int
    opcode: States
    degree: States
    first: Indices
    operand: Indices
    coefficient: Reals  # per edge, of a sum
    roots: Indices
    calls: tuple[Call, ...]  # of imported functions

    def reached_from(self, functions: Indices) -> Mask:
        """The nodes on which some functions depend."""
        from pysnopt_cli.model.tape.kernels import mark_operands  # which imports this module

        reached = np.zeros(len(self.opcode), np.bool_)
        reached[self.roots[functions]] = True
        mark_operands(self.first, self.operand, reached.view(np.int8))
        return reached

    def leading_variables(self, reached: Mask) -> int:
        """The length of the shortest run of leading variables that has all those marked."""
        used = np.flatnonzero(reached[1 : self.variable_count + 1])
        return int(used[-1]) + 1 if len(used) else 0

    def select(self, functions: Indices) -> Graph:
        """These functions alone, over the leading variables that they need."""
        keep = self.reached_from(functions)
        variable_count = self.leading_variables(keep)
        keep[: variable_count + 1] = True
        renumbered = np.cumsum(keep, dtype=np.int32) - np.int32(1)
        edge_counts = np.diff(self.first)
        edges = keep.repeat(edge_counts)
        first = np.zeros(renumbered[-1] + 2, np.int32)
        np.cumsum(edge_counts[keep], out=first[1:])
        return Graph(
            variable_count,
            self.opcode[keep],
            self.degree[keep],
            first,
            renumbered[self.operand[edges]],
            self.coefficient[edges],
            renumbered[self.roots[functions]],
            self.calls,
        )


class Plan(NamedTuple):
    """A sparse derivative as a list of steps  w[target] += w[source] * w[factor].

    The layout of the work array w is in `gradients.pxi`. Entry k of the derivative lies in
    `row[k]` and `column[k]`, and is found in w[slot[k]] after the last step.
    """

    steps: Indices  # target, source and factor, step after step
    size: int  # of w
    second_order: bool
    row: Indices
    column: Indices
    slot: Indices


class TooDenseError(ValueError):
    """A derivative that takes more steps than it was allowed."""
