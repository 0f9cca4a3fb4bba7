"""Writing an LP file, in the part of the format that CPLEX, Gurobi and HiGHS all read.

That part has no row with two limits, and no order but that of first mention. So such a row is
written twice, and the objective mentions every column. Two comments, `\\ same row` and
`\\Objective row:`, let our own reader put the rows back as they were.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np

from pysnopt_cli.formats.lp.headings import FIRST_WORDS
from pysnopt_cli.formats.names import distinct
from pysnopt_cli.formats.writing.draft import (
    Draft,
    Texts,
    list_renamed,
    one_line,
    pieces,
    renamed,
    shortest,
    spelt,
    texts,
)
from pysnopt_cli.model.arrays import Indices, Reals

_LONGEST_NAME = 240  # CPLEX and Gurobi take 255 bytes, and a suffix may be added
_LINE_WIDTH = 80  # a line ends after the term that passes this; CPLEX takes 510 bytes
_NO_LIMIT = "-1e30"  # not every reader takes `-inf` in a row
_RESERVED = {*(word.decode() for word in FIRST_WORDS), "free", "inf", "infinity", "nan"}
_OPERATORS = re.compile(r"[-+*/^<>=:\\\s\u2010-\u2015\u2212\u2264\u2265\u2a7d\u2a7e]|;$")
_PARENTHESES = str.maketrans("[]", "()")


def lp_text(draft: Draft, remark: Callable[[str], None]) -> Iterator[str]:
    columns = renamed(list(draft.problem.column_names), _mended)
    rows = renamed(draft.row_names, _mended)
    changes = list_renamed(draft, rows, columns, remark)
    return _lines(draft, rows, texts(columns), changes)


def _mended(name: str) -> str:
    if not (name.isalnum() and name.isascii()):
        name = _OPERATORS.sub("_", one_line(name).translate(_PARENTHESES))
    if name[:1] in "0123456789.,(" or name.lower() in _RESERVED:
        name = "_" + name
    if 4 * len(name) > _LONGEST_NAME:
        name = name.encode()[:_LONGEST_NAME].decode(errors="ignore").rstrip(";")
    return name


def _lines(draft: Draft, rows: list[str], columns: Texts, changes: list[str]) -> Iterator[str]:
    problem, objective = draft.problem, draft.objective
    sums = _sums(draft, columns)
    yield f"\\Problem name: {one_line(problem.name)}\n"
    if objective:
        yield f"\\Objective row: {objective + 1}\n"
    yield "Maximize\n" if problem.maximize else "Minimize\n"
    constant = _signed(problem.constant) if problem.constant else ""
    yield f" {rows[objective]}:{sums[objective]}{constant}\nSubject To\n"
    yield from _constraints(draft, rows, sums)
    n = problem.column_count
    yield from _bounds(columns, problem.lower[:n], problem.upper[:n])
    yield "".join(f"\\ {change}\n" for change in changes)
    yield "End\n"


def _signed(value: float) -> str:
    return f" {'-' if value < 0 else '+'} {shortest(abs(value))}"


def _factor(value: float) -> str:
    return _signed(value).removesuffix(" 1") + " "


def _sums(draft: Draft, columns: Texts) -> list[str]:
    """The terms of each row. An empty row gets a zero, which every reader takes."""
    terms, products, m = draft.terms, draft.products, len(draft.row_names)
    others = np.flatnonzero(terms.row != draft.objective)
    row = np.append(np.full(len(columns), draft.objective, np.int32), terms.row[others])
    order = np.argsort(row, kind="stable")
    column = np.concatenate([np.arange(len(columns), dtype=np.int32), terms.column[others]])[order]
    value = np.append(draft.problem.cost, terms.value[others])[order]
    sums = _joined(row[order], spelt(value, _factor), columns[column], m)

    if len(products.row):
        is_square, is_halved = products.first == products.second, products.row == draft.objective
        value = products.value * (np.where(is_square, 0.5, 1.0) * np.where(is_halved, 2.0, 1.0))
        ends = np.where(is_square, " ^ 2", " * " + columns[products.first])
        inner = _joined(products.row, spelt(value, _factor), columns[products.second] + ends, m)
        for i in np.unique(products.row).tolist():
            divisor = " / 2" if i == draft.objective else ""
            sums[i] += f"\n   + [{inner[i].removeprefix(' +')} ]{divisor}"
    nothing = f" 0 {columns[0]}" if len(columns) else ""
    return [text.removeprefix(" +") or nothing for text in sums]


def _joined(row: Indices, factors: Texts, names: Texts, row_count: int) -> list[str]:
    """The sum for each row, in lines of a readable length. The terms come row by row."""
    width = sum(np.fromiter(map(len, part), np.int64, len(row)) for part in (factors, names))
    before = np.append(0, np.cumsum(width))
    start = np.searchsorted(row, np.arange(row_count + 1))
    line = (before[:-1] - before[start[row]]) // _LINE_WIDTH
    breaks = np.flatnonzero(line[1:] > line[:-1]) + 1
    factors[breaks] = "\n  " + factors[breaks]
    words = np.stack([factors, names], axis=1).ravel().tolist()
    ends = (2 * start).tolist()
    return ["".join(words[ends[i] : ends[i + 1]]) for i in range(row_count)]


def _constraints(draft: Draft, rows: list[str], sums: list[str]) -> Iterator[str]:
    lower, upper = draft.row_lower, draft.row_upper
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    low, up = np.where(has_lower, spelt(lower), _NO_LIMIT), spelt(upper)
    ends = np.where(lower == upper, " = ", " >= ").astype(object) + low
    ends = np.where(has_upper & ~has_lower, " <= " + up, ends) + "\n"
    ranged = np.flatnonzero(has_lower & has_upper & (lower != upper)).tolist()
    twins = [f"{rows[i]}_up" for i in ranged]
    twins = distinct([*rows, *twins], [True] * len(rows) + [False] * len(twins))[len(rows) :]
    for i, twin in zip(ranged, twins, strict=True):
        ends[i] += f" {twin}:{sums[i]} <= {up[i]} \\ same row\n"
    constraints = np.delete(np.arange(len(rows)), draft.objective)
    for piece in pieces(len(constraints)):
        yield "".join([f" {rows[i]}:{sums[i]}{ends[i]}" for i in constraints[piece].tolist()])


def _bounds(columns: Texts, lower: Reals, upper: Reals) -> Iterator[str]:
    listed = np.flatnonzero((lower != 0) | (upper != np.inf))
    if len(listed):
        yield "Bounds\n"
    for piece in pieces(len(listed)):
        j = listed[piece]
        name, low, up = " " + columns[j], spelt(lower[j]), spelt(upper[j])
        lines = np.select(
            [np.isinf(lower[j]) & np.isinf(upper[j]), lower[j] == upper[j], np.isinf(upper[j])],
            [name + " free", name + " = " + low, name + " >= " + low],
            " " + low + " <=" + name + " <= " + up,
        )
        yield "\n".join([*lines, ""])
