"""The ranges of `Sensitivity Yes`, in a log and for the JSON."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from pysnopt_cli.model.analysis import Sensitivity
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.report.log import Log
from pysnopt_cli.report.record import numbers

_SHORTEST_NAME = 8
_SUMMARY_LINES = 42  # of one table, with its heading


def show_ranges(
    problem: Problem, solution: Solution, ranges: Sensitivity, log: Log
) -> dict[str, object]:
    columns, rows = slice(problem.column_count), slice(problem.column_count, None)
    value, price = solution.basis.value, solution.reduced_gradient
    costs = {"cost": problem.cost, "cost_from": ranges.cost_from, "cost_to": ranges.cost_to}
    bounds = {"bound": ranges.bound, "bound_from": ranges.bound_from, "bound_to": ranges.bound_to}
    row_bounds = {name: values[rows] for name, values in bounds.items()}
    column_bounds = {name: values[columns] for name, values in bounds.items()}
    tables = (
        _table("Column", problem.column_names, {"value": value[columns], **costs}),
        _table("Row", problem.row_names, {"dual": price[rows], **row_bounds}),
        _table("Column", problem.column_names, {"reduced_cost": price[columns], **column_bounds}),
    )
    _show_tables(tables, log)
    return {
        "columns": {name: numbers(values) for name, values in (costs | column_bounds).items()},
        "rows": {name: numbers(values) for name, values in row_bounds.items()},
    }


def _show_tables(tables: Sequence[Iterator[str]], log: Log) -> None:
    """The summary says where they went, or has their beginnings if no file takes them."""
    title = " Sensitivity: how far one cost or bound can move with the basis still optimal"
    if log.print:
        log.print.write("", title, *(line for table in tables for line in table))
        log.summary.write("", f" Sensitivity tables printed on file  {log.options.print_file}")
    if log.json_file:
        log.summary.write("", f" Sensitivity tables go to the JSON on file  {log.json_file}")
    if not log.print and not log.json_file:
        log.summary.write("", title)
        for table in tables:
            log.summary.write(*islice(table, _SUMMARY_LINES), *([" ..."] if any(table) else []))
        log.summary.write("", " --print FILE or --json FILE saves the sensitivity tables, whole")


def _table(kind: str, names: Sequence[str], fields: dict[str, Reals]) -> Iterator[str]:
    width = max(_SHORTEST_NAME, max(map(len, names), default=0))
    titles = (name.replace("_", " ").capitalize() for name in fields)
    yield ""
    yield f" {kind:<{width}}" + "".join(f"{title:>17}" for title in titles)
    for name, *values in zip(names, *(field.tolist() for field in fields.values()), strict=True):
        yield f" {name:<{width}}" + "".join(map(_field, values))


def _field(value: float) -> str:
    return f"{value + 0.0:17.9G}" if math.isfinite(value) else f"{'None':>17}"
