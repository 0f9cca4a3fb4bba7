"""What `check --functions` says of the derivatives."""

from collections.abc import Iterator, Sequence

from pysnopt_cli.model.events.nonlinear import CheckedDerivative
from pysnopt_cli.model.problem import Problem

_MOST_SHOWN = 20  # wrong entries of one function


def verification_lines(problem: Problem, entries: Sequence[CheckedDerivative]) -> Iterator[str]:
    functions = problem.functions
    assert functions
    yield from ("", " Derivatives against differences, at the first point")
    for title, total, is_objective in (
        ("Objective gradient", functions.objective_variables, True),
        ("Jacobian", len(functions.jacobian_pattern.index), False),
    ):
        own = [entry for entry in entries if (entry.row is None) == is_objective]
        bad = sorted((entry for entry in own if entry.bad), key=lambda entry: -entry.error)
        if total and not own:
            yield f"   {title}: nothing was checked. What is not supplied is estimated."
        elif own:
            verdict = f"{len(bad)} incorrect" if bad else "all OK"
            error = max(entry.error for entry in own)
            yield (
                f"   {title}: {len(own)} checked of {total}, {verdict}."
                f" The largest relative error is {error:.1E}."
            )
        for entry in bad[:_MOST_SHOWN]:
            yield (
                f"     {_place(problem, entry)}: given {entry.supplied:.8E},"
                f" but differences give {entry.estimate:.8E}"
            )
        if len(bad) > _MOST_SHOWN:
            yield f"     and {len(bad) - _MOST_SHOWN} more"


def _place(problem: Problem, entry: CheckedDerivative) -> str:
    column = "along a direction" if entry.column is None else problem.describe(entry.column)
    if entry.row is None:
        return column
    return f"{problem.describe(problem.column_count + entry.row)}, {column}"
