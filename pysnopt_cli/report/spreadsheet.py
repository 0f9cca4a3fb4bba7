"""The solution as CSV: a line for each column, and then for each row."""

import csv
import io
import re
from collections.abc import Iterator

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Solution
from pysnopt_cli.report.record import numbers
from pysnopt_cli.report.states import state_names

HEADER = "kind", "name", "value", "state", "dual", "lower", "upper"

_LINES_AT_A_TIME = 50_000
_MONTHS = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
# What a spreadsheet would take for a number, a formula, a date or a truth value.
_NOT_TEXT = re.compile(rf"[\W\d]|(?:{_MONTHS})[-./ ]*\d[-\d./, ]*$|(?:true|false)$", re.I)


def csv_text(problem: Problem, solution: Solution, options: Options) -> Iterator[str]:
    """A cell is empty where a bound is infinite, or a value does not exist."""
    names = [*problem.column_names, *problem.row_names]
    kinds = ["column"] * problem.column_count + ["row"] * problem.row_count
    states = state_names(problem, solution, options)
    mark = "" if all(map(str.isascii, names)) else "\ufeff"  # by which Excel knows UTF-8
    yield mark + ",".join(HEADER) + "\n"
    for start in range(0, len(names), _LINES_AT_A_TIME):
        part, text = slice(start, start + _LINES_AT_A_TIME), io.StringIO()
        lines = zip(
            kinds[part],
            ["'" + name if _NOT_TEXT.match(name) else name for name in names[part]],
            numbers(solution.basis.value[part]),
            states[part],
            numbers(solution.reduced_gradient[part]),
            numbers(problem.lower[part]),
            numbers(problem.upper[part]),
            strict=True,
        )
        csv.writer(text, lineterminator="\n").writerows(lines)
        yield text.getvalue()
