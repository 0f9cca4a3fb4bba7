"""Which of a user's functions a model needs."""

from collections.abc import Callable
from typing import Any

from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.options import Options


def find_needed(
    path: str, options: Options, find: Callable[[str], Any], hint: str = ""
) -> dict[str, Any]:
    """funobj and funcon, as far as the options call for them. Raises `Stop` if one is missing."""
    counts = {
        "funobj": ("Nonlinear objective variables", options.nonlinear_objective_variables),
        "funcon": ("Nonlinear constraints", options.nonlinear_constraints),
    }
    found = {name: find(name) for name, (_, count) in counts.items() if count}
    for name, function in found.items():
        if not callable(function):
            keyword, count = counts[name]
            raise Stop(f"{path} has no function {name}, which '{keyword} {count}' calls for.{hint}")
    return found
