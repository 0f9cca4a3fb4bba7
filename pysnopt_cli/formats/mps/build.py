"""From the scanned sections to a `Problem`."""

import numpy as np

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.mps.bounds import column_limits, initial_point
from pysnopt_cli.formats.mps.codes import RowType
from pysnopt_cli.formats.mps.entries import build_matrix
from pysnopt_cli.formats.mps.former import former_columns
from pysnopt_cli.formats.mps.objective import is_maximized, is_reversed, objective_row
from pysnopt_cli.formats.mps.records import Records, Sections
from pysnopt_cli.formats.mps.rows import RowData, read_rows, row_values
from pysnopt_cli.formats.mps.sets import choose_set
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem, SetNames, StartingPoint
from pysnopt_cli.model.sparse import SparseMatrix


def build_problem(sections: Sections, options: Options, doubts: Doubts) -> tuple[Problem, RowData]:
    """The model, and the right-hand sides and ranges from which its rows' limits came."""
    infinity, set_names = options.infinite_bound, sections.set_names
    check_nonlinear_counts(sections, options, doubts)
    rhs = choose_set("RHS", sections.rhs, set_names, options.rhs, doubts)
    ranges = choose_set("RANGES", sections.ranges, set_names, options.ranges, doubts)
    bounds = choose_set("BOUNDS", sections.bounds, set_names, options.bounds, doubts)

    matrix = build_matrix(sections, options, doubts)
    rows = read_rows(sections, rhs.records, ranges.records, infinity, doubts)
    row_lower, row_upper = rows.limits(infinity)
    lower, upper = column_limits(sections, bounds.records, options, doubts)
    objective = objective_row(sections, rows.types, options, doubts)
    is_free = objective is not None and rows.types[objective] == RowType.N
    quadratic = functions = None
    if len(sections.quadratic):
        from pysnopt_cli.formats.mps.quadratic import quadratic_terms

        quadratic, functions = quadratic_terms(sections, objective, options, doubts)

    maximize = is_maximized(sections, options, doubts)
    problem = Problem(
        name=sections.name,
        matrix=matrix,
        lower=np.concatenate([lower, row_lower]),
        upper=np.concatenate([upper, row_upper]),
        cost=dense_row(matrix, objective),
        column_names=sections.column_names,
        row_names=sections.row_names,
        constant=0.0 - float(rows.rhs[objective]) if is_free else 0.0,
        maximize=maximize != is_reversed(sections, objective, options, doubts),
        objective_row=objective if is_free else None,
        quadratic=quadratic,
        functions=functions,
        start=_start(sections, bounds.reserved, rhs.reserved, lower, upper, infinity, doubts),
        set_names=SetNames(rhs.name, ranges.name, bounds.name),
        former_columns=former_columns(sections),
    )
    return problem, rows


def check_nonlinear_counts(sections: Sections, options: Options, doubts: Doubts) -> None:
    rows, columns = (len(sections.row_names), "rows"), (len(sections.column_names), "columns")
    for keyword, count, (size, things) in (
        ("Nonlinear constraints", options.nonlinear_constraints, rows),
        ("Nonlinear objective variables", options.nonlinear_objective_variables, columns),
        ("Nonlinear Jacobian variables", options.nonlinear_jacobian_variables, columns),
    ):
        if count > size:
            raise doubts.fault(None, f"{keyword} is {count}, but the model has {size} {things}")


def dense_row(matrix: SparseMatrix, row: int | None) -> Reals:
    values = np.zeros(matrix.column_count)
    if row is not None:
        places = np.flatnonzero(matrix.index == row)
        values[np.searchsorted(matrix.start, places, "right") - 1] = matrix.value[places]
    return values


def _start(
    sections: Sections,
    initial: Records,
    lagrange: Records,
    lower: Reals,
    upper: Reals,
    infinity: float,
    doubts: Doubts,
) -> StartingPoint | None:
    if not (len(initial) or len(lagrange)):
        return None
    x, state = initial_point(sections, initial, lower, upper, infinity, doubts)
    if not len(lagrange):
        return StartingPoint(x, state)
    lagrange = sections.with_known("row", lagrange, doubts)
    if len(infinite := lagrange.line[np.isinf(lagrange.value)]):
        raise doubts.fault(infinite[0], "a multiplier cannot be infinite")
    return StartingPoint(x, state, row_values(sections, lagrange, "multiplier", 0.0, doubts))
