"""The one option table. It drives the SPECS parser, the echo, `pysnopt options` and the manual.

To add a keyword, add a row to the file of its topic: nothing else names it.
"""

from typing import Any, NoReturn, Self

from pysnopt_cli.model.options.files import FileOptions
from pysnopt_cli.model.options.inert import InertOptions
from pysnopt_cli.model.options.kinds import Option
from pysnopt_cli.model.options.limits import LimitOptions
from pysnopt_cli.model.options.lu import LUOptions
from pysnopt_cli.model.options.method import MethodOptions
from pysnopt_cli.model.options.mps import MPSOptions
from pysnopt_cli.model.options.printing import PrintingOptions
from pysnopt_cli.model.options.problem import ProblemOptions
from pysnopt_cli.model.options.qp import QPOptions
from pysnopt_cli.model.options.simplex import SimplexOptions
from pysnopt_cli.model.options.sqp import SQPOptions
from pysnopt_cli.model.options.user import UserOptions
from pysnopt_cli.model.options.workspace import WorkspaceOptions

# The options that only end a run, and so leave its problem and its way there as they are.
LIMITS = (
    "time_limit",
    "iterations_limit",
    "major_iterations_limit",
    "minor_iterations_limit",
    "superbasics_limit",
    "total_character_workspace",
    "total_integer_workspace",
    "total_real_workspace",
)


class Options(
    ProblemOptions,
    LimitOptions,
    MethodOptions,
    SimplexOptions,
    LUOptions,
    QPOptions,
    SQPOptions,
    MPSOptions,
    FileOptions,
    PrintingOptions,
    WorkspaceOptions,
    UserOptions,
    InertOptions,
):
    """The settings of a solve, frozen: `Options(iterations_limit=50, presolve=False)`.

    Each attribute is a SPECS keyword in snake case. None stands for the default. An unknown name
    is a TypeError, and a value out of range a ValueError.
    """

    def __init__(self, **values: object) -> None:
        for name, value in values.items():
            if name not in TABLE:
                raise TypeError(_unknown_name(name))
            if value is not None:
                self.__dict__[name] = TABLE[name].checked(value)

    def replace(self, **changes: object) -> Self:
        """A copy with some values changed."""
        return type(self)(**{**self.__dict__, **changes})

    def given(self, name: str) -> bool:
        """Whether the option was set, and not left to its default."""
        if name not in TABLE:
            raise TypeError(_unknown_name(name))
        return name in self.__dict__

    def changed(self, name: str) -> bool:
        """Whether the option differs from its default. Stating a default changes nothing."""
        return self.given(name) and getattr(self, name) != TABLE[name].__get__(self, Options)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Options are frozen: use replace()")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("Options are frozen: use replace()")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(frozenset(self.__dict__.items()))

    def __repr__(self) -> str:
        return f"Options({', '.join(f'{k}={v!r}' for k, v in self.__dict__.items())})"


TABLE: dict[str, Option[Any]] = {
    name: row
    for topic in Options.__bases__
    for name, row in vars(topic).items()
    if isinstance(row, Option)
}


def _unknown_name(name: str) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(name, TABLE, n=1)
    return f"there is no option {name!r}" + (f" (did you mean {nearest[0]!r}?)" if nearest else "")
