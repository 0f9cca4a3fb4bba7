"""An open solver for large sparse linear, quadratic and nonlinear programs.

The names of `__all__` are the public interface. Each is imported when it is first used, so that
the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pysnopt_cli.model.version import __version__ as __version__

if TYPE_CHECKING:
    from pysnopt_cli.api.build import make_problem
    from pysnopt_cli.api.minimize import minimize
    from pysnopt_cli.api.run import read_model, solve
    from pysnopt_cli.formats.specs import read_specs
    from pysnopt_cli.hosts.switch import as_snopt
    from pysnopt_cli.model.exits import Exit
    from pysnopt_cli.model.functions import Stop
    from pysnopt_cli.model.options import Options
    from pysnopt_cli.model.problem import Problem
    from pysnopt_cli.model.result import Result

__all__ = [
    "Exit",
    "Options",
    "Problem",
    "Result",
    "Stop",
    "as_snopt",
    "make_problem",
    "minimize",
    "read_model",
    "read_specs",
    "solve",
]

_HOMES = {
    "Exit": "model.exits",
    "Options": "model.options",
    "Problem": "model.problem",
    "Result": "model.result",
    "Stop": "model.functions",
    "as_snopt": "hosts.switch",
    "make_problem": "api.build",
    "minimize": "api.minimize",
    "read_model": "api.run",
    "read_specs": "formats.specs",
    "solve": "api.run",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
