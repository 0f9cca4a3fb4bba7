"""An open solver for large sparse linear, quadratic and nonlinear programs.

The names of `__all__` are the public interface. Each is imported when it is first used, so that
the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pysnopt_cli.formats.models import read_model
    from pysnopt_cli.formats.specs import read_specs
    from pysnopt_cli.model.exits import Exit
    from pysnopt_cli.model.functions import Stop
    from pysnopt_cli.model.options import Options
    from pysnopt_cli.model.problem import Problem
    from pysnopt_cli.model.result import Result
    from pysnopt_cli.solver.solve import solve

__version__ = "0.1.0"
__all__ = ["Exit", "Options", "Problem", "Result", "Stop", "read_model", "read_specs", "solve"]

_HOMES = {
    "Exit": "model.exits",
    "Options": "model.options",
    "Problem": "model.problem",
    "Result": "model.result",
    "Stop": "model.functions",
    "read_model": "formats.models",
    "read_specs": "formats.specs",
    "solve": "solver.solve",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
