"""Write the files that are made from the program's own tables: `make generate`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import click

from pysnopt_cli.cli.ampl import USAGE
from pysnopt_cli.cli.dispatch import COMMANDS
from pysnopt_cli.cli.group import pysnopt
from pysnopt_cli.jobs.ampl.keys import other_keys
from pysnopt_cli.model.options import TABLE
from pysnopt_cli.report.explanations import EXPLANATIONS, titles
from pysnopt_cli.report.keywords import other_spellings, snopt_default_text, values_text

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "Written by tools/generate.py from the program's tables."


def command_page() -> Iterator[str]:
    yield from (f"<!-- {NOTICE} -->", "# The command")
    top = click.Context(pysnopt, info_name="pysnopt", terminal_width=88, **pysnopt.context_settings)
    yield from ("", "```text", top.get_help(), "```")
    for name in COMMANDS:
        context = click.Context(pysnopt.get_command(top, name), top, name)
        yield from ("", f"## {name}", "", "```text", context.get_help(), "```")
    yield from ("", "## As an AMPL solver", "", "```text", USAGE, "```")
    yield from ("", "| Key, besides the keywords | Meaning |", "|---|---|")
    yield from (table_row(f"`{key}`", meaning) for key, meaning in other_keys().items())


def keyword_page() -> Iterator[str]:
    yield from (f"<!-- {NOTICE} -->", "# Keywords", "")
    yield "[SPECS files](specs.md) has the grammar. `pysnopt options WORD` shows these entries too."
    for topic, group in groupby(TABLE.values(), key=lambda option: option.topic):
        rows = list(group)
        yield from ("", f"## {topic}", "")
        if all(option.no_effect for option in rows):
            yield from ("| Keyword | Why it has no effect |", "|---|---|")
            yield from (table_row(f"`{option.keyword}`", option.no_effect) for option in rows)
            continue
        yield from ("| Keyword | Meaning | Values | Default | SNOPT 7's |", "|---|---|---|---|---|")
        for option in rows:
            also = ", ".join(f"`{spelling}`" for spelling in other_spellings(option))
            meaning = f"No effect: {option.no_effect}." if option.no_effect else option.help
            yield table_row(
                f"`{option.keyword}`",
                meaning + (f" Also {also}." if also else ""),
                values_text(option),
                option.default_text,
                snopt_default_text(option),
            )


def exit_page() -> Iterator[str]:
    yield from (f"<!-- {NOTICE} -->", "# EXITs and exit statuses", "")
    yield "A run's exit status is its `inform`. `pysnopt explain INFORM` shows these entries too."
    for status, (meaning, remedies, _) in EXPLANATIONS.items():
        yield from ("", f"## {status}", "", "```text", *titles(status), "```", "", meaning, "")
        yield from (f"- {remedy}" for remedy in remedies)


def default_specs() -> Iterator[str]:
    yield from (
        f"* {NOTICE}",
        "* A default that is not one value is in a comment.",
        "Begin defaults",
    )
    acting = (option for option in TABLE.values() if not option.no_effect)
    for topic, rows in groupby(acting, key=lambda option: option.topic):
        yield from ("", f"* {topic}")
        for option in rows:
            if option.default is None or option.derived:
                yield f"*  {option.keyword:<32}{option.default_text}"
            elif option.takes_value:
                yield f"   {option.keyword:<32}{option.default!r}"
            else:
                yield f"   {option.line(option.default)}"
    yield from ("", "End defaults")


def table_row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


FILES = {
    "docs/command.md": command_page,
    "docs/keywords.md": keyword_page,
    "docs/exits.md": exit_page,
    "specs/defaults.spc": default_specs,
}

if __name__ == "__main__":
    for path, lines in FILES.items():
        (ROOT / path).write_text("\n".join(lines()) + "\n", encoding="utf-8")
