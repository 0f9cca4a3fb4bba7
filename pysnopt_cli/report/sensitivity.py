"""The ranges of `Sensitivity Yes`, in the PRINT file and for the JSON."""

import math
from collections.abc import Iterator, Sequence

from pysnopt_cli.model.analysis import Sensitivity
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.report.log import Log
from pysnopt_cli.report.record import numbers

_SHORTEST_NAME = 8


def show_ranges(
    problem: Problem, solution: Solution, ranges: Sensitivity, log: Log
) -> dict[str, object]:
    columns, rows = slice(problem.column_count), slice(problem.column_count, None)
    value, price = solution.basis.value, solution.reduced_gradient
    costs = {"cost": problem.cost, "cost_from": ranges.cost_from, "cost_to": ranges.cost_to}
    bounds = {"bound": ranges.bound, "bound_from": ranges.bound_from, "bound_to": ranges.bound_to}
    row_bounds = {name: values[rows] for name, values in bounds.items()}
    column_bounds = {name: values[columns] for name, values in bounds.items()}
    if log.print:
        log.print.write(
            "",
            " Sensitivity: how far one cost or bound can move with the basis still optimal",
            *_table("Column", problem.column_names, {"value": value[columns], **costs}),
            *_table("Row", problem.row_names, {"dual": price[rows], **row_bounds}),
            *_table(
                "Column", problem.column_names, {"reduced_cost": price[columns], **column_bounds}
            ),
        )
        log.summary.write("", f" Ranges printed on file  {log.options.print_file}")
    return {
        "columns": {name: numbers(values) for name, values in (costs | column_bounds).items()},
        "rows": {name: numbers(values) for name, values in row_bounds.items()},
    }


def _table(kind: str, names: Sequence[str], fields: dict[str, Reals]) -> Iterator[str]:
    width = max(_SHORTEST_NAME, max(map(len, names), default=0))
    titles = (name.replace("_", " ").capitalize() for name in fields)
    yield ""
    yield f" {kind:<{width}}" + "".join(f"{title:>17}" for title in titles)
    for name, *values in zip(names, *(field.tolist() for field in fields.values()), strict=True):
        yield f" {name:<{width}}" + "".join(map(_field, values))


def _field(value: float) -> str:
    return f"{value + 0.0:17.9G}" if math.isfinite(value) else f"{'None':>17}"
