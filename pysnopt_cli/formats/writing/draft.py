"""A model as both formats state it: with its objective as a row, and its terms as lists."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.mps.quadratic_rows import QuadraticRows
from pysnopt_cli.formats.names import distinct
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.problem import Problem

Texts: TypeAlias = NDArray[Any]  # of strings, so that indexing and `+` work on all at once

PIECE = 50_000  # lines or terms that are put together at a time


class UnwritableError(ValueError):
    """The format cannot state this model."""


class Terms(NamedTuple):
    """Row `row` gains `value` x[column]."""

    row: Indices
    column: Indices
    value: Reals


class Products(NamedTuple):
    """The lower triangles: in row `row`, Q[first, second] is `value`, for a term x'Qx/2."""

    row: Indices
    first: Indices
    second: Indices
    value: Reals


class Draft(NamedTuple):
    problem: Problem  # for the name, the sense, the constant and the columns
    row_names: list[str]
    row_lower: Reals
    row_upper: Reals
    objective: int
    terms: Terms  # column by column
    products: Products  # row by row

    @classmethod
    def of(cls, problem: Problem) -> Self:
        if problem.functions and not isinstance(problem.functions, QuadraticRows):
            raise UnwritableError("it has nonlinear functions, which MPS and LP files cannot hold")
        if problem.complements:
            raise UnwritableError("MPS and LP files cannot hold its complementarity constraints")
        n, matrix, objective = problem.column_count, problem.matrix, problem.objective_row
        names, lower, upper = list(problem.row_names), problem.lower[n:], problem.upper[n:]
        terms, added = Terms(matrix.index, matrix.entry_columns(), matrix.value), 0
        if objective is None:
            objective, added = 0, 1
            names = distinct(["OBJ", *names], [False] + [True] * len(names))
            lower, upper = np.append(-np.inf, lower), np.append(np.inf, upper)
            priced = np.flatnonzero(problem.cost)
            places = matrix.start[priced]
            terms = Terms(
                np.insert(terms.row + 1, places, 0),
                np.insert(terms.column, places, priced),
                np.insert(terms.value, places, problem.cost[priced]),
            )
        products = _products(problem, objective, added)
        return cls(problem, names, lower, upper, objective, terms, products)


def _products(problem: Problem, objective: int, added_rows: int) -> Products:
    none = np.zeros(0, np.int32)
    parts = [Products(none, none, none, np.zeros(0))]
    if q := problem.quadratic:
        row = np.full(len(q.index), objective, np.int32)
        parts.append(Products(row, q.index, q.entry_columns(), q.value))
    if isinstance(problem.functions, QuadraticRows):
        row, first, second, value = problem.functions.lower_triangles()
        parts.append(Products(row + added_rows, first, second, value))
    row, first, second, value = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((first, second, row))
    order = order[first[order] >= second[order]]
    is_new = np.ones(len(order), bool)
    is_new[1:] = np.diff([row[order], first[order], second[order]]).any(axis=0)
    sums = np.bincount(np.cumsum(is_new) - 1, value[order]).astype(float)
    kept = order[is_new]
    return Products(row[kept], first[kept], second[kept], sums)


def shortest(value: float) -> str:
    """The fewest digits that read back as this very number."""
    return repr(value).removesuffix(".0")


def spelt(values: Reals, spell: Callable[[float], str] = shortest) -> Texts:
    """Models repeat their numbers, and each is spelt once."""
    different, place = np.unique(values + 0.0, return_inverse=True)
    return texts(list(map(spell, different.tolist())))[place]


def texts(strings: Sequence[str]) -> Texts:
    return np.array(strings, dtype=object)


def pieces(count: int) -> Iterator[slice]:
    return (slice(start, start + PIECE) for start in range(0, count, PIECE))


def renamed(names: Sequence[str], mend: Callable[[str], str]) -> list[str]:
    """The names as `mend` makes them, all different. One that needs no mending keeps its place."""
    wanted = list(map(mend, names))
    firsts = dict(zip(reversed(names), reversed(range(len(names))), strict=True))
    return distinct(wanted, [firsts.get(name) == k for k, name in enumerate(wanted)])


def list_renamed(
    draft: Draft, rows: Sequence[str], columns: Sequence[str], remark: Callable[[str], None]
) -> list[str]:
    """A line for each name that was changed, for the file's comments. Also remarks on them."""
    changes = [
        (kind, old, new)
        for kind, olds, news in (
            ("column", draft.problem.column_names, columns),
            ("row", draft.row_names, rows),
        )
        for old, new in zip(olds, news, strict=True)
        if old != new
    ]
    if changes:
        kind, old, new = changes[0]
        others = f", and {len(changes) - 1:,} more names change" if len(changes) > 1 else ""
        remark(
            f"to fit this format, {kind} {quoted(old)} becomes {quoted(new)}{others};"
            " comments at the end of the file list the changes"
        )
    return [f"{kind} {new} was {one_line(old)}" for kind, old, new in changes]


def one_line(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else "_" for c in text)
