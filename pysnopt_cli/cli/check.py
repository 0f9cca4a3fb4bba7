"""`pysnopt check`."""

from collections.abc import Sequence

import click

from pysnopt_cli.cli import parameters
from pysnopt_cli.cli.screen import say
from pysnopt_cli.jobs.check import check_job
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.signals import StopRequest


@click.command(epilog="\b\nExample:\n  pysnopt check diet.mps diet.spc --strict")
@parameters.model_and_specs
@parameters.option_lines
@parameters.strict
@click.pass_obj
def check(
    stop: StopRequest,
    model: str,
    specs: str | None,
    named_specs: str | None,
    option_lines: Sequence[str],
    strict: bool,
) -> None:
    """Read a model and describe it, without solving.

    Shows its sizes, the ranges of its numbers, and likely mistakes. The exit status is 0 if it can
    be read, 40 if not, and 64 for a bad command line or SPECS file.
    """
    job = Job(model, parameters.one_specs(specs, named_specs), option_lines, strict=strict)
    with stop.at_once():
        say(*check_job(job))
