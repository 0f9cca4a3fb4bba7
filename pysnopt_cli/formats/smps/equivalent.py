"""The deterministic equivalent: a copy of each stage for each of its nodes, and expected costs."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import overload

import numpy as np

from pysnopt_cli.formats.mps.rows import RowData, made_infinite
from pysnopt_cli.formats.smps.core import Core
from pysnopt_cli.formats.smps.elements import Kind
from pysnopt_cli.formats.smps.periods import Stages
from pysnopt_cli.formats.smps.tree import Level
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix


class Copies(Sequence[str]):
    """The rows, or the columns, of the equivalent: stage after stage, and node after node.

    As a sequence it has their names. After the first stage, node k's copy of X is `X@k`.
    """

    def __init__(self, names: Sequence[str], stage: Indices, counts: list[int]) -> None:
        order = np.argsort(stage, kind="stable").astype(np.int32)
        ends = np.searchsorted(stage[order], np.arange(len(counts) + 1))
        self.members = np.split(order, ends)[1:-1]
        self.stage, self.place = stage, np.zeros(len(stage), np.int32)
        for members in self.members:
            self.place[members] = np.arange(len(members))
        self._widths = np.diff(ends)
        self._starts = [0, *accumulate((self._widths * counts).tolist())]
        self._names, self._counts = list(names), counts

    def number(self, originals: Indices, nodes: Indices) -> Indices:
        """The numbers of the copies at nodes of the originals' own stages."""
        stage = self.stage[originals]
        numbers = np.take(self._starts, stage) + self.place[originals] + nodes * self._widths[stage]
        return np.asarray(numbers, np.int32)

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, place: int) -> str: ...
    @overload
    def __getitem__(self, place: slice) -> list[str]: ...
    def __getitem__(self, place: int | slice) -> str | list[str]:
        if isinstance(place, slice):
            return [self[k] for k in range(len(self))[place]]
        number = range(len(self))[place]
        stage = bisect_right(self._starts, number) - 1
        node, k = divmod(number - self._starts[stage], len(self.members[stage]))
        return self._names[int(self.members[stage][k])] + _suffix(stage, node)

    def __iter__(self) -> Iterator[str]:
        for stage, members in enumerate(self.members):
            names = [self._names[k] for k in members]
            for node in range(self._counts[stage]):
                suffix = _suffix(stage, node)
                yield from (name + suffix for name in names)


def _suffix(stage: int, node: int) -> str:
    return f"@{node + 1}" if stage else ""


def stage_sizes(core: Core, stages: Stages) -> list[int]:
    """The rows, columns and nonzeros of each stage."""
    parts = np.concatenate(
        [stages.of_row, stages.of_column, stages.of_row[core.problem.matrix.index]]
    )
    sizes: list[int] = np.bincount(parts[parts >= 0], minlength=len(stages.numbers)).tolist()
    return sizes


def build_equivalent(core: Core, stages: Stages, tree: list[Level], infinity: float) -> Problem:
    """The objective stays a row of the first stage. Other free rows are left out."""
    problem, counts = core.problem, [len(level.parent) for level in tree]
    objective, row_stage = problem.objective_row, stages.of_row.copy()
    if objective is not None:
        row_stage[objective] = 0
    rows = Copies(problem.row_names, row_stage, counts)
    columns = Copies(problem.column_names, stages.of_column, counts)

    weights = [
        level.probability.repeat(len(c)) for level, c in zip(tree, columns.members, strict=True)
    ]
    cost = _spread(problem.cost, Kind.COST, columns, tree) * np.concatenate(weights)
    lower = made_infinite(_spread(problem.lower, Kind.LOWER, columns, tree), infinity)
    upper = made_infinite(_spread(problem.upper, Kind.UPPER, columns, tree), infinity)
    row_lower, row_upper = RowData(
        _spread(core.row_data.types.astype(float), None, rows, tree).astype(np.int8),
        _spread(core.row_data.rhs, Kind.RHS, rows, tree),
        _spread(core.row_data.ranges, Kind.RANGE, rows, tree),
    ).limits(infinity)

    triplets = list(_entries(problem.matrix, stages, tree, rows, columns))
    if objective is not None:
        objective = int(rows.place[objective])
        priced = np.flatnonzero(cost).astype(np.int32)
        triplets.append((np.full(len(priced), objective, np.int32), priced, cost[priced]))
    return Problem(
        name=problem.name,
        matrix=SparseMatrix.from_entries(
            (len(rows), len(columns)), *map(np.concatenate, zip(*triplets, strict=True))
        ),
        lower=np.concatenate([lower, row_lower]),
        upper=np.concatenate([upper, row_upper]),
        cost=cost,
        column_names=columns,
        row_names=rows,
        constant=_expected_constant(problem, tree[-1]),
        maximize=problem.maximize,
        objective_row=objective,
        set_names=problem.set_names,
        former_columns=problem.former_columns
        and partial(_former_copies, problem, stages.of_column, counts),
    )


def _former_copies(core: Problem, stage: Indices, counts: list[int]) -> Sequence[str]:
    """A marker that was taken for a column had the stage of the column before it."""
    names = core.former_columns() if core.former_columns else core.column_names
    places = {name: j for j, name in enumerate(core.column_names)}
    before = np.maximum.accumulate([places.get(name, 0) for name in names], dtype=np.intp)
    return Copies(names, stage[before], counts)


def _spread(usual: Reals, kind: Kind | None, copies: Copies, tree: list[Level]) -> Reals:
    """A number for each copy: the core's, or the node's own where it is random."""
    parts = []
    for level, members in zip(tree, copies.members, strict=True):
        table = np.tile(usual[members], (len(level.parent), 1))
        for k, element in enumerate(level.elements):
            if element.kind == kind:
                original = element.row if kind in (Kind.RHS, Kind.RANGE) else element.column
                table[:, copies.place[original]] = level.values[:, k]
        parts.append(table.ravel())
    return np.concatenate(parts)


def _entries(
    matrix: SparseMatrix, stages: Stages, tree: list[Level], rows: Copies, columns: Copies
) -> Iterator[tuple[Indices, Indices, Reals]]:
    """A node's rows have their entries in its own columns and in those of its ancestors."""
    entry_columns, entry_stage = matrix.entry_columns(), stages.of_row[matrix.index]
    for stage, level in enumerate(tree):
        random = [k for k, element in enumerate(level.elements) if element.kind == Kind.ENTRY]
        i = np.array([level.elements[k].row for k in random], np.int32)
        j = np.array([level.elements[k].column for k in random], np.int32)
        fixed = np.flatnonzero(entry_stage == stage)
        height = np.int64(matrix.row_count)
        fixed = fixed[~np.isin(entry_columns[fixed] * height + matrix.index[fixed], j * height + i)]
        i, j = np.concatenate([matrix.index[fixed], i]), np.concatenate([entry_columns[fixed], j])
        nodes = np.arange(len(level.parent), dtype=np.int32)
        values = np.hstack([np.tile(matrix.value[fixed], (len(nodes), 1)), level.values[:, random]])

        owners, ancestors = np.empty(values.shape, np.int32), nodes
        for earlier in range(stage, int(stages.of_column[j].min(initial=stage)) - 1, -1):
            owners[:, stages.of_column[j] == earlier] = ancestors[:, None]
            ancestors = tree[earlier].parent[ancestors]
        kept = values != 0
        yield rows.number(i, nodes[:, None])[kept], columns.number(j, owners)[kept], values[kept]


def _expected_constant(problem: Problem, leaves: Level) -> float:
    for k, element in enumerate(leaves.elements):
        if element.kind == Kind.CONSTANT:
            return -float(leaves.probability @ leaves.values[:, k])
    return problem.constant
