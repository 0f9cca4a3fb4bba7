"""`pysnopt convert`."""

import sys
from collections.abc import Sequence
from functools import partial

import click

from pysnopt_cli.cli import parameters
from pysnopt_cli.cli.parameters import FILE
from pysnopt_cli.cli.screen import complain, write_plainly
from pysnopt_cli.formats.writing import Format, format_of
from pysnopt_cli.jobs.convert import convert_job
from pysnopt_cli.jobs.job import STANDARD_STREAM, Console, Job
from pysnopt_cli.jobs.signals import StopRequest

_EXAMPLES = """\b
Examples:
  pysnopt convert plan.lp plan.mps.gz
  pysnopt convert plan.lp plan.mps --fixed
  pysnopt convert farmer.cor - --lp
"""


@click.command(epilog=_EXAMPLES)
@click.argument("model", type=FILE, metavar="IN")
@click.argument("out", type=FILE)
@click.option("--free", is_flag=True, help="Write free MPS [for .mps, .qps and -].")
@click.option("--fixed", is_flag=True, help="Write fixed MPS, with names of 8 characters.")
@click.option("--lp", is_flag=True, help="Write CPLEX LP format [for .lp].")
@click.option("-s", "--specs", type=FILE, help="A SPECS file that says how IN is read.")
@parameters.option_lines
@parameters.strict
@click.pass_obj
def convert(
    stop: StopRequest,
    /,
    model: str,
    out: str,
    specs: str | None,
    option_lines: Sequence[str],
    strict: bool,
    **flags: bool,
) -> int:
    """Write a linear or quadratic model as MPS or LP.

    Every digit is kept. OUT is compressed if its name ends in .gz, .bz2 or .xz; - is standard
    output. A warning tells of anything that the format cannot keep.
    """
    formats: tuple[Format, ...] = "free", "fixed", "lp"
    chosen = [format for format in formats if flags[format]]
    if len(chosen) > 1:
        raise click.UsageError("Give only one of --free, --fixed and --lp.")
    format = chosen[0] if chosen else "free" if out == STANDARD_STREAM else format_of(out)
    if format is None:
        raise click.UsageError(
            "End the name of OUT in .mps or .lp, or give --free, --fixed or --lp."
        )
    console = Console(partial(write_plainly, sys.stdout), partial(write_plainly, sys.stderr))
    with stop.at_once():
        outcome = convert_job(Job(model, specs, option_lines, strict=strict), out, format, console)
    for message in outcome.errors:
        complain(message)
    return outcome.status
