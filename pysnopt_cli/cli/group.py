"""The `pysnopt` command group. Each command is imported when it is named."""

import os
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from itertools import takewhile
from typing import TYPE_CHECKING

import click

from pysnopt_cli.cli.dispatch import COMMANDS
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.version import __version__

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

_OWN_FLAGS = ("--help", "-h", "--version")
_EXAMPLES = """\b
Examples:
  pysnopt diet.mps diet.spc --print diet.out
  pysnopt big.mps.gz --time-limit 600 --new-basis big.bas
  pysnopt big.mps.gz --old-basis big.bas --json result.json
  pysnopt batch models/ --out results -j 8
  pysnopt stub -AMPL major_iterations=50
  pysnopt solve --help

\b
Shell completion (for zsh or fish, write that for bash):
  eval "$(_PYSNOPT_COMPLETE=bash_source pysnopt)"
"""


class SolveByDefault(click.Group):
    """`pysnopt MODEL` is `pysnopt solve MODEL`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"pysnopt_cli.cli.{name}"), name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*COMMANDS, *_OWN_FLAGS):
            if args[0][:1].isalpha() and args[0].replace("-", "").isalpha():
                self._refuse_near_command(ctx, args[0])
            args = ["solve", *args]
        if args and args[0] in COMMANDS and not ctx.resilient_parsing:
            self._refuse_unknown_flags(ctx, args[0], args[1:])
        return super().parse_args(ctx, args)

    def _refuse_near_command(self, ctx: click.Context, word: str) -> None:
        if not ctx.resilient_parsing and not os.path.exists(word):
            from pysnopt_cli.cli.mistakes import unknown_command

            if error := unknown_command(word, COMMANDS):
                raise error

    def _refuse_unknown_flags(self, ctx: click.Context, name: str, args: list[str]) -> None:
        """Ahead of click, which would read `-strict` as `-s trict`, and knows no keywords."""
        command = self.get_command(ctx, name)
        assert command is not None
        context = click.Context(command, ctx, name, **command.context_settings)
        if context.ignore_unknown_options or not context.allow_interspersed_args:
            return
        takes_value = {
            flag: not option.is_flag
            for option in command.get_params(context)
            if isinstance(option, click.Option)
            for flag in (*option.opts, *option.secondary_opts)
        }
        words = iter(args)
        for word in takewhile("--".__ne__, words):
            flag = word.partition("=")[0]
            is_flag = flag[:1] == "-" and flag.lstrip("-")[:1].isalpha()
            is_short = flag[:2] in takes_value and f"-{flag}" not in takes_value
            if takes_value.get(word):
                next(words, None)
            elif is_flag and not is_short and flag not in takes_value:
                from pysnopt_cli.cli.mistakes import unknown_flag

                raise unknown_flag(flag, context, COMMANDS)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        commands = super().shell_complete(ctx, incomplete)
        if commands and incomplete:
            return commands
        return click.Path().shell_complete(ctx, self.params[0], incomplete)


@click.group(
    cls=SolveByDefault,
    epilog=_EXAMPLES,
    subcommand_metavar="MODEL [SPECS] | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="pysnopt %(version)s")
def pysnopt() -> None:
    """Solve large sparse linear, quadratic and nonlinear programs.

    Without a command, solves MODEL. The exit status is the run's `inform`: 0 optimal,
    1 infeasible, 2 unbounded, 3 a limit; `pysnopt explain` lists them all.
    """


def run_command(arguments: Sequence[str], stop: StopRequest, is_completing: bool) -> int:
    """click's `main` would end with 1 or 2, which here are EXITs."""
    if is_completing:
        pysnopt.main(arguments, "pysnopt")
    try:
        with pysnopt.make_context("pysnopt", list(arguments), obj=stop) as context:
            return pysnopt.invoke(context) or 0
    except click.exceptions.Exit:  # --help, --version
        return 0
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return status.BAD_USAGE
