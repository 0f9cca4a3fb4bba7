"""The model with the products of its pairs' gaps as a penalty.

Leyffer, Lopez-Calva and Nocedal, "Interior methods for mathematical programs with complementarity
constraints", 2006. A new column p_k >= 0 takes up the gap of pair k's row, so that the penalty is
the quadratic term  weight sum of p_k sign_k (x_j - bound_k),  and the functions stay as they are.
"""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.complementarity.pairs import Hold, Pairs


class Penalty:
    def __init__(self, pairs: Pairs) -> None:
        self._pairs, model = pairs, pairs.relaxation
        self._n, self._rows = model.column_count, pairs.variable[Hold.ROW]
        self._added = self._n + np.arange(pairs.count)
        on_levels = pairs.held(np.full(pairs.count, Hold.ROW, np.int8))
        matrix = SparseMatrix.from_entries(
            (model.row_count, self._n + pairs.count),
            np.concatenate([model.matrix.index, self._rows - self._n]),
            np.concatenate([model.matrix.entry_columns(), self._added]),
            np.concatenate([model.matrix.value, -pairs.sign]),
        )
        if units := model.stated_units:
            widened = self._widened(units.variables, units.variables[self._rows])
            units = units._replace(variables=widened)
        self._model = replace(
            model,
            matrix=matrix,
            lower=self._widened(on_levels.lower, 0.0),
            upper=self._widened(on_levels.upper, np.inf),
            column_names=[*model.column_names, *(f"gap{k + 1}" for k in range(pairs.count))],
            start=None,
            stated_units=units,
        )

    def weighted(self, weight: float) -> Problem:
        pairs, model, size = self._pairs, self._model, self._model.column_count
        columns, slopes = pairs.variable[Hold.COLUMN], pairs.sign * weight
        slopes *= -1 if model.maximize else 1
        own = model.quadratic or SparseMatrix.from_entries((0, 0), [], [], [])
        quadratic = SparseMatrix.from_entries(
            (size, size),
            np.concatenate([own.index, columns, self._added]),
            np.concatenate([own.entry_columns(), self._added, columns]),
            np.concatenate([own.value, slopes, slopes]),
        )
        cost = np.concatenate([model.cost, -slopes * pairs.bound[Hold.COLUMN]])
        return replace(model, cost=cost, quadratic=quadratic)

    def with_gaps(self, basis: Basis) -> Basis:
        """One of the model's, as a start. An open gap takes its row's place."""
        gaps, rows = self._pairs.gaps(basis.value)[Hold.ROW], self._rows
        state, value = basis.state.copy(), basis.value.copy()
        is_basic = state[rows] == State.BASIC
        added = np.select([gaps == 0, is_basic], [State.AT_LOWER, State.BASIC], State.SUPERBASIC)
        state[rows[(gaps > 0) | ~is_basic]] = State.AT_LOWER
        value[rows] = self._pairs.bound[Hold.ROW]
        return Basis(np.insert(state, self._n, added), self._widened(value, gaps))

    def without_gaps(self, basis: Basis) -> Basis:
        state, value = np.delete(basis.state, self._added), np.delete(basis.value, self._added)
        np.add.at(value, self._rows, self._pairs.sign * basis.value[self._added])
        is_free = basis.state[self._added] >= State.SUPERBASIC
        np.maximum.at(state, self._rows[is_free], basis.state[self._added][is_free])
        return Basis(state, value)

    def _widened(self, values: Reals, added: float | Reals) -> Reals:
        return np.insert(values, self._n, np.broadcast_to(added, self._pairs.count))
