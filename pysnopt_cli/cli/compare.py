"""`pysnopt compare`."""

from collections.abc import Sequence

import click

from pysnopt_cli.cli.parameters import FILE
from pysnopt_cli.cli.screen import say
from pysnopt_cli.jobs import status
from pysnopt_cli.jobs.batch.comparison import SHIFT, Side, common_jobs, comparison_lines, read_sides
from pysnopt_cli.jobs.disk import check_writable, save_atomically
from pysnopt_cli.jobs.extras import check_plot

_EXAMPLES = """\b
Examples:
  pysnopt compare before after
  pysnopt compare tuning --plot profile.png
"""


@click.command(epilog=_EXAMPLES, short_help="Show what changed between batches.")
@click.argument("folders", nargs=-1, required=True, type=FILE, metavar="DIR...")
@click.option("--plot", type=FILE, help="A performance profile: PNG, SVG or PDF.")
def compare(folders: Sequence[str], plot: str | None) -> None:
    """Show the jobs whose verdict, objective or time differs from the first batch's.

    Given one DIR, compares the values of its --vary, or its SPECS files.
    """
    first, *others = sides = read_sides(folders)
    if plot:
        _save_profile(plot, sides)
    say("\n\n".join("\n".join(comparison_lines(first, side)) for side in others))


def _save_profile(path: str, sides: Sequence[Side]) -> None:
    check_plot(path)
    from pysnopt_cli.report.plot import format_of
    from pysnopt_cli.report.profile import draw_profile, factors_of_best

    jobs = common_jobs(sides)
    factors = factors_of_best([[side.rows[j].time_to_verdict for j in jobs] for side in sides])
    curves = [(side.label, each) for side, each in zip(sides, factors, strict=True)]
    failure = status.BAD_USAGE
    try:
        check_writable(path)
        failure = status.WRITE_FAILED
        save_atomically(path, [draw_profile(curves, SHIFT, format_of(path))])
    except OSError as error:
        message = f"{path}: error: cannot write the plot: {status.reason(error)}"
        raise status.RefusedError(message, failure) from None
