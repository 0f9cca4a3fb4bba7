"""The arguments and options that several commands share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Command = TypeVar("Command", bound=Callable[..., Any])

_LIMIT_LINES = "pysnopt.limit_lines"


class FileName(click.Path):
    """Completes as a path. The job checks it, with better words than click has."""

    def __init__(self) -> None:
        super().__init__(readable=False, allow_dash=True)
        self.name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not value:
            self.fail("the file name is empty", param, ctx)
        return str(value)


FILE = FileName()


def complete_keyword(
    ctx: click.Context, param: click.Parameter, incomplete: str
) -> "list[CompletionItem]":
    from click.shell_completion import CompletionItem

    from pysnopt_cli.model.options import TABLE

    return [
        CompletionItem(option.keyword, help=option.help)
        for option in TABLE.values()
        if option.keyword.lower().startswith(incomplete.lower()) and not option.no_effect
    ]


def _note_limit(ctx: click.Context, param: click.Parameter, value: float | None) -> None:
    """A limit's flag stands for a SPECS line. It is eager, and so comes before `_with_limits`."""
    if value != value:
        raise click.BadParameter("nan is no limit")
    if value is not None:
        keyword = "Time limit" if param.name == "time_limit" else "Iterations limit"
        ctx.meta.setdefault(_LIMIT_LINES, []).append(f"{keyword} {value}")


def _with_limits(ctx: click.Context, param: click.Parameter, lines: Sequence[str]) -> Sequence[str]:
    return (*lines, *ctx.meta.get(_LIMIT_LINES, ()))


def limits(command: Command) -> Command:
    """--time-limit and --iterations, which reach the command as the last of its `option_lines`."""
    flag = partial(click.option, is_eager=True, expose_value=False, callback=_note_limit)
    for parameter in (
        flag("--iterations", type=click.IntRange(0), metavar="N", help="The Iterations limit."),
        flag("--time-limit", type=click.FloatRange(0), metavar="SECONDS", help="The Time limit."),
    ):
        command = parameter(command)
    return command


option_lines = click.option(
    "-o",
    "--option",
    "option_lines",
    multiple=True,
    metavar='"KEYWORD VALUE"',
    shell_complete=complete_keyword,
    callback=_with_limits,
    help="One SPECS line, applied after the file. Repeatable.",
)
strict = click.option("--strict", is_flag=True, help="A warning about the input is an error.")


def model_and_specs(command: Command) -> Command:
    """MODEL [SPECS], and --specs. `one_specs` makes one file of the last two."""
    for parameter in (
        click.option("-s", "--specs", "named_specs", type=FILE, help="The same as SPECS."),
        click.argument("specs", type=FILE, required=False),
        click.argument("model", type=FILE),
    ):
        command = parameter(command)
    return command


def one_specs(specs: str | None, named_specs: str | None) -> str | None:
    if specs and named_specs:
        raise click.UsageError("Give the SPECS file once: as the second argument, or with --specs.")
    return specs or named_specs
