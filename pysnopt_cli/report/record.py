"""The result for programs: strict JSON, in which a value that does not exist is null."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.states import state_names

FORMAT = 1


def json_text(
    problem: Problem | None,
    result: Result,
    options: Options,
    read_seconds: float,
    warnings: Sequence[str],
    more: Mapping[str, object],
) -> Iterator[str]:
    """A line for each field. Indenting further would forgo the compiled encoder."""
    record = {**_record(problem, result, options, read_seconds, warnings), **more}
    for place, (name, value) in enumerate(record.items()):
        yield f'{"," if place else "{"}\n  "{name}": '
        yield json.dumps(value, allow_nan=False)
    yield "\n}\n"


def _record(
    problem: Problem | None,
    result: Result,
    options: Options,
    read_seconds: float,
    warnings: Sequence[str],
) -> dict[str, object]:
    """The fields of the JSON. There is no problem if the run ended while it was being read."""
    solution, counts = result.solution, result.counts
    record: dict[str, object] = {
        "format": FORMAT,
        "problem": problem.name if problem else None,
        "inform": result.inform,
        "message": result.message,
        "objective": solution and number(solution.objective),
        "iterations": counts.iterations,
        "major_iterations": counts.major_iterations,
        "superbasics": result.superbasics,
        "evaluations": {
            "functions": counts.function_evaluations,
            "gradients": counts.gradient_evaluations,
            "hessians": counts.hessian_evaluations,
        },
        "max_primal_infeasibility": solution and number(solution.primal_infeasibility.size),
        "max_dual_infeasibility": solution and number(solution.dual_infeasibility.size),
        "nonlinear_violation": solution and number(solution.nonlinear_violation),
        "seconds": {"read": read_seconds, "solve": result.seconds},
        "columns": None,
        "rows": None,
        "warnings": list(warnings),
    }
    if problem and solution:
        n = problem.column_count
        states = state_names(problem, solution, options)
        record["columns"] = {
            "name": list(problem.column_names),
            "value": numbers(solution.basis.value[:n]),
            "reduced_gradient": numbers(solution.reduced_gradient[:n]),
            "state": states[:n],
        }
        record["rows"] = {
            "name": list(problem.row_names),
            "activity": numbers(solution.basis.value[n:]),
            "dual": numbers(solution.duals),
            "state": states[n:],
        }
    if starts := result.starts:
        optima = [
            {"objective": it.objective, "inform": it.inform, "starts": it.starts}
            | {"value": numbers(it.x)}
            for it in starts.optima
        ]
        record["starts"] = {"asked": starts.asked, "made": starts.made, "optima": optima}
    return record


def number(value: float) -> float | None:
    return float(value) + 0.0 if math.isfinite(value) else None


def numbers(values: Reals) -> list[float | None]:
    listed: list[float | None] = (values + 0.0).tolist()  # adding 0.0 turns -0.0 into 0.0
    for place in np.flatnonzero(~np.isfinite(values)).tolist():
        listed[place] = None
    return listed
