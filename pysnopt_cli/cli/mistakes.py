"""The nearest command or flag to one that is mistyped."""

import difflib
from collections.abc import Iterable, Sequence

import click

_LIKENESS = 0.7  # of difflib's: one wrong letter in four passes
# What other solvers call a flag.
_OTHER_WORDS = {"timeout": "time-limit", "maxtime": "time-limit", "tmlim": "time-limit"}
_OTHER_WORDS |= dict.fromkeys(("maxiter", "max-iter", "max-iterations"), "iterations")


def nearest(word: str, known: Iterable[str]) -> str | None:
    """A close spelling, or else the only one that starts with the word."""
    word, known = word.lower(), list(known)
    longer = [spelling for spelling in known if len(word) > 1 and spelling.startswith(word)]
    close = difflib.get_close_matches(word, known, 1, _LIKENESS)
    return longer[0] if len(longer) == 1 else next(iter(close), None)


def unknown_command(word: str, commands: Sequence[str]) -> click.UsageError | None:
    """For a first argument that is no file. None if it looks like no command either."""
    meant = nearest(word, [*commands, "help", "version"])
    if meant is None:
        return None
    meant = meant if meant in commands else f"--{meant}"
    return click.UsageError(f"'{word}' is neither a command nor a file. Did you mean '{meant}'?")


def unknown_flag(typed: str, context: click.Context, commands: Sequence[str]) -> click.UsageError:
    """A flag of this command, or else a command, or a SPECS keyword to give with -o."""
    from pysnopt_cli.formats.specs.keywords import phrases

    flags = [flag for parameter in context.command.get_params(context) for flag in parameter.opts]
    words = [flag[2:] for flag in flags if flag.startswith("--")]
    meanings = {word: f"'--{word}'" for word in (*words, "version")}
    word = typed.lstrip("-").lower().replace("_", "-")
    others = {command: f"'pysnopt {command}'" for command in commands}
    if "-o" in flags:
        for phrase in phrases():
            line = phrase.text if phrase.fixed else f"{phrase.text} VALUE"
            others[phrase.text.lower().replace(" ", "-")] = f'-o "{line}"'
    word = _OTHER_WORDS.get(word, word)
    begins_flag = word not in commands and any(spelling.startswith(word) for spelling in meanings)
    meant = nearest(word, meanings if begins_flag else others | meanings)
    hint = f" Did you mean {(others | meanings)[meant]}?" if meant else ""
    return click.UsageError(f"No such option '{typed}'.{hint}", context)
