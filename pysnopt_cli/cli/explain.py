"""`pysnopt explain`."""

from collections.abc import Iterator, Sequence
from textwrap import fill

import click

from pysnopt_cli.cli.screen import say
from pysnopt_cli.model.snopt7 import EXIT_TEXTS, INFOS, info_lines
from pysnopt_cli.report.explanations import EXPLANATIONS, statuses_about, titles

_WIDTH = 79
_EXAMPLES = """\b
Examples:
  pysnopt model.mps || pysnopt explain $?
  pysnopt explain infeasible
  pysnopt explain info 41
"""


@click.command(epilog=_EXAMPLES)
@click.argument("words", nargs=-1, metavar="[INFORM | WORD | info NUMBER]")
def explain(words: Sequence[str]) -> None:
    """Say what an EXIT means, and what to try.

    INFORM is a run's exit status, WORD is from its message, and NUMBER is from one of SNOPT 7's
    INFO lines. Without them, all are listed.
    """
    match " ".join(words).lower().split():
        case []:
            say(*(f"{status:3d}  {title}" for status in EXPLANATIONS for title in titles(status)))
        case ["info"]:
            say(*(f"INFO{n:4d}  status{status:3d}  {text}" for n, (text, status) in INFOS.items()))
        case ["info", number]:
            say(*_info(number))
        case [number] | ["exit" | "inform" | "status", number] if _is_number(number):
            say(*_status(int(number)))
        case asked:
            statuses = statuses_about(asked)
            if not statuses:
                raise click.UsageError(
                    f"No EXIT is about {' '.join(asked)!r}. `pysnopt explain` lists them all."
                )
            say(*[line for status in statuses for line in ("", *_status(status))][1:])


def _is_number(word: str) -> bool:
    return word.isdecimal() and len(word) < 10


def _info(word: str) -> Iterator[str]:
    number = int(word) if _is_number(word) else -1
    infos = [n for n in INFOS if number in (n, n - n % 10)]
    if not infos:
        known = ", ".join(map(str, INFOS))
        raise click.BadParameter(f"there is no INFO {word}; there are {known}", param_hint="NUMBER")
    if number in EXIT_TEXTS:
        yield f"{number} is one of SNOPT 7's EXITs, and the INFO line after it says more:"
        yield from (f"  INFO{info:4d} -- {INFOS[info][0]}" for info in infos)
        return
    status = INFOS[number][1]
    yield from (line.strip() for line in info_lines(number, ""))
    yield from ("", f"That is SNOPT 7's. Here such a run ends with status {status}:", "")
    yield from _status(status)


def _status(status: int) -> Iterator[str]:
    if status not in EXPLANATIONS:
        cause = f"no run ends with {status}; there are " + ", ".join(map(str, EXPLANATIONS))
        if status in INFOS or status in EXIT_TEXTS:
            cause += f". For SNOPT 7's number: pysnopt explain info {status}"
        raise click.BadParameter(cause, param_hint="INFORM")
    meaning, remedies, _ = EXPLANATIONS[status]
    yield from (f"{status}  {title}" for title in titles(status))
    yield from ("", _paragraph(meaning), "", "What to try:")
    yield from (_paragraph(remedy, "  - ") for remedy in remedies)


def _paragraph(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return fill(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )
