"""A presolved LP or QP, and the way from its solutions back to the original's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from pysnopt_cli.model.arrays import Indices, Reals, States
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.linalg.kernels import column_sums, row_sums
from pysnopt_cli.solver.presolve.reducer import History

_BETWEEN = State.SUPERBASIC  # to postsolve: nonbasic, and on neither bound


@dataclass(frozen=True, eq=False)
class ReducedModel:
    original: Problem
    problem: Problem
    kept: Indices  # the original number of each variable of `problem`
    history: History
    contradiction: int | None  # a row, as a variable of the original, that seems impossible to meet
    fixed: Reals | None  # of a QP: the original's columns that were fixed, and 0 for the others

    def restore(self, basis: Basis, duals: Reals) -> tuple[Basis, Reals]:
        """The original's basis and duals. Every column needs a value; optimality is not needed."""
        problem, original = self.problem, self.original
        sense = -1.0 if problem.maximize else 1.0
        x = basis.value[: problem.column_count]
        value = np.concatenate((x, row_sums(problem.matrix, x)[0]))
        priced = column_sums(problem.matrix, duals)[0]
        slope = np.zeros(original.column_count)
        if original.quadratic is not None:
            assert problem.quadratic is not None
            assert self.fixed is not None
            whole = self.fixed.copy()
            whole[self.kept[: len(x)]] = x
            slope = sense * column_sums(original.quadratic, whole)[0]
            priced -= column_sums(problem.quadratic, x)[0]
        reduced = sense * np.concatenate((problem.cost - priced, duals))
        basic = basis.state == State.BASIC
        reduced[basic] = 0.0
        state = np.where(basic, basis.state, _nonbasic_states(problem, basis.value, reduced))
        value, reduced, state = self._undo(value, reduced, state, slope, 1.0)
        columns = original.column_count
        value[columns:] = row_sums(original.matrix, value)[0]
        between = state == _BETWEEN
        if original.quadratic is not None:  # there it is superbasic
            between &= (value <= original.lower) | (value >= original.upper)
        state[between] = value[between] >= original.upper[between]
        return Basis(state, value), sense * reduced[columns:] + 0.0

    def restore_proof(self, multipliers: Reals) -> Reals:
        """The original's Farkas multipliers, which are duals of the model without its costs."""
        slope = np.concatenate((-column_sums(self.problem.matrix, multipliers)[0], multipliers))
        state = np.where(slope == 0, State.BASIC, slope < 0).astype(np.int8)
        flat = np.zeros(self.original.column_count)
        return self._undo(np.zeros(len(slope)), slope, state, flat, 0.0)[1][len(flat) :]

    def _undo(
        self, value: Reals, reduced: Reals, state: States, slope: Reals, cost_weight: float
    ) -> tuple[Reals, Reals, States]:
        count = len(self.original.lower)
        values, reduced_costs = np.zeros(count), np.zeros(count)
        states = np.full(count, State.BASIC, np.int8)  # which the free rows stay
        values[self.kept], reduced_costs[self.kept], states[self.kept] = value, reduced, state
        self.history.undo(values, reduced_costs, states, slope, cost_weight)
        return values, reduced_costs, states


def _nonbasic_states(problem: Problem, value: Reals, reduced: Reals) -> States:
    """A variable with equal bounds is on the one that its reduced cost presses against."""
    lower, upper = problem.lower, problem.upper
    state = np.where(lower == upper, reduced < 0, value >= upper).astype(np.int8)
    state[(lower < value) & (value < upper)] = _BETWEEN
    return state


class SelectedNames(Sequence[str]):
    """Some of a model's names, looked up only if a message needs one."""

    def __init__(self, names: Sequence[str], chosen: Indices) -> None:
        self._names, self._chosen = names, chosen

    def __len__(self) -> int:
        return len(self._chosen)

    @overload
    def __getitem__(self, place: int) -> str: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[str]: ...
    def __getitem__(self, place: int | slice) -> str | Sequence[str]:
        if isinstance(place, slice):
            return SelectedNames(self._names, self._chosen[place])
        return self._names[int(self._chosen[place])]
