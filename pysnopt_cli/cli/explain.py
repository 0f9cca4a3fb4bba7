"""`pysnopt explain`."""

from textwrap import fill

import click

from pysnopt_cli.cli.screen import say
from pysnopt_cli.report.explanations import EXPLANATIONS, titles

_WIDTH = 79


@click.command(epilog="\b\nExample:\n  pysnopt model.mps || pysnopt explain $?")
@click.argument("inform", type=int, required=False)
def explain(inform: int | None) -> None:
    """Say what an EXIT means, and what to try.

    INFORM is a run's exit status. Without it, all are listed.
    """
    if inform is None:
        say(*(f"{status:3d}  {title}" for status in EXPLANATIONS for title in titles(status)))
        return
    if inform not in EXPLANATIONS:
        known = ", ".join(map(str, EXPLANATIONS))
        raise click.BadParameter(
            f"no run ends with {inform}; there are {known}", param_hint="INFORM"
        )
    meaning, remedies, _ = EXPLANATIONS[inform]
    say(
        *(f"{inform}  {title}" for title in titles(inform)),
        "",
        _paragraph(meaning),
        "",
        "What to try:",
        *(_paragraph(remedy, "  - ") for remedy in remedies),
    )


def _paragraph(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return fill(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )
