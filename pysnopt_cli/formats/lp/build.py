"""From an LP file to a `Problem`. Its objective becomes a free row, as in MPS."""

import os
from collections.abc import Callable

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.lp import columns
from pysnopt_cli.formats.lp.kernels import Statements
from pysnopt_cli.formats.lp.sections import Outline, read_text
from pysnopt_cli.formats.mps.build import check_nonlinear_counts, dense_row
from pysnopt_cli.formats.mps.codes import BoundType, RowType
from pysnopt_cli.formats.mps.entries import build_matrix, require_finite
from pysnopt_cli.formats.mps.objective import is_reversed, objective_row
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.formats.names import Names, distinct
from pysnopt_cli.formats.source import Source, split_suffix
from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem


def read_lp(
    source: Source, options: Options, doubts: Doubts, echo: Callable[[str], None] | None
) -> Problem:
    outline = Outline(read_text(source, echo, options.list_limit), doubts)
    statements, preamble = outline.parse(), outline.preamble
    terms, sections = statements.terms, Sections()
    maximize, goals = outline.maximize, outline.goals
    del outline  # and with it the text

    bounds, listed = Records.taken_from(statements.bounds), Records.taken_from(statements.listed)
    if statements.undecided.count:
        bounds = columns.decide_numerals(statements, bounds, doubts)
    if not (n := terms.columns.count):
        raise doubts.fault(None, "the model has no variables")
    sections.column_names = names = Names(*terms.columns.contents())
    by_column = terms.entries.by_owner(n)
    terms.entries.take()
    sections.regular = by_column.is_regular(statements.rows.count)
    sections.entries = entries = Records.taken_from(by_column)
    products = Records.taken_from(terms.products)
    if not (preamble.by_highs or preamble.by_gurobi):
        _check_names(names, entries, products, bounds.joined(listed), doubts)

    rows, limits = Records.taken_from(statements.rows), Records.taken_from(statements.limits)
    product_rows = Records.taken_from(terms.product_rows).target
    row_names = _row_names(statements, rows, doubts)
    if first := max(preamble.objective_place, options.nonlinear_constraints):
        order = _with_objectives_at(first, rows)
        place = np.argsort(order).astype(np.int32)
        rows, row_names = rows[order], Names.of(np.array(list(row_names), object)[order])
        for numbers in rows.target, entries.target, limits.target, product_rows:
            numbers[:] = place[numbers]
        goals = {int(place[row]): goal for row, goal in goals.items()}
    sections.rows, sections.row_names, sections.goals = rows, row_names, goals

    check_nonlinear_counts(sections, options, doubts)
    matrix = build_matrix(sections, options, doubts)
    types = np.where(rows.key, RowType.N.value, RowType.E.value).astype(np.int8)
    objective = objective_row(sections, types, options, doubts)
    is_free = objective is not None and bool(rows.key[objective])
    quadratic = functions = None
    if len(products):
        from pysnopt_cli.formats.mps.quadratic import OBJECTIVE, symmetric_terms

        require_finite(products, doubts)
        product_rows[product_rows == objective] = OBJECTIVE
        quadratic, functions = symmetric_terms(
            products, product_rows, products.value, n, options, doubts
        )

    lower, upper = np.full(n + len(rows), -np.inf), np.full(n + len(rows), np.inf)
    lower[:n], upper[:n] = options.lower_bound, options.upper_bound
    _limit("column", names, bounds, lower[:n], upper[:n], options.infinite_bound, doubts)
    _limit("row", row_names, limits, lower[n:], upper[n:], options.infinite_bound, doubts)
    columns.warn_of_negative_uppers(bounds, lower[:n], upper[:n], names, doubts)
    if len(listed):
        columns.relax(listed, lower, upper, doubts)
    stem = "" if source.path == "-" else os.path.basename(split_suffix(source.path)[0])
    return Problem(
        name=stem if preamble.name is None else preamble.name,
        matrix=matrix,
        lower=lower,
        upper=upper,
        cost=dense_row(matrix, objective),
        column_names=names,
        row_names=row_names,
        constant=float(rows.value[objective]) if is_free else 0.0,
        maximize=maximize != is_reversed(sections, objective, options, doubts),
        objective_row=objective if is_free else None,
        quadratic=quadratic,
        functions=functions,
    )


def _check_names(
    names: Names, entries: Records, products: Records, late: Records, doubts: Doubts
) -> None:
    """In a file that a person may have written. `late` are the bounds and the lists."""
    in_rows = [(entries.owner, entries.line), (products.owner, products.line)]
    in_rows.append((products.target, products.line))
    columns.check_names(names, [*in_rows, (late.target, late.line)], doubts)
    used = 1 + max(int(numbers.max(initial=-1)) for numbers, _ in in_rows)
    if used < len(names):
        columns.warn_of_other_case(names, used, late, doubts)


def _row_names(statements: Statements, rows: Records, doubts: Doubts) -> Names:
    """A row without a label is `obj`, or `c` and its number. One label may be on several rows."""
    labels = Names(*statements.labels.contents())
    if len(labels) == len(rows):
        return labels
    given, objectives = list(labels), int(rows.key.sum())
    wanted = [
        given[label] if label >= 0 else "obj" if i < objectives else f"c{i + 1 - objectives}"
        for i, label in enumerate(rows.owner.tolist())
    ]
    labelled = rows[rows.owner >= 0]
    again = labelled.repeats(labelled.owner)
    is_kept = rows.owner >= 0
    is_kept[again.target] = False
    names = distinct(wanted, is_kept.tolist())

    def text(k: int) -> str:
        row = again.target[k]
        return f"an earlier row is {quoted(wanted[row])} too, so this is {quoted(names[row])}"

    doubts.add_each("repeated label", again.line, text, harmless=True)
    return Names.of(names)


def _with_objectives_at(first: int, rows: Records) -> Indices:
    """The rows in a new order. They are read with the objectives first."""
    count = int(rows.key.sum())
    constraints = rows.target[count:]
    return np.concatenate([constraints[:first], rows.target[:count], constraints[first:]])


def _limit(
    kind: str,
    names: Names,
    items: Records,
    lower: Reals,
    upper: Reals,
    infinity: float,
    doubts: Doubts,
) -> None:
    """Apply the items to the limits of the rows, or of the columns."""
    too_high = (items.value >= infinity) & (items.key != BoundType.UP.value)
    too_low = (items.value <= -infinity) & (items.key != BoundType.LO.value)
    if (unreachable := too_high | too_low).any():
        k = int(unreachable.argmax())
        cause = f"{kind} {quoted(names[items.target[k]])} cannot reach {items.value[k]:g}"
        raise doubts.fault(items.line[k], f"{cause}, which counts as infinite (see Infinite bound)")
    columns.apply_limits(items, lower, upper)
    lower[np.abs(lower) >= infinity] = -np.inf
    upper[np.abs(upper) >= infinity] = np.inf
