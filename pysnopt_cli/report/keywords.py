"""The option table in words, for `pysnopt options`, the manual and specs/defaults.spc."""

from typing import Any

from pysnopt_cli.model.options.kinds import Choice, Option


def values_text(option: Option[Any]) -> str:
    """What may be written for an option."""
    if isinstance(option, Choice):
        return ", ".join(option.line(value) for value in option.values)
    return option.allowed


def snopt_default_text(option: Option[Any]) -> str:
    return "no such keyword" if option.snopt == "-" else option.snopt or option.default_text


def other_spellings(option: Option[Any]) -> list[str]:
    spellings = [*option.spellings[1:], *([] if isinstance(option, Choice) else option.phrases)]
    return [spelling.replace("[", "").replace("]", "") for spelling in spellings]
