"""Which of a user's functions a model needs, and by what names."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pysnopt_cli.model.functions import Parts, Stop
from pysnopt_cli.model.options import Options


class Needed(NamedTuple):
    name: str
    function: Any


def find_needed(
    path: str, options: Options, find: Callable[[str], Any], hint: str = "", joint: bool = False
) -> dict[Parts, Needed]:
    """The functions that the options call for; if `joint`, one for both. Raises `Stop`."""
    objective, constraint = options.objective_routine, options.constraint_routine
    variables, rows = options.nonlinear_objective_variables, options.nonlinear_constraints
    wanted = {}
    if variables:
        wanted[Parts.OBJECTIVE] = (
            objective or "funobj",
            f"Nonlinear objective variables {variables}",
        )
    if rows:
        wanted[Parts.CONSTRAINTS] = constraint or "funcon", f"Nonlinear constraints {rows}"
    if joint and wanted:
        if objective and constraint and objective.lower() != constraint.lower():
            raise Stop(f"snOptC has one routine, but SPECS names {objective} and {constraint}.")
        wanted = {Parts.BOTH: (objective or constraint or "usrfun", "Argument list snOptC")}
    found = {}
    for parts, (name, line) in wanted.items():
        if not callable(function := find(name)):
            keyword = "Constraint" if parts is Parts.CONSTRAINTS else "Objective"
            raise Stop(
                f"{path} has no function {name}, which '{line}' calls for.\n"
                f"If it has another name, say '{keyword} routine NAME'.{hint}"
            )
        found[parts] = Needed(name, function)
    return found
