"""`pysnopt check`."""

from collections.abc import Sequence

import click

from pysnopt_cli.cli import parameters
from pysnopt_cli.cli.screen import say
from pysnopt_cli.jobs.check import check_job
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.signals import StopRequest

_EXAMPLES = """\b
Examples:
  pysnopt check diet.mps diet.spc --strict
  pysnopt check can.mps can.spc --functions can.f90
"""


@click.command(epilog=_EXAMPLES)
@parameters.model_and_specs
@parameters.option_lines
@click.option("--functions", type=parameters.FILE, help="Verify the derivatives of these.")
@parameters.strict
@click.pass_obj
def check(
    stop: StopRequest,
    model: str,
    specs: str | None,
    named_specs: str | None,
    option_lines: Sequence[str],
    functions: str | None,
    strict: bool,
) -> int:
    """Read a model and describe it, without solving.

    Shows its sizes, the ranges of its numbers, and likely mistakes. The exit status is 0 if it can
    be read, 40 if not, and 64 for a bad command line or SPECS file. With --functions it is 7
    or 8 for a wrong derivative of the objective or the rows, and 6 if they cannot be evaluated.
    """
    job = Job(
        model,
        parameters.one_specs(specs, named_specs),
        option_lines,
        functions=functions,
        strict=strict,
    )
    with stop.at_once():
        return check_job(job, say)
