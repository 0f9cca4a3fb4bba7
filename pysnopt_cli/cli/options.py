"""`pysnopt options`."""

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from textwrap import wrap
from typing import Any

import click

from pysnopt_cli.cli.parameters import complete_keyword
from pysnopt_cli.cli.screen import say
from pysnopt_cli.formats.specs.keywords import nearest_keyword, phrases
from pysnopt_cli.model.options import TABLE
from pysnopt_cli.model.options.kinds import Option
from pysnopt_cli.report.keywords import other_spellings, snopt_default_text, values_text

_WIDTH = 79
_KEYWORD_WIDTH, _DEFAULT_WIDTH, _SNOPT_WIDTH = 31, 22, 24


@click.command(epilog="\b\nExamples:\n  pysnopt options\n  pysnopt options feas tol")
@click.argument("words", nargs=-1, metavar="[WORD]...", shell_complete=complete_keyword)
def options(words: Sequence[str]) -> None:
    """List the SPECS keywords, with our defaults and SNOPT's.

    With WORD, describe the keywords that it abbreviates or that mention it.
    """
    wanted = " ".join(words).lower().replace("_", " ").split()
    if not wanted:
        say(*_table())
        return
    found = _search(wanted)
    if not found:
        raise click.UsageError(f"No keyword matches; the nearest is '{nearest_keyword(wanted)}'.")
    say("\n\n".join("\n".join(_description(option)) for option in found))


def _search(wanted: list[str]) -> list[Option[Any]]:
    def within(words: Sequence[str]) -> bool:
        return all(any(word.startswith(start) for word in words) for start in wanted)

    by_keyword = list(dict.fromkeys(phrase.option for phrase in phrases() if within(phrase.words)))
    return by_keyword or [
        option
        for option in TABLE.values()
        if within(f"{option.topic} {option.help}".lower().split())
    ]


def _table() -> Iterator[str]:
    for topic, rows in groupby(TABLE.values(), key=lambda option: option.topic):
        listed = list(rows)
        if all(option.no_effect for option in listed):
            yield topic
            yield from _indented(", ".join(option.keyword for option in listed), "  ")
        else:
            yield f"{topic:<{_KEYWORD_WIDTH + 2}}{'Default':<{_DEFAULT_WIDTH}}SNOPT 7's"
            for option in listed:
                yield from _row(option)
        yield ""
    yield "`pysnopt options WORD` describes a keyword."


def _row(option: Option[Any]) -> Iterator[str]:
    ours = wrap("no effect" if option.no_effect else option.default_text, _DEFAULT_WIDTH - 1)
    theirs = wrap(snopt_default_text(option), _SNOPT_WIDTH)
    for keyword, default, snopt in zip_longest([option.keyword], ours, theirs, fillvalue=""):
        yield f"  {keyword:<{_KEYWORD_WIDTH}}{default:<{_DEFAULT_WIDTH}}{snopt}".rstrip()


def _description(option: Option[Any]) -> Iterator[str]:
    yield option.keyword
    if option.no_effect:
        yield from _indented(f"Accepted, but has no effect: {option.no_effect}.", "    ")
        return
    yield from _indented(option.help, "    ")
    facts = {
        "Values": values_text(option),
        "Default": option.default_text,
        "SNOPT 7's": snopt_default_text(option),
        "Also": ", ".join(other_spellings(option)),
    }
    for label, fact in facts.items():
        yield from _indented(fact, f"    {label + ':':<11}")


def _indented(text: str, start: str) -> list[str]:
    return wrap(text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
